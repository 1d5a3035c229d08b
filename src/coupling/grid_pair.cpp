#include "coupling/grid_pair.hpp"

#include <boost/math/special_functions/legendre.hpp>
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>

#include "coupling/size_classes.hpp"
#include "coupling/wave_spectrum.hpp"
#include "coupling/wave_tables.hpp"

namespace sonodrop {
namespace {

using std::numbers::pi;

constexpr int kSlots = axial_size(0, kPairDegree);
constexpr int kSamplesPerRadian = 100;  // linear interpolation is then good to 1e-5
/// Over this many cells the grid smears a force. The midpoint rule in k is exact but for images
/// at multiples of 2 pi over its step, and those must lie beyond the pair and its smear.
constexpr double kSmear = 6;

/// The direction of a slot's field in Fourier space, along theta and phi.
Eigen::Vector2d direction_of(int order, const AxialSlot& slot, const HarmonicValues& harmonics) {
  const bool is_toroidal = slot.part == kToroidal;
  const int index = harmonic_index(slot.degree, is_toroidal ? -order : order);
  const double scale = 1 / std::sqrt(slot.degree * (slot.degree + 1.0));
  const double polar = scale * harmonics.polar()[index];
  const double azimuthal = scale * harmonics.azimuthal()[index];
  if (!is_toroidal) return {polar, azimuthal};
  return (order == 0 ? 1 : -1) * Eigen::Vector2d(-azimuthal, polar);
}

}  // namespace

GridPairModel::GridPairModel() : terms_(std::size_t{kSlots} * kSlots) {
  shares_.push_back(1);
  while (std::ssize(shares_) <
         2 + kSamplesPerRadian * std::lround(TransferFunction::kShortestWave)) {
    const double kh = std::min(static_cast<double>(shares_.size()) / kSamplesPerRadian,
                               TransferFunction::kShortestWave);
    const auto [gain, k2] = grid_.mean_ray(kh);
    shares_.push_back(gain * kh * kh / k2);
  }
  tabulate_terms();
}

void GridPairModel::tabulate_terms() {
  for (int entry = 0; entry < kSlots * kSlots; ++entry) {
    const AxialSlot to = AxialSlot::at(0, entry % kSlots);
    const AxialSlot from = AxialSlot::at(0, entry / kSlots);
    for (int n = std::abs(to.degree - from.degree); n <= to.degree + from.degree; ++n) {
      if ((to.power() - from.power() + n) % 2 == 0) terms_[entry].push_back({n, {}});
    }
  }
  // The integrands are even in x and y, so one quadrant is enough.
  const AngularGrid grid(3, 0, 2 * kPairDegree + 2);
  HarmonicValues harmonics(3, kPairDegree);
  std::array<double, 2 * kPairDegree + 1> legendre{};
  for (std::size_t node = 0; node < grid.size(); ++node) {
    const auto [x, y, z] = grid.frames()[node].radial;
    if (x < 0 || y < 0) continue;
    harmonics.evaluate(grid.frames()[node]);
    for (int n = 0; n <= 2 * kPairDegree; ++n) {
      legendre[n] = 8 / pi * grid.weights()[node] * (2 * n + 1) * boost::math::legendre_p(n, z);
    }
    for (int entry = 0; entry < kSlots * kSlots; ++entry) {
      const AxialSlot to = AxialSlot::at(0, entry % kSlots);
      const AxialSlot from = AxialSlot::at(0, entry / kSlots);
      for (int m = 0; m <= std::min(to.degree, from.degree); ++m) {
        const double overlap = direction_of(m, to, harmonics).dot(direction_of(m, from, harmonics));
        for (auto& [n, by_order] : terms_[entry]) {
          by_order[m] +=
              ((to.power() - from.power() + n) % 4 == 0 ? 1 : -1) * overlap * legendre[n];
        }
      }
    }
  }
}

double GridPairModel::share(double kh) const {
  if (kh >= TransferFunction::kShortestWave) return 0;
  const double place = kh * kSamplesPerRadian;
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(shares_[below], shares_[below + 1], place - static_cast<double>(below));
}

const Vector& GridPairModel::restored_widths(double cells_per_radius) {
  return kCoarseSizes.cached(widths_, kCoarseSizes.of(cells_per_radius),
                             [this](double cells) { return tabulate_widths(cells); });
}

Vector GridPairModel::tabulate_widths(double cells) const {
  constexpr double kShortestRemembered = 16;  // k R; or kShortestWave, on a fine grid
  const double last_passed = TransferFunction::kShortestWave * cells;
  const WaveQuadrature waves(std::max(kShortestRemembered, last_passed));
  Vector widths = Vector::Zero(WaveTables::kLumps);
  for (Eigen::Index i = 0; i < waves.wavenumbers.size(); ++i) {
    const double k = waves.wavenumbers[i];
    const double measure = k * k * waves.steps[i];
    add_to_lumps(k * k, measure, widths);
    if (k >= last_passed) continue;
    const auto [gain, k2] = grid_.mean_ray(k / cells);
    add_to_lumps(k2 * square(cells), -gain * measure, widths);
  }
  return widths.cwiseQuotient(WaveTables::squared_wavenumbers());
}

void GridPairModel::set_span(double span) {
  const double count = std::ceil(TransferFunction::kShortestWave * (span + kSmear) / (2 * pi));
  const double step = TransferFunction::kShortestWave / count;
  wavenumbers_ = step * Vector::LinSpaced(std::lround(count), 0.5, count - 0.5);
  weights_ = wavenumbers_.unaryExpr([&](double kh) { return step * share(kh); });
  bessels_.resize(wavenumbers_.size(), 2 * kPairDegree + 1);
}

Matrix GridPairModel::transforms(double radius, int degree) const {
  Matrix table(wavenumbers_.size(), axial_size(0, degree));
  for (Eigen::Index wave = 0; wave < table.rows(); ++wave) {
    const std::array<Vector, 3> parts = sphere_transforms(wavenumbers_[wave] * radius, degree);
    for (int slot = 0; slot < table.cols(); ++slot) table(wave, slot) = parts[slot % 3][slot / 3];
  }
  return table;
}

std::vector<Eigen::Matrix3d> GridPairModel::own_mobility(double radius, int degree) const {
  const Matrix table = transforms(radius, degree);
  std::vector<Eigen::Matrix3d> matrices(degree, Eigen::Matrix3d::Zero());
  for (Eigen::Index l = 0; l < degree; ++l) {
    for (Eigen::Index wave = 0; wave < table.rows(); ++wave) {
      const Eigen::Vector3d parts = table.block<1, 3>(wave, 3 * l);
      matrices[l] += 2 / pi * weights_[wave] * parts * parts.transpose();
    }
    matrices[l].row(kToroidal).head<2>().setZero();
    matrices[l].col(kToroidal).head<2>().setZero();
  }
  return matrices;
}

// The recurrence runs upwards. Its error grows where k D is small, but the transforms that meet
// it there are smaller still.
void GridPairModel::tabulate_bessels(double distance, int highest) {
  std::complex<double> wave = std::polar(1.0, wavenumbers_[0] * distance);
  const std::complex<double> step = wave * wave;
  for (Eigen::Index i = 0; i < wavenumbers_.size(); ++i) {
    const double inverse = 1 / (wavenumbers_[i] * distance);
    double below = weights_[i] * wave.real() * inverse;
    double value = weights_[i] * wave.imag() * inverse;
    for (int n = 0; n <= highest; ++n) {
      bessels_(i, n) = value;
      below = std::exchange(value, (2 * n + 1) * inverse * value - below);
    }
    wave = {wave.real() * step.real() - wave.imag() * step.imag(),
            wave.real() * step.imag() + wave.imag() * step.real()};
  }
}

void GridPairModel::subtract(const Matrix& first, const Matrix& second, double spacing,
                             SpherePair& pair) {
  const int end = axial_size(0, pair.degree);
  const int rows = std::min<int>(end, static_cast<int>(first.cols()));
  const int columns = std::min<int>(end, static_cast<int>(second.cols()));
  tabulate_bessels(norm(pair.separation) / spacing, (rows + columns) / 3);
  const Eigen::Index waves = wavenumbers_.size();
  for (int column = 0; column < columns; ++column) {
    for (int row = 0; row < rows; ++row) {
      std::array<double, kPairDegree + 1> sums{};
      const int orders = std::min(row, column) / 3 + 2;
      for (const auto& [n, by_order] : terms_[column * kSlots + row]) {
        const double* own = &first(0, row);
        const double* other = &second(0, column);
        const double* bessel = &bessels_(0, n);
        double integral = 0;
        for (Eigen::Index i = 0; i < waves; ++i) integral += own[i] * other[i] * bessel[i];
        for (int m = 0; m < orders; ++m) sums[m] += by_order[m] * integral;
      }
      double* matrix = pair.entries.data();
      for (int m = 0; m < orders; ++m) {
        const int size = axial_size(m, pair.degree);
        matrix[(column - end + size) * size + row - end + size] -= sums[m] / spacing;
        matrix += std::ptrdiff_t{size} * size;
      }
    }
  }
}

}  // namespace sonodrop
