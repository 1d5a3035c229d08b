// The staggered grid's equations are diagonal in Fourier space. With d = exp(i theta) - 1 along
// each axis, the divergence is d . u / h, the gradient -conj(d) p / h, and the Laplacian -s / h^2
// with s = sum |d|^2. So u = (f - conj(d) (d . f) / s) / (mass + viscosity s / h^2).

#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include "rows.hpp"
#include "slab_filter.hpp"
#include "sonodrop/core/vec3.hpp"
#include "stokes_solver.hpp"

namespace sonodrop {
namespace {

constexpr int kColumns = SlabFilter::kColumns;

/// Lets the mean mode, where s and the numerator vanish, come out as zero without a branch.
/// It is lost in rounding for every other mode.
constexpr double kMeanGuard = 1e-40;

/// d along one axis. |d|^2 is -2 Re d.
struct Difference {
  double real = 0;
  double imaginary = 0;
};

std::vector<Difference> differences(int cells) {
  std::vector<Difference> result;
  for (int k = 0; k < cells; ++k) {
    const double half = std::numbers::pi * (2 * k > cells ? k - cells : k) / cells;
    result.push_back({-2 * square(std::sin(half)), std::sin(2 * half)});
  }
  return result;
}

/// d along x and y for each column of a block.
struct ColumnDifferences {
  std::array<double, kColumns> x_real, x_imaginary, y_real, y_imaginary;
};

/// u = scale (f - conj(d) (d . f) / s) / (inertial + viscous s).
struct Response {
  double scale;
  double inertial;
  double viscous;
};

SONODROP_WIDE_VECTORS void respond(const ColumnDifferences& d, Difference z, Response response,
                                   double* u, double* v, double* w) {
#pragma omp simd
  for (int c = 0; c < kColumns; ++c) {
    const int re = 2 * c;
    const int im = 2 * c + 1;
    const double xr = d.x_real[c], xi = d.x_imaginary[c];
    const double yr = d.y_real[c], yi = d.y_imaginary[c];
    const double zr = z.real, zi = z.imaginary;
    const double ur = u[re], ui = u[im], vr = v[re], vi = v[im], wr = w[re], wi = w[im];
    const double s = -2 * (xr + yr + zr);
    const double factor =
        response.scale / (s * (response.inertial + response.viscous * s) + kMeanGuard);
    const double div_r = (xr * ur - xi * ui) + (yr * vr - yi * vi) + (zr * wr - zi * wi);
    const double div_i = (xr * ui + xi * ur) + (yr * vi + yi * vr) + (zr * wi + zi * wr);
    u[re] = factor * (s * ur - (xr * div_r + xi * div_i));
    u[im] = factor * (s * ui - (xr * div_i - xi * div_r));
    v[re] = factor * (s * vr - (yr * div_r + yi * div_i));
    v[im] = factor * (s * vi - (yr * div_i - yi * div_r));
    w[re] = factor * (s * wr - (zr * div_r + zi * div_i));
    w[im] = factor * (s * wi - (zr * div_i - zi * div_r));
  }
}

class FftSolver final : public StokesSolver {
 public:
  explicit FftSolver(const Grid& grid)
      : grid_(grid),
        filter_(grid),
        differences_{differences(grid.cells()[0]), differences(grid.cells()[1]),
                     differences(grid.cells()[2])} {}

  int solve_stokes(VectorField& f, double mass, double viscosity,
                   const VelocityBlend& /*guess*/) override {
    const double stiffness = viscosity / square(grid_.spacing());
    const double total = mass + stiffness;
    const Response response{1 / (total * filter_.gain()), mass / total, stiffness / total};
    filter_.apply(
        f, [this, &response](std::ptrdiff_t first, int kz, const std::array<double*, 3>& rows) {
          respond(columns_from(first), differences_[2][kz], response, rows[0], rows[1], rows[2]);
        });
    require_finite(f[0]);
    return 0;
  }

  void solve_poisson(Field& f) override {
    const double scale = square(grid_.spacing()) / filter_.gain();
    filter_.apply({&f, 1}, [&](std::ptrdiff_t first, int kz, const std::array<double*, 3>& rows) {
      const ColumnDifferences& d = columns_from(first);
      double* row = rows[0];
      const Difference z = differences_[2][kz];
      for (int c = 0; c < kColumns; ++c) {
        const double s = -2 * (d.x_real[c] + d.y_real[c] + z.real);
        const double factor = s > 0 ? -scale / s : 0;
        row[2 * c] *= factor;
        row[2 * c + 1] *= factor;
      }
    });
    require_finite(f);
  }

 private:
  const ColumnDifferences& columns_from(std::ptrdiff_t first) {
    if (first == std::exchange(first_column_, first)) return columns_;
    const Index3& cells = grid_.cells();
    ColumnDifferences& d = columns_;
    auto kx = static_cast<int>(first % cells[0]);
    auto ky = static_cast<int>(first / cells[0]);
    for (int c = 0; c < kColumns && ky < cells[1]; ++c) {
      d.x_real[c] = differences_[0][kx].real;
      d.x_imaginary[c] = differences_[0][kx].imaginary;
      d.y_real[c] = differences_[1][ky].real;
      d.y_imaginary[c] = differences_[1][ky].imaginary;
      if (++kx == cells[0]) {
        kx = 0;
        ++ky;
      }
    }
    return d;
  }

  /// Every output depends on every input, so one cell shows a NaN or an infinity anywhere.
  void require_finite(const Field& result) const {
    const bool finite = std::isfinite(result[grid_.index(0, 0, grid_.owned().begin[2])]);
    if (grid_.comm().max(finite ? 0 : 1) > 0) throw RunError(kNotFiniteMessage);
  }

  const Grid& grid_;
  SlabFilter filter_;
  std::array<std::vector<Difference>, 3> differences_;
  std::ptrdiff_t first_column_ = -1;  ///< of `columns_`
  ColumnDifferences columns_{};
};

}  // namespace

std::unique_ptr<StokesSolver> make_fft_solver(const Grid& grid) {
  return std::make_unique<FftSolver>(grid);
}

}  // namespace sonodrop
