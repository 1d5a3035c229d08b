#pragma once

#include <array>

#include "acoustics/waves/multipoles.hpp"
#include "sonodrop/math/angular_grid.hpp"

namespace sonodrop {

/// The real and imaginary parts of a function, which the angular transforms take one at a time.
using Parts = std::array<std::vector<double>, 2>;

inline void split(std::span<const Complex> series, Parts& parts) {
  for (auto& part : parts) part.resize(series.size());
  for (std::size_t i = 0; i < series.size(); ++i) {
    parts[0][i] = series[i].real();
    parts[1][i] = series[i].imag();
  }
}

/// The pressure on a boundary, its gradient on the unit sphere and the flux, at a grid's nodes.
struct NodalSound {
  Parts pressure;
  Parts polar;
  Parts azimuthal;
  Parts flux;

  /// `surface` is laid out as Body::surface. The grid is an AngularGrid or a SectorGrid.
  /// A part that is not `wanted` is left as it was.
  void synthesize(const auto& grid, std::span<const Complex> surface,
                  std::array<bool, 2> wanted = {true, true}) {
    using Derivative = AngularGrid::Derivative;
    const auto fill = [&](Parts& values, Derivative derivative) {
      for (int part = 0; part < 2; ++part) {
        if (!wanted[part]) continue;
        values[part].resize(grid.size());
        grid.synthesize(series_[part], values[part], derivative);
      }
    };
    split(surface.first(surface.size() / 2), series_);
    fill(pressure, Derivative::none);
    fill(polar, Derivative::polar);
    fill(azimuthal, Derivative::azimuthal);
    split(surface.last(surface.size() / 2), series_);
    fill(flux, Derivative::none);
  }

 private:
  Parts series_;
};

}  // namespace sonodrop
