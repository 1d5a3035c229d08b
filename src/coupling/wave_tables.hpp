#pragma once

// A sphere's mobility as a sum over the waves of the fluid around and inside it:
//
//     M_ab(l) = (2 / pi) integral of k^2 T_a T_b / (viscosity k^2 + density s) dk,
//
// with R = 1. T is sqrt(l (l + 1)) j_l(k) / k for the normal part, (k j_l)' / k for the poloidal
// and j_l for the toroidal. The integral is lumped onto fixed wavenumbers, so that its memory is
// one surface variable for each of them.

#include <array>
#include <map>

#include "coupling/transfer_function.hpp"
#include "math/dense.hpp"

namespace sonodrop {

/// The weights of the lumps: a row for each degree, and a column for each lump.
struct WaveShares {
  enum Pair { normal, mixed, poloidal, toroidal, kPairs };
  std::array<Matrix, kPairs> weights;

  /// The rows for these degrees, which need not be whole numbers.
  [[nodiscard]] WaveShares at(const Vector& degrees) const;
};

/// The surface moves at `whole`'s velocity, plus the grid's, less what `grid` expects of the grid.
/// So the short waves that are restored are the difference of the two.
struct WaveTable {
  WaveShares whole;
  WaveShares grid;
};

/// The longer of the restored waves, in steady flow at unit viscosity, as a kernel in space.
struct SteadyKernel {
  WaveShares on_sphere;  ///< with one column
  int lump = 0;          ///< whose memory these waves have, on the whole
  Eigen::Matrix2Xd samples;
  const TransferFunction* grid = nullptr;
  double spacing = 0;  ///< in radii; 0 if the grid's anisotropy is left out

  /// A force f drives the velocity [0] f + [1] (f . e) e at this distance in the direction e.
  [[nodiscard]] std::array<double, 2> at(double distance) const;
};

/// A lump's k R, and the place of a k R among the lumps.
double lump_wavenumber(int lump);
double lump_place(double wavenumber);

class WaveTables {
 public:
  static constexpr int kLumps = 24;  ///< the shortest has k R = 181, a layer of R / 128

  /// (k R)^2 for each lump. They double from one to the next.
  static Vector squared_wavenumbers();

  /// `box_cells` is the mean side of a periodic box, whose longer waves are absent, or infinity.
  WaveTables(int dimension, bool is_sharp, double box_cells);

  /// Droplets of one size class get the same tables.
  static long size_class(double cells_per_radius);

  WaveTable table(double cells_per_radius);
  /// References stay valid for the life of this object.
  const SteadyKernel& steady_kernel(double cells_per_radius);

 private:
  [[nodiscard]] WaveTable tabulate(double cells_per_radius) const;
  [[nodiscard]] SteadyKernel tabulate_kernel(double cells_per_radius) const;
  [[nodiscard]] WaveShares integrate(const Matrix& lumps) const;

  bool is_sharp_;
  double box_cells_;
  TransferFunction transfer_;
  Vector wavenumbers_;  ///< of the quadrature
  Vector steps_;
  WaveShares products_;  ///< T_a T_b times the measure, with a column for each of those
  WaveShares exact_;
  std::map<long, WaveTable> tables_;  ///< of the few classes that are interpolated between
  std::map<long, SteadyKernel> kernels_;
};

}  // namespace sonodrop
