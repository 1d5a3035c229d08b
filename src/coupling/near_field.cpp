#include "coupling/near_field.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "coupling/size_classes.hpp"
#include "coupling/wave_spectrum.hpp"
#include "coupling/wave_tables.hpp"
#include "math/product.hpp"
#include "surface/surface_field.hpp"

namespace sonodrop {
namespace {

constexpr int kInnerSamples = 20;  // from the surface to the centre
constexpr double kLeastRadius = 1e-3;
/// Off the surface, waves whose phase across that distance is well beyond this cancel out.
constexpr double kLastPhase = 45;

double radius_of(int sample) {
  const double depth = square(static_cast<double>(sample) / kInnerSamples);
  return sample > 0 ? std::exp(depth) : 1 - depth;
}

double sample_at(double radius) {
  return kInnerSamples * (radius > 1 ? std::sqrt(std::log(radius)) : -std::sqrt(1 - radius));
}

/// The integral up to `last`, where weigh(k, lumps) adds each lump's weight in a wave.
std::vector<Matrix> integrate(double radius, int degree, double last, const auto& weigh) {
  const double scale = std::max(1.0, radius / 4);  // so that the steps resolve j_l(k r)
  const WaveQuadrature waves(last * scale);
  std::vector<Matrix> sums(degree, Matrix::Zero(3, Eigen::Index{3} * WaveTables::kLumps));
  Vector lumps(WaveTables::kLumps);
  for (Eigen::Index i = 0; i < waves.wavenumbers.size(); ++i) {
    const double k = waves.wavenumbers[i] / scale;
    weigh(k, lumps.setZero());
    lumps *= 2 / std::numbers::pi * k * k * waves.steps[i] / scale;
    const std::array<Vector, 3> there = sphere_transforms(k * radius, degree);
    const std::array<Vector, 3> here = sphere_transforms(k, degree);
    for (int l = 0; l < degree; ++l) {
      Eigen::Matrix3d parts = Eigen::Vector3d(there[0][l], there[1][l], 0) *
                              Eigen::RowVector3d(here[0][l], here[1][l], 0);
      parts(kToroidal, kToroidal) = there[2][l] * here[2][l];
      for (Eigen::Index j = 0; j < lumps.size(); ++j) {
        if (lumps[j] != 0) sums[l].block<3, 3>(0, 3 * j) += lumps[j] * parts;
      }
    }
  }
  return sums;
}

std::vector<Matrix> exact_weights(double radius, int degree) {
  const double cut_off = kLastPhase / std::abs(radius - 1);
  return integrate(radius, degree, std::min(1.5 * cut_off, WaveQuadrature::kLastWavenumber),
                   [&](double k, Vector& lumps) {
                     add_to_lumps(k * k, std::exp(-std::pow(k / cut_off, 8)), lumps);
                   });
}

}  // namespace

std::vector<double> NearField::panel_edges(bool is_inside) const {
  constexpr int kMostSamples = 3;  // in a panel. Those at the surface hold its thinnest layers.
  if (profile.size() == 0) return {};
  const int end = is_inside ? -first : last();
  std::vector<double> edges{1};
  for (int sample = 0; sample < end;) {
    sample = std::min(sample + std::clamp(sample / 2, 1, kMostSamples), end);
    edges.push_back(radius_of(is_inside ? -sample : sample));
  }
  std::ranges::sort(edges);
  return edges;
}

std::vector<Vec3> NearField::series_at(double radius) const {
  const double place = sample_at(radius);
  // The slope jumps at the surface, so the samples are all on one side of it.
  const int lowest = place < 0 ? first : 0;
  const int highest = place < 0 ? 0 : last();
  const Eigen::Index start = lowest + first_of_four(place - lowest, highest - lowest + 1);
  const double t = place - static_cast<double>(start);
  const Eigen::Vector4d weights((1 - t) * (t - 2) * (t - 3) / 6, t * (t - 2) * (t - 3) / 2,
                                t * (t - 1) * (3 - t) / 2, t * (t - 1) * (t - 2) / 6);
  std::vector<Vec3> series(profile.cols());
  for (Eigen::Index term = 1; term < profile.cols(); ++term) {
    const Eigen::Vector3d part =
        Eigen::Matrix<double, 3, 4>::Map(&profile(3 * (start - first), term)) * weights;
    series[term] = {part[kNormal], part[kPoloidal], part[kToroidal]};
  }
  return series;
}

NearFieldTables::Weights NearFieldTables::on_grid(double radius, double cells_per_radius,
                                                  int degree) const {
  const double last = TransferFunction::kShortestWave * cells_per_radius;
  return integrate(radius, degree, last, [&](double k, Vector& lumps) {
    if (k >= last) return;
    const auto [gain, k2] = grid_.mean_ray(k / cells_per_radius);
    add_to_lumps(k2 * square(cells_per_radius), gain, lumps);
  });
}

NearFieldTables::Table NearFieldTables::tabulate(double cells_per_radius, int degree) {
  const double reach = NearField::kReachInCells / cells_per_radius;
  const int first = std::min(-3, static_cast<int>(std::floor(sample_at(std::max(1 - reach, 0.0)))));
  const int last = std::max(3, static_cast<int>(std::ceil(sample_at(1 + reach))));
  Table table{first, Weights(degree, Matrix(3 * (last - first + 1), 3 * WaveTables::kLumps))};
  for (int sample = first; sample <= last; ++sample) {
    const double radius = std::max(radius_of(sample), kLeastRadius);
    Weights& exact = exact_[{sample, degree}];
    if (exact.empty()) exact = exact_weights(radius, degree);
    const Weights carried = on_grid(radius, cells_per_radius, degree);
    for (int l = 0; l < degree; ++l) {
      auto rows = table.weights[l].middleRows<3>(Eigen::Index{3} * (sample - first));
      rows = exact[l] - carried[l];
      rows.bottomRows<2>() /= std::sqrt((l + 1.0) * (l + 2));  // the length of a harmonic's slope
    }
  }
  return table;
}

NearField NearFieldTables::field_of(const Matrix& lumps, double cells_per_radius) {
  const long size = kCoarseSizes.of(cells_per_radius);
  const int degree = harmonic_degree(3, static_cast<int>(lumps.cols()) - 1);
  const Table& table = kCoarseSizes.cached(tables_, {size, degree}, size,
                                           [&](double cells) { return tabulate(cells, degree); });

  const Eigen::Index parts = lumps.rows() / WaveTables::kLumps;
  Matrix all = Matrix::Zero(Eigen::Index{3} * WaveTables::kLumps, lumps.cols());
  for (Eigen::Index row = 0; row < lumps.rows(); ++row) {
    all.row(row / parts * 3 + row % parts) = lumps.row(row);
  }
  NearField field{table.first, Matrix::Zero(table.weights[0].rows(), lumps.cols())};
  for (Eigen::Index l = 1; l <= degree; ++l) {
    set_product(table.weights[l - 1], all.middleCols(l * l, 2 * l + 1),
                field.profile.middleCols(l * l, 2 * l + 1));
  }
  return field;
}

}  // namespace sonodrop
