// Format 1 holds a few flat lists of numbers, in the orders below. These must never change.

#include <cmath>

#include "core/packing.hpp"
#include "droplet/shape_upkeep.hpp"
#include "simulation/state_archive.hpp"

namespace sonodrop {
namespace {

struct OldShape {
  int dimension = 3;
  Series series;

  void visit(auto& io) { io("", dimension)("", series); }
};

struct OldDroplet {
  std::array<Vec3, 2> centre;
  Vec3 velocity;
  OldShape shape;
  Series earlier_shape;
  std::array<Series, 4> relaxation;  ///< steered a step that needed no solve
  double sliding_speed = 0;
  std::array<double, 5> measures{};
  int rings = 0;
  double travel = 0;
  double deformation = 0;
  Vec3 sound_force;
  std::array<Series, 4> sound_traction;  ///< normal, and three tangential
  Vec3 body_force;
  Series traction;  ///< Pa
  double mean_traction = 0;

  void visit(auto& io) {
    io("", centre)("", velocity)("", shape)("", earlier_shape)("", relaxation)("", sliding_speed);
    io("", measures)("", rings)("", travel)("", deformation)("", sound_force)("", sound_traction);
    io("", body_force)("", traction)("", mean_traction);
  }
};

struct OldContact {
  std::size_t first = 0;
  std::size_t second = 0;
  Vec3 direction;
  double opening = 0;
  std::array<double, 4> forces{};  ///< found afresh at each step

  void visit(auto& io) { io("", first)("", second)("", direction)("", opening)("", forces); }
};

void read(Archive& archive, const std::string& name, auto&... values) {
  std::vector<double> data;
  archive.replicated(name, data);
  Packing reader = Packing::message_reader(std::move(data));
  (reader("", values), ...);
  reader.require_exhausted();
}

DropletState migrated(const OldDroplet& old, const DropletModel& model) {
  DropletState droplet;
  droplet.centre = history_of(old.centre);
  droplet.series.levels.fill(as_vector(old.earlier_shape));
  droplet.velocity = old.velocity;
  droplet.rings = old.rings;
  const auto& [normal, x, y, z] = old.sound_traction;
  droplet.sound.force = old.sound_force;
  droplet.sound.normal = normal;
  droplet.sound.tangential = {x, y, z};
  droplet.body_force = old.body_force;
  droplet.mean_traction = old.mean_traction;
  // Only the pressure of this instant needs the force, so the sphere's relation will do.
  for (const double traction : old.traction) {
    droplet.force.push_back(traction * std::pow(model.radius, old.shape.dimension - 1));
  }
  const auto [volume, inner, outer, alignment, aspect_ratio] = old.measures;
  adopt({{old.shape.dimension, old.shape.series}, {volume, inner, outer, alignment, aspect_ratio}},
        model, droplet);
  droplet.forget_swings();
  return droplet;
}

}  // namespace

void read_format_1(Archive& archive, const Case& setup, State& state) {
  if (setup.coupling() != Coupling::smooth) {
    throw InputError("flow.coupling", "a state of format 1 goes on only under \"smooth\"");
  }
  std::vector<OldDroplet> droplets;
  std::vector<OldContact> contacts;
  std::array<double, 2> controls{};  // of the step's length
  std::array<Vec3, 2> anchor;
  read(archive, "step_controls", state.clock.time, state.clock.steps, state.clock.last_steps[0],
       controls, state.clock.smooth_steps, state.speeds, *state.coupling);
  read(archive, "grid_centres", anchor);
  state.place.anchor = history_of(anchor);
  read(archive, "droplets", droplets);
  read(archive, "contacts", contacts);

  state.droplets.resize(droplets.size());
  for (std::size_t i = 0; i < std::min(droplets.size(), setup.droplets.size()); ++i) {
    state.droplets[i] = migrated(droplets[i], state.models[i]);
  }
  state.contacts.clear();
  for (const OldContact& old : contacts) {
    state.contacts.push_back({.first = old.first,
                              .second = old.second,
                              .separation = {},
                              .direction = old.direction,
                              .opening = old.opening});
  }
}

}  // namespace sonodrop
