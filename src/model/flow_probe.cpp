#include "model/flow_probe.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "acoustics/tracers/shell_field.hpp"
#include "core/delivery.hpp"
#include "coupling/sheet_anisotropy.hpp"

namespace sonodrop {
namespace {

/// With fewer cells in a radius, the short waves reach too far to follow a surface's curvature.
constexpr double kLeastCellsToFollow = 2;
/// The terms of the short waves that are left out, over their greatest. Those of many droplets add
/// up, where the flow is a hundredth of that.
constexpr double kNegligibleFlow = 1e-5;
/// Along a side of the boxes in which points are sought.
constexpr double kLeafCells = NearField::kReachInCells;

/// One droplet's short waves on one side of its surface, at points on the sphere's profile.
class Side {
 public:
  Side(const NearField& field, bool is_inside, std::span<Vec3> sums, HarmonicLanes& harmonics)
      : field_(field), is_inside_(is_inside), sums_(sums), harmonics_(harmonics) {}

  void add(std::size_t sum, const Vec3& point) {
    if (!reader_) prepare();
    reader_.value().add(sum, point);
  }

  void finish() {
    if (reader_) reader_->finish();
  }

 private:
  void prepare() {
    const auto series_at = [this](double radius) { return field_.series_at(radius); };
    reader_.emplace(shell_.emplace(field_.panel_edges(is_inside_), series_at, kNegligibleFlow),
                    sums_, harmonics_);
  }

  const NearField& field_;
  bool is_inside_;
  std::span<Vec3> sums_;
  HarmonicLanes& harmonics_;
  std::optional<ShellField> shell_;
  std::optional<ShellField::Reader> reader_;
};

/// A point beside a surface that the short waves follow.
struct Beside {
  std::size_t point;
  Vec3 direction;
  Vec3 normal;
  double radius;  ///< on the sphere's profile

  /// The sphere's field, made to face along the normal.
  [[nodiscard]] Vec3 turned(const Vec3& velocity) const {
    const SphericalFrame frame = spherical_frame(3, direction);
    return along_surface(
        frame, normal,
        {dot(velocity, frame.radial), dot(velocity, frame.polar), dot(velocity, frame.azimuthal)});
  }
};

void add_turned(const NearField& field, std::span<const Beside> points, HarmonicLanes& harmonics,
                std::span<Vec3> flow) {
  std::vector<Vec3> upright(points.size());
  Side within(field, true, upright, harmonics);
  Side beyond(field, false, upright, harmonics);
  for (std::size_t n = 0; n < points.size(); ++n) {
    (points[n].radius < 1 ? within : beyond).add(n, points[n].radius * points[n].direction);
  }
  within.finish();
  beyond.finish();
  for (std::size_t n = 0; n < points.size(); ++n) {
    flow[points[n].point] += points[n].turned(upright[n]);
  }
}

/// The periodic images of points that are nearest to `middle`.
std::vector<Vec3> wrapped(std::vector<Vec3> points, const Vec3& middle, const Vec3& period) {
  for (int axis = 0; axis < 3; ++axis) {
    if (period[axis] == 0) continue;
    for (Vec3& point : points) {
      point[axis] = middle[axis] + std::remainder(point[axis] - middle[axis], period[axis]);
    }
  }
  return points;
}

/// A centre and its periodic images, as far as they come within `reach` of some bounds.
std::vector<Vec3> images_near(const Bounds& bounds, const Vec3& centre, double reach,
                              const Vec3& period) {
  std::vector<Vec3> images{centre};
  for (int axis = 0; axis < 3; ++axis) {
    if (period[axis] == 0) continue;
    const double farthest = bounds.half[axis] + reach;
    const double first = std::ceil((bounds.centre[axis] - farthest - centre[axis]) / period[axis]);
    for (Vec3 image : std::exchange(images, {})) {
      image[axis] += first * period[axis];
      for (; image[axis] <= bounds.centre[axis] + farthest; image[axis] += period[axis]) {
        images.push_back(image);
      }
    }
  }
  return images;
}

}  // namespace

std::vector<InteriorField> FlowProbe::interiors(std::span<const std::size_t> droplets) {
  return deliver(state_.flow->grid().comm(), droplets, [&](std::size_t i) {
    return InteriorField(state_.models[i], state_.memories[i], state_.droplets[i].velocity,
                         state_.clock.last_steps[0], ball_);
  });
}

double FlowProbe::reach_of(const DropletState& droplet) const {
  return droplet.measures.outer_radius + NearField::kReachInCells * state_.spacing;
}

std::optional<double> FlowProbe::stand_in(std::size_t index) const {
  const DropletModel& model = state_.models[index];
  const DropletState& droplet = state_.droplets[index];
  if (model.cells_per_radius >= kLeastCellsToFollow) return std::nullopt;
  return droplet.symmetry == Symmetry::spherical ? model.radius : droplet.measures.inner_radius;
}

NearField FlowProbe::near_field(std::size_t index) {
  const DropletModel model = state_.models[index];
  const DropletMemory& memory = state_.memories[index];
  if (memory.defect[0].size() == 0) return {};  // nothing has moved yet
  Matrix lumps = memory.all_lumps(model);
  if (lumps.size() == 0) {  // Stokes flow has no memory, and follows the force at once
    const Series& series = state_.droplets[index].force;
    const Eigen::Map<const Matrix> force(series.data(), model.parts,
                                         std::ssize(series) / model.parts);
    lumps.resize(WaveTables::kLumps * model.parts, force.cols());
    const Vector drag = model.medium.viscosity * model.radius * WaveTables::squared_wavenumbers();
    for (int j = 0; j < WaveTables::kLumps; ++j) {
      lumps.middleRows(j * model.parts, model.parts) = force / drag[j];
    }
  }
  if (!tables_) tables_.emplace();
  const double radius = stand_in(index).value_or(model.radius);
  if (radius == model.radius) {
    NearField field = tables_->field_of(lumps, model.cells_per_radius);
    if (model.has_slip) field.sheet = SheetFlow::strength_of(lumps, model.cells_per_radius);
    return field;
  }
  const EquivalentSphere sphere(state_.droplets[index].shape, model.radius, radius, sphere_tables_);
  Matrix mapped(3 * WaveTables::kLumps, SphereField::ColsAtCompileTime);
  const Eigen::Index terms =
      std::min<Eigen::Index>(lumps.cols(), std::ssize(state_.droplets[index].shape.coefficients()));
  for (Eigen::Index j = 0; j < WaveTables::kLumps; ++j) {
    mapped.middleRows<3>(3 * j) =
        model.radius / radius *
        sphere.force_of(lumps.block(j * model.parts, 0, model.parts, terms));
  }
  return tables_->field_of(mapped, radius / state_.spacing);
}

std::vector<Vec3> FlowProbe::equivalent_flow(std::span<const Vec3> points) {
  const PlacedGrid placed = state_.placed();
  std::vector<Vec3> flow;
  {
    Stencils stencils;
    for (const Vec3& point : points) stencils.add(placed, point);
    stencils.interpolate(placed.grid(), state_.flow->velocity(), flow);
  }
  if (!state_.coupling->restores_short_waves()) return flow;

  const std::vector<DropletState>& droplets = state_.droplets;
  std::vector<std::size_t> reached;
  for (std::size_t i = 0; i < droplets.size() && !points.empty(); ++i) {
    if (placed.touches(droplets[i].centre[0], reach_of(droplets[i]))) reached.push_back(i);
  }
  const std::vector<NearField> short_waves =
      deliver(placed.grid().comm(), reached, [&](std::size_t i) { return near_field(i); });
  const std::vector<InteriorField> fields = interiors(reached);

  // In a periodic box, all points are brought within it.
  const auto [nx, ny, nz] = placed.grid().cells();
  const Vec3 half = state_.spacing / 2 * Vec3{1.0 * nx, 1.0 * ny, 1.0 * nz};
  const Bounds box{state_.place.corner() + half, half};
  const Vec3 period = setup_.domain.period();
  const PointTree tree(wrapped({points.begin(), points.end()}, box.centre, period),
                       {box, kLeafCells * state_.spacing / 2});
  Sums sums{std::move(flow), {}, {}};
  for (std::size_t n = 0; n < reached.size(); ++n) {
    const DropletState& droplet = droplets[reached[n]];
    add_droplet(reached[n], short_waves[n], fields[n], tree,
                images_near(box, droplet.centre[0], reach_of(droplet), period), sums);
  }
  for (const auto& [point, velocity] : sums.inside) sums.flow[point] = velocity;
  return std::move(sums.flow);
}

void FlowProbe::add_droplet(std::size_t index, const NearField& short_waves,
                            const InteriorField& field, const PointTree& points,
                            std::span<const Vec3> centres, Sums& sums) const {
  const DropletState& droplet = state_.droplets[index];
  const double radius = state_.models[index].radius;
  const std::optional<double> sphere = stand_in(index);
  const double scale = 1 / sphere.value_or(radius);
  const double bound = droplet.shape.mean_radius() + droplet.shape.deformation_bound();
  ShapeProbe surface(droplet.shape);
  std::optional<InteriorProbe> interior;
  if (field.core.size() > 0) interior.emplace(field, droplet.shape, radius);
  Side within(short_waves, true, sums.flow, sums.harmonics);
  Side beyond(short_waves, false, sums.flow, sums.harmonics);
  std::vector<Beside> besides;
  const auto add_near = [&](std::size_t point, const Vec3& offset) {
    const double distance = norm(offset);
    const Vec3 direction = distance > 0 ? offset * (1 / distance) : Vec3{0, 0, 1};
    const auto [edge, normal] = surface.point(spherical_frame(3, direction));
    const double depth = dot(offset - edge, normal);
    if (depth < 0 && interior) {
      sums.inside.emplace_back(point, interior->velocity(offset));
    } else if (sphere) {
      (distance < *sphere ? within : beyond).add(point, scale * offset);
    } else {
      besides.push_back({point, direction, normal, std::max(1 + depth / radius, 0.0)});
    }
  };
  const double near = sphere ? square(std::max(bound, *sphere)) : INFINITY;
  for (const Vec3& centre : centres) {
    points.for_points_in(centre, reach_of(droplet), [&](std::size_t point, const Vec3& offset) {
      dot(offset, offset) < near ? add_near(point, offset) : beyond.add(point, scale * offset);
    });
  }
  within.finish();
  beyond.finish();
  add_turned(short_waves, besides, sums.harmonics, sums.flow);
  if (short_waves.sheet.size() == 0) return;
  SheetFlow sheet(grid_, short_waves.sheet);
  for (const auto& [point, direction, normal, place] : besides) {
    const double depth = (place - 1) * radius / state_.spacing;
    if (std::abs(depth) < NearField::kReachInCells) {
      sums.flow[point] -= sheet.at(direction, normal, depth);
    }
  }
}

std::vector<Vec3> FlowProbe::excess(std::vector<Vec3> points, double spacing) {
  if (!setup_.sound || !setup_.sound->viscous) return std::vector<Vec3>(points.size());
  // The sound is not periodic, so each point is taken in the box about the droplets.
  Vec3 middle;
  for (const DropletState& droplet : state_.droplets) {
    middle += droplet.centre[0] / static_cast<double>(state_.droplets.size());
  }
  points = wrapped(std::move(points), middle, setup_.domain.period());
  SoundLoader& sound =
      sound_ ? *sound_ : sound_.emplace(setup_, state_.models, state_.comm(), false);
  return sound.lagrangian_excess(state_.droplets, state_.clock.time, points, spacing);
}

}  // namespace sonodrop
