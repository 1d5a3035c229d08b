#include "coupling/transfer_function.hpp"

#include <cmath>
#include <numbers>

#include "sonodrop/coupling/stencils.hpp"
#include "sonodrop/math/quadrature.hpp"

namespace sonodrop {
namespace {

constexpr int kSamplesPerRadian = 100;  // linear interpolation is then good to 1e-5
constexpr int kKernelPoints = 16;       // Gauss points in a cell
constexpr int kAnglePoints = 6;         // Gauss points in each angle of an octant
constexpr int kSheetPoints = 10;
constexpr double kSheetStep = TransferFunction::kShortestWave / kSheetPoints;

}  // namespace

TransferFunction::TransferFunction(int dimension)
    : dimension_(dimension),
      sharpening_(-1.0 / 20),
      transform_(static_cast<std::size_t>(kShortestWave * kSamplesPerRadian) + 2) {
  const Quadrature rule = gauss_legendre(kKernelPoints);
  for (int point = 0; point < kKernelPoints; ++point) {
    const double fraction = (1 + rule.nodes[point]) / 2;
    const std::array<double, 4> weights = peskin_weights(fraction);
    for (int node = 0; node < 4; ++node) {
      const double distance = node - 1 - fraction;
      const double weight = weights[node] * rule.weights[point] / 2;
      sharpening_ += weight * square(distance);
      for (std::size_t i = 0; i < transform_.size(); ++i) {
        transform_[i] += weight * std::cos(distance * static_cast<double>(i) / kSamplesPerRadian);
      }
    }
  }
  const Quadrature angles = gauss_legendre(kAnglePoints);
  for (int i = 0; i < (dimension == 3 ? kAnglePoints : 1); ++i) {
    const double y = dimension == 3 ? (1 + angles.nodes[i]) / 2 : 0;
    const double across = std::sqrt(1 - y * y);
    for (int j = 0; j < kAnglePoints; ++j) {
      const double angle = std::numbers::pi / 4 * (1 + angles.nodes[j]);
      directions_.push_back({{across * std::cos(angle), y, across * std::sin(angle)},
                             angles.weights[j] / 2 * (dimension == 3 ? angles.weights[i] / 2 : 1)});
    }
  }
  for (int i = 0; i < kSheetPoints; ++i) {
    double& mean = mean_sheet_.emplace_back();
    for (const auto& [gain, k2] : rays((i + 0.5) * kSheetStep, true)) mean += gain / k2;
  }
}

double TransferFunction::kernel_transform(double kh) const {
  const double place = kh * kSamplesPerRadian;
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(transform_[below], transform_[below + 1], place - static_cast<double>(below));
}

TransferFunction::Passage TransferFunction::passage(const Vec3& kh) const {
  Passage own{1, {}};
  for (int axis = 0; axis < 3; ++axis) {
    own.kernel *= square(kernel_transform(std::abs(kh[axis])));
    own.symbol[axis] = 2 * std::sin(kh[axis] / 2);
  }
  return own;
}

// A sheet holds only waves along its normal. Each sum diverges at k = 0, but their difference does
// not.
Eigen::Matrix3d TransferFunction::sheet_anisotropy(const Vec3& normal, double depth) const {
  const auto across = [](const Vec3& v) -> Eigen::Matrix3d {
    const Eigen::Vector3d unit = Eigen::Vector3d(v.x, v.y, v.z).normalized();
    return Eigen::Matrix3d::Identity() - unit * unit.transpose();
  };
  Eigen::Matrix3d sum = Eigen::Matrix3d::Zero();
  double mean = 0;
  for (int i = 0; i < kSheetPoints; ++i) {
    const double kh = (i + 0.5) * kSheetStep;
    const double wave = depth == 0 ? 1 : std::cos(kh * depth);
    const auto [kernel, symbol] = passage(kh * normal);
    sum += wave * kernel * (1 / dot(symbol, symbol) + sharpening_) * across(symbol);
    mean += wave * mean_sheet_[i];
  }
  return kSheetStep / std::numbers::pi * (sum - mean * across(normal));
}

std::vector<TransferFunction::Ray> TransferFunction::rays(double kh, bool is_sharpened) const {
  std::vector<Ray> rays;
  rays.reserve(directions_.size());
  for (const auto& [direction, weight] : directions_) {
    const auto [kernel, symbol] = passage(kh * direction);
    // The grid projects along its own symbol, which is not quite the wave's direction.
    const double k2 = dot(symbol, symbol);
    const double gain =
        weight * kernel * (1 - (1 - square(dot(symbol, direction)) / k2) / (dimension_ - 1));
    rays.push_back({is_sharpened ? gain * (1 + sharpening_ * k2) : gain, k2});
  }
  return rays;
}

TransferFunction::Ray TransferFunction::mean_ray(double kh) const {
  double sudden = 0;
  double steady = 0;
  for (const auto& [gain, k2] : rays(kh, true)) {
    sudden += gain;
    steady += gain / k2;
  }
  return {sudden, sudden / steady};
}

}  // namespace sonodrop
