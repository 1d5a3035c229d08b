#include "acoustics/tracers/layer_flow.hpp"

#include <algorithm>

namespace sonodrop {
namespace {

constexpr double kTermShare = 0.1;   // of the tolerance, for each of a profile's many terms
constexpr double kJoinedDepth = 12;  // in layers; the joining term has fallen to 1e-5

/// A batch of points beside a surface.
struct Places {
  VectorLanes directions;
  Reals distances;  ///< from the centre
  Reals depths;     ///< from the surface, along its normal
  Reals radii;      ///< on the sphere's profile
};

SONODROP_WIDE_VECTORS void aim(Places& places) { places.distances = places.directions.normalize(); }

/// `normals` are of the form r r_hat - grad r.
SONODROP_WIDE_VECTORS void measure(const VectorLanes& normals, Side side, double radius,
                                   Places& places) {
  const auto& [x, y, z] = normals;
  const Reals edges = x * places.directions.x + y * places.directions.y + z * places.directions.z;
  const Reals beyond = places.distances - edges;
  places.depths = greater(beyond, -1 * beyond) * edges / root(x * x + y * y + z * z);
  places.radii = side == kInside ? -1 * greater(-1 * places.distances / edges, Reals::all(-1))
                                 : Reals::all(1) + places.depths * (1 / radius);
}

}  // namespace

// Depth is counted along the normal, so on a slope it falls short of the distance along the ray.
double LayerFlow::joined_reach(const Body& body, double outer_layer) {
  if (body.deformation() <= ViscousLoad::kRound) return 0;
  return body.enclosing_radius + kJoinedDepth * outer_layer * (1 + 2 * body.deformation());
}

LayerFlow::LayerFlow(const Body& body, ViscousLoad& model, const std::array<double, 2>& layers,
                     const CartesianSeries& surface_drift, double tolerance)
    : body_(&body), layers_(layers) {
  VectorSeries outward;
  for (const double term : body.shape.coefficients()) outward.push_back({term, -term, 0});
  trim(outward, kTermShare * tolerance * body.volume_radius);
  outward_ = cartesian_series(outward);
  const int degree =
      std::min(std::max(2 * body.degree, body.shape.degree()), ViscousLoad::kMaxExactDegree);
  for (const RadialProfile& profile : model.spheres().excess(body, degree)) {
    shells_.emplace_back(profile, kTermShare * tolerance);
  }
  if (surface_drift.empty()) return;

  const RadiationLoad load = model.load(body, degree, ViscousLoad::Effort::full).load;
  steps_[kOutside] = surface_drift;
  for (const Side side : kSides) {
    CartesianSeries& step = steps_[side];
    const CartesianSeries profile = shells_[side].on_unit_sphere();
    const auto& slip = side == kOutside ? load.outer_slip : load.inner_slip;
    step.resize(std::max({step.size(), profile.size(), slip[0].size()}));
    for (std::size_t i = 0; i < profile.size(); ++i) step[i] += profile[i];
    for (std::size_t i = 0; i < slip[0].size(); ++i)
      step[i] += {slip[0][i], slip[1][i], slip[2][i]};
    trim(step, shells_[side].negligible());
  }
}

double LayerFlow::reach() const {
  return std::max(shells_[kOutside].reach() * body_->enclosing_radius,
                  joined_reach(*body_, layers_[kOutside]));
}

std::vector<Vec3> LayerFlow::at(std::span<const Vec3> points, Side side,
                                HarmonicLanes& harmonics) const {
  std::vector<Vec3> flow(points.size());
  ShellField::Reader shell(shells_[side], flow, harmonics);
  const double joined_within = steps_[side].empty() ? -1 : joined_reach(*body_, layers_[kOutside]);
  std::vector<Vec3> joined;
  std::vector<std::pair<std::size_t, double>> weights;  // of the joining term, by point
  for (std::size_t first = 0; first < points.size(); first += kBatch) {
    Places places{VectorLanes::of(points, first, body_->centre), {}, {}, {}};
    aim(places);
    harmonics.evaluate(places.directions, last_degree(outward_));
    measure(harmonics.sum({&outward_, 1}), side, body_->volume_radius, places);
    for (std::size_t lane = 0; lane < kBatch && first + lane < points.size(); ++lane) {
      const double radius = places.radii[lane];
      const double depth = places.depths[lane] / layers_[side];
      shell.add(first + lane, radius * places.directions[lane]);
      if (places.distances[lane] > joined_within || depth > kJoinedDepth) continue;
      weights.emplace_back(first + lane, std::exp(-depth) * square(std::min(radius, 1.0)));
      joined.push_back(places.directions[lane]);
    }
  }
  shell.finish();

  for (std::size_t first = 0; first < joined.size(); first += kBatch) {
    harmonics.evaluate(VectorLanes::of(joined, first), last_degree(steps_[side]));
    const VectorLanes steps = harmonics.sum({&steps_[side], 1});
    for (std::size_t lane = 0; lane < kBatch && first + lane < joined.size(); ++lane) {
      const auto [point, weight] = weights[first + lane];
      flow[point] -= weight * steps[lane];
    }
  }
  return flow;
}

}  // namespace sonodrop
