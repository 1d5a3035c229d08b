#include "coupling/wave_tables.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "core/heuristics.hpp"
#include "coupling/size_classes.hpp"
#include "coupling/wave_spectrum.hpp"
#include "sonodrop/core/vec3.hpp"

namespace sonodrop {
namespace {

using std::numbers::pi;

constexpr int kDegrees = 96;        // three times a shape's, for the flat sides of a disc
constexpr int kPlanarDegrees = 32;  // a contour is treated as a circle
constexpr SizeClasses kSizes{1.002};
// Linear interpolation across this many classes errs less than rounding to one does.
constexpr long kClassesPerTable = 16;
// A periodic box acts on a small body as if the waves below this k L were missing. That gives
// Hasimoto's 2.837 R / L.
constexpr double kBoxWavenumber = 2.837297 * pi / 2;

constexpr double kLeastCellsOfSheet = 1.5;
constexpr double kKernelSamples = 500;  // in a radius
constexpr double kKernelRange = 8;      // radii; no droplet is longer

}  // namespace

WaveShares WaveShares::at(const Vector& degrees) const {
  const Eigen::Index count = weights[0].rows();
  WaveShares rows;
  for (Matrix& own : rows.weights) own.resize(degrees.size(), weights[0].cols());
  for (Eigen::Index i = 0; i < degrees.size(); ++i) {
    const double place = std::min(degrees[i], static_cast<double>(count)) - 1;
    const Eigen::Index first = first_of_four(place, count);
    Eigen::Vector4d shares;
    for (int n = 0; n < 4; ++n) {
      shares[n] = lagrange({0, 1, 2, 3}, n, place - static_cast<double>(first));
    }
    for (int pair = 0; pair < kPairs; ++pair) {
      rows.weights[pair].row(i) =
          shares.transpose().lazyProduct(weights[pair].middleRows<4>(first));
    }
  }
  return rows;
}

double lump_wavenumber(int lump) {
  return std::ldexp(kLongestLump, lump / 2) * (lump % 2 == 0 ? 1 : std::numbers::sqrt2);
}

double lump_place(double wavenumber) {
  return std::clamp(2 * std::log2(wavenumber / kLongestLump), 0.0, WaveTables::kLumps - 1.0);
}

Vector WaveTables::squared_wavenumbers() {
  Vector lumps(kLumps);
  for (int j = 0; j < kLumps; ++j) lumps[j] = std::ldexp(square(kLongestLump), j);
  return lumps;
}

WaveTables::WaveTables(int dimension, bool is_sharp, double box_cells)
    : is_sharp_(is_sharp), box_cells_(box_cells), transfer_(dimension) {
  const WaveQuadrature waves(dimension == 3 ? WaveQuadrature::kLastWavenumber
                                            : 3.0 * kPlanarDegrees);
  wavenumbers_ = waves.wavenumbers;
  steps_ = waves.steps;
  const Eigen::Index count = wavenumbers_.size();
  products_.weights.fill(Matrix(dimension == 3 ? kDegrees : kPlanarDegrees, count));
  for (Eigen::Index i = 0; i < count; ++i) {
    const double k = wavenumbers_[i];
    const double step = steps_[i];
    const double measure = dimension == 3 ? 2 / pi * k * k * step : k * step;
    const auto [normal, poloidal, toroidal] =
        dimension == 3 ? sphere_transforms(k, kDegrees) : circle_transforms(k, kPlanarDegrees);
    products_.weights[WaveShares::normal].col(i) = measure * normal.cwiseAbs2();
    products_.weights[WaveShares::mixed].col(i) = measure * normal.cwiseProduct(poloidal);
    products_.weights[WaveShares::poloidal].col(i) = measure * poloidal.cwiseAbs2();
    products_.weights[WaveShares::toroidal].col(i) = measure * toroidal.cwiseAbs2();
  }
  if (!is_sharp) return;

  const Vector lumps = squared_wavenumbers();
  Matrix weights = Matrix::Zero(kLumps, count);
  for (Eigen::Index i = 0; i < count; ++i) add_to_lumps(square(wavenumbers_[i]), 1, weights.col(i));
  exact_ = integrate(weights);
  // In the tail, k^2 T^2 averages 1/2 along the surface.
  for (const int pair : {WaveShares::poloidal, WaveShares::toroidal}) {
    exact_.weights[pair].col(kLumps - 1).array() +=
        lumps[kLumps - 1] / (pi * WaveQuadrature::kLastWavenumber);
  }
}

WaveShares WaveTables::integrate(const Matrix& lumps) const {
  WaveShares shares;
  for (int pair = 0; pair < WaveShares::kPairs; ++pair) {
    shares.weights[pair] = products_.weights[pair].leftCols(lumps.cols()) * lumps.transpose();
  }
  return shares;
}

WaveTable WaveTables::tabulate(double cells_per_radius) const {
  const Eigen::Index passed =
      (wavenumbers_.array() < TransferFunction::kShortestWave * cells_per_radius).count();
  Matrix on_grid = Matrix::Zero(kLumps, passed);
  Matrix absent = Matrix::Zero(kLumps, passed);
  for (Eigen::Index i = 0; i < passed; ++i) {
    const double kh = wavenumbers_[i] / cells_per_radius;
    for (const auto& [gain, k2] : transfer_.rays(kh, is_sharp_)) {
      add_to_lumps(k2 * square(cells_per_radius), gain, on_grid.col(i));
    }
    if (kh * box_cells_ < kBoxWavenumber) absent.col(i) = on_grid.col(i);
  }
  WaveTable table;
  table.grid = integrate(on_grid - absent);
  table.whole = table.grid;
  if (!is_sharp_) return table;
  const WaveShares missing = integrate(absent);
  for (int pair = 0; pair < WaveShares::kPairs; ++pair) {
    table.whole.weights[pair] = exact_.weights[pair] - missing.weights[pair];
  }
  return table;
}

SteadyKernel WaveTables::tabulate_kernel(double cells_per_radius) const {
  const double cut_off = heuristics::kCurvedWavenumber;
  const Eigen::Index count = (wavenumbers_.array() < 2 * cut_off).count();
  Vector share(count);
  for (Eigen::Index i = 0; i < count; ++i) {
    const double kh = wavenumbers_[i] / cells_per_radius;
    double restored = 1;
    if (kh < TransferFunction::kShortestWave) {
      for (const auto& [gain, k2] : transfer_.rays(kh, true)) restored -= gain * kh * kh / k2;
    }
    share[i] = restored * std::exp(-std::pow(wavenumbers_[i] / cut_off, 4));
  }
  SteadyKernel kernel;
  kernel.grid = &transfer_;
  // Within a cell or so, a surface is no sheet to the grid.
  kernel.spacing = cells_per_radius < kLeastCellsOfSheet ? 0 : 1 / cells_per_radius;
  kernel.on_sphere =
      integrate(share.cwiseQuotient(wavenumbers_.head(count).cwiseAbs2()).transpose());
  // The grid passes half of a wave with k h = 2, and no wave beyond k R = 2 tells shapes apart.
  kernel.lump = std::min<int>(
      kLumps - 1, std::lround(2 * std::log2(2 * std::max(cells_per_radius, 1.0) / kLongestLump)));
  kernel.samples.setZero(2, static_cast<Eigen::Index>(kKernelRange * kKernelSamples));
  for (Eigen::Index sample = 0; sample < kernel.samples.cols(); ++sample) {
    for (Eigen::Index i = 0; i < count; ++i) {
      const double x = wavenumbers_[i] * static_cast<double>(sample) / kKernelSamples;
      const bool is_small = x < 0.01;
      const double j0 = is_small ? 1 - x * x / 6 : std::sin(x) / x;
      const double j1_over_x = is_small ? 1.0 / 3 - x * x / 30 : (j0 - std::cos(x)) / (x * x);
      kernel.samples.col(sample) += share[i] * steps_[i] / (2 * pi * pi) *
                                    Eigen::Vector2d(j0 - j1_over_x, 3 * j1_over_x - j0);
    }
  }
  return kernel;
}

std::array<double, 2> SteadyKernel::at(double distance) const {
  const double place = distance * kKernelSamples;
  const auto below = static_cast<Eigen::Index>(place);
  if (below + 1 >= samples.cols()) return {};
  const double beyond = place - static_cast<double>(below);
  const Eigen::Vector2d value = (1 - beyond) * samples.col(below) + beyond * samples.col(below + 1);
  return {value[0], value[1]};
}

long WaveTables::size_class(double cells_per_radius) { return kSizes.of(cells_per_radius); }

WaveTable WaveTables::table(double cells_per_radius) {
  const auto tabulated = [this](long size) -> const WaveTable& {
    return kSizes.cached(tables_, size, [this](double cells) { return tabulate(cells); });
  };
  const long size = size_class(cells_per_radius);
  const long beyond = (size % kClassesPerTable + kClassesPerTable) % kClassesPerTable;
  WaveTable own = tabulated(size - beyond);
  const WaveTable& next = tabulated(size - beyond + kClassesPerTable);
  const double share = static_cast<double>(beyond) / kClassesPerTable;
  for (const auto waves : {&WaveTable::whole, &WaveTable::grid}) {
    for (int pair = 0; pair < WaveShares::kPairs; ++pair) {
      Matrix& weights = (own.*waves).weights[pair];
      weights += share * ((next.*waves).weights[pair] - weights);
    }
  }
  return own;
}

const SteadyKernel& WaveTables::steady_kernel(double cells_per_radius) {
  return kSizes.cached(kernels_, size_class(cells_per_radius),
                       [this](double cells) { return tabulate_kernel(cells); });
}

}  // namespace sonodrop
