#include "stepping/state_archive.hpp"

#include "case/drive.hpp"
#include "core/packing.hpp"

namespace sonodrop {
namespace {

std::vector<double> amplitudes_of(const Case& setup, const State& state) {
  std::vector<double> amplitudes;
  for (const Wave& wave : waves_at(setup, state.drive_time())) amplitudes.push_back(wave.amplitude);
  return amplitudes;
}

/// Each member that `list` names becomes a dataset of its own.
void exchange_named(Archive& archive, const auto& list) {
  if (archive.is_reading()) {
    Packing reader = Packing::record_reader([&](const std::string& name) {
      std::vector<double> values;
      archive.replicated(name, values);
      return values;
    });
    list(reader);
    reader.require_exhausted();
    return;
  }
  Packing writer = Packing::record_writer();
  list(writer);
  for (auto& [name, column] : writer.columns()) archive.replicated(name, column.values);
}

/// Returns the amplitudes that the state was written with.
std::vector<double> exchange_replicated(Archive& archive, const Case& setup, State& state) {
  const Communicator comm = state.flow->grid().comm();
  std::vector<double> amplitudes = amplitudes_of(setup, state);
  Index3 cells = state.flow->grid().cells();
  share_hands(comm, state.memories);
  share_loads(comm, state.droplets);
  exchange_named(archive, [&](Packing& io) {
    io("amplitudes", amplitudes)("clock", state.control)("speeds", state.speeds);
    io("springs", state.springs)("grid", state.place)("cells", cells)("rest", state.rest);
    io("droplets", state.droplets)("memories", state.memories)("contacts", state.contacts);
  });
  std::vector<DropletMemory> own(state.memories.size());
  Deal(comm, own.size()).for_hand_of(comm.rank(), [&](std::size_t i) {
    own[i] = std::move(state.memories[i]);
  });
  state.memories = std::move(own);

  if (cells != state.flow->grid().cells()) state.flow = flow_on(setup, cells, comm);
  if (OpenSpace* open = state.flow->open_space()) {
    exchange_named(archive, [&](Packing& io) { io("long_waves", *open); });
  }
  return amplitudes;
}

}  // namespace

void exchange_state(Archive& archive, const Case& setup, State& state) {
  const std::vector<double> amplitudes = archive.is_reading() && archive.format_version() == 1
                                             ? read_format_1(archive, setup, state)
                                             : exchange_replicated(archive, setup, state);
  Flow& flow = state.flow->short_waves();
  for (const auto& [name, field] : flow.state()) archive.field(name, flow.grid(), *field);
  if (state.masses) {
    std::vector<double> rows = state.masses->rows();
    archive.distributed("mass_markers", rows, MassMarkers::kRowWidth);
    if (archive.is_reading()) state.masses->restore(rows);
  }
  if (!archive.is_reading()) return;

  if (state.droplets.size() != setup.droplets.size()) {
    throw RunError("the stored state has another number of droplets than the case");
  }
  flow.restored();
  if (amplitudes == amplitudes_of(setup, state)) return;
  state.control.begin_anew();
  state.rest.disturb(state.control.time());
}

}  // namespace sonodrop
