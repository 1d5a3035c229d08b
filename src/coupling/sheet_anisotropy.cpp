#include "coupling/sheet_anisotropy.hpp"

#include <algorithm>
#include <cmath>

#include "coupling/near_field.hpp"
#include "math/smooth_step.hpp"

namespace sonodrop {
namespace {

/// The k h of a wave that the grid passes by half, and so of the error's memory.
constexpr double kSheetWave = 2;
/// The error is a cubic harmonic of the normal, mostly of the degrees 4 and 6.
constexpr int kFurtherRings = 4;

}  // namespace

double SheetAnisotropy::share_in_streaming(double cells_per_radius) {
  constexpr double kNone = 4;
  constexpr double kAll = 6;
  return smooth_step((cells_per_radius - kNone) / (kAll - kNone));
}

void SheetAnisotropy::add(const GridStep& step, std::size_t droplet,
                          const FieldMarkers::Surface& surface, double share,
                          const RecalledForce::Memory& memory) {
  sheets_.resize(std::max(sheets_.size(), ++laid_));
  Sheet& sheet = sheets_[laid_ - 1];
  const int degree = surface.shape->degree();
  sheet.droplet = droplet;
  sheet.basis.lay(*surface.shape, surface.radius, grids_.get(3, degree, degree + kFurtherRings));
  sheet.force = RecalledForce(step, surface.radius, kSheetWave, memory);
  const SurfaceGeometry& geometry = sheet.basis.geometry();
  sheet.errors.resize(geometry.area.size());
  for (std::size_t node = 0; node < sheet.errors.size(); ++node) {
    sheet.errors[node] = share * step.spacing / (step.viscosity * geometry.area[node]) *
                         grid_.sheet_anisotropy(geometry.normal[node]);
  }
}

void SheetAnisotropy::remove(std::span<const SurfaceField> forces,
                             std::span<SurfaceField> velocities) {
  for (const Sheet& sheet : std::span(sheets_).first(laid_)) {
    const SurfaceField& force = forces[sheet.droplet];
    sheet.basis.forces(sheet.force.of(force, force.cols()), nodal_, scratch_);
    for (std::size_t node = 0; node < nodal_.size(); ++node) {
      Vec3& value = nodal_[node];
      const Eigen::Vector3d error = sheet.errors[node] * Eigen::Vector3d(value.x, value.y, value.z);
      value = {error[0], error[1], error[2]};
    }
    SurfaceField error(force.rows(), force.cols());
    sheet.basis.moments(nodal_, error, scratch_);
    velocities[sheet.droplet] -= error;
  }
}

SurfaceField SheetFlow::strength_of(const Matrix& lumps, double cells_per_radius) {
  const double share = SheetAnisotropy::share_in_streaming(cells_per_radius);
  if (share == 0) return {};
  const auto lump = static_cast<int>(std::lround(lump_place(kSheetWave * cells_per_radius)));
  return share / cells_per_radius * square(lump_wavenumber(lump)) *
         lumps.middleRows<3>(Eigen::Index{3} * lump);
}

SheetFlow::SheetFlow(const TransferFunction& grid, const SurfaceField& strength)
    : grid_(grid),
      strength_(strength),
      degree_(harmonic_degree(3, static_cast<int>(strength.cols()) - 1)),
      harmonics_(3, degree_) {}

Vec3 SheetFlow::at(const Vec3& direction, const Vec3& normal, double depth) {
  const SphericalFrame frame = spherical_frame(3, direction);
  harmonics_.evaluate(frame);
  Vec3 parts;
  for (int l = 1; l <= degree_; ++l) {
    const double scale = 1 / std::sqrt(l * (l + 1.0));
    for (int term = l * l; term < harmonic_count(3, l); ++term) {
      const double polar = scale * harmonics_.polar()[term];
      const double azimuthal = scale * harmonics_.azimuthal()[term];
      const auto own = strength_.col(term);
      parts += {own[kNormal] * harmonics_.value()[term],
                own[kPoloidal] * polar - own[kToroidal] * azimuthal,
                own[kPoloidal] * azimuthal + own[kToroidal] * polar};
    }
  }
  const auto [x, y, z] = along_surface(frame, normal, parts);
  const Eigen::Vector3d error = grid_.sheet_anisotropy(normal, depth) * Eigen::Vector3d(x, y, z);
  return {error[0], error[1], error[2]};
}

}  // namespace sonodrop
