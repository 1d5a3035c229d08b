// Format 2 holds the named members below, with two levels of each history. These must never change.

#include "simulation/state_archive.hpp"

namespace sonodrop {
namespace {

constexpr int kOldCompleteDegree = 7;

struct OldDroplet {
  Levels<Vec3> centre;
  Levels<Vec3> velocity;
  Series earlier_shape;
  DropletState rest;

  void visit(auto& io) {
    DropletScales& scales = rest.scales;
    io("centre", centre)("velocity", velocity)("shape", rest.shape)("measures", rest.measures);
    io("earlier_shape", earlier_shape);
    io("symmetry", rest.symmetry)("rings", rest.rings)("scales/deformation", scales.deformation);
    io("scales/lopsidedness", scales.lopsidedness)("stirring_speed", rest.stirring_speed);
    io("volume_drift", rest.volume_drift)("sound", rest.sound)("body_force", rest.body_force);
    io("mean_traction", rest.mean_traction)("force", rest.force);
    io("surface_quadrupole", rest.surface_quadrupole)("streaming_drag", rest.streaming_drag);
  }
};

struct OldMemory {
  ReferenceKey reference;
  Levels<Matrix> lumps;
  Levels<SurfaceField> defect;
  Levels<InteriorFlow> real;
  Levels<InteriorFlow> twin;

  void visit(auto& io) {
    io("reference", reference)("short_waves", lumps)("defect", defect)("interior", real);
    io("twin", twin);
  }
};

}  // namespace

void read_format_2(Archive& archive, const Case& setup, State& state) {
  std::vector<OldDroplet> droplets;
  std::vector<OldMemory> memories;
  Levels<Vec3> anchor;
  Levels<VectorSpectrum> waves;
  exchange_named(archive, [&](Packing& io) {
    io("clock/time", state.clock.time)("clock/steps", state.clock.steps);
    io("clock/last_step", state.clock.last_steps[0])("speeds", state.speeds);
    io("clock/smooth_steps", state.clock.smooth_steps);
    io("springs", *state.coupling)("grid/anchor", anchor)("grid/offset", state.place.offset);
    io("droplets", droplets)("memories", memories)("contacts", state.contacts);
    if (state.flow->setup().margin) io("long_waves/velocity", waves);
  });
  state.place.anchor = history_of(anchor);
  for (std::size_t age = 0; age < waves.size(); ++age)
    state.flow->history()[age].waves = waves[age];

  state.droplets.clear();
  for (OldDroplet& old : droplets) {
    DropletState& droplet = state.droplets.emplace_back(std::move(old.rest));
    droplet.centre = history_of(old.centre);
    droplet.velocity = old.velocity[0];
    droplet.series =
        history_of<Vector>({as_vector(droplet.shape.coefficients()), as_vector(old.earlier_shape)});
    droplet.forget_swings();
  }
  const std::size_t count = std::min(memories.size(), state.memories.size());
  BallModes old_basis(kOldCompleteDegree);
  BallModes basis(complete_degree(setup));
  Deal(state.comm(), count).for_hand_of(state.comm().rank(), [&](std::size_t i) {
    OldMemory& old = memories[i];
    for (Levels<InteriorFlow>* levels : {&old.real, &old.twin}) {
      for (InteriorFlow& flow : *levels) flow.widen(old_basis, basis);
    }
    state.memories[i] = {.reference = old.reference,
                         .velocity = {},
                         .defect = history_of(old.defect),
                         .lumps = history_of(old.lumps),
                         .real = history_of(old.real),
                         .twin = history_of(old.twin)};
  });
}

}  // namespace sonodrop
