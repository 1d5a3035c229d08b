// The cost of a step: for one droplet, across ranks, and as droplets are added.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "benchmarks.hpp"
#include "cases.hpp"
#include "fft_floor.hpp"
#include "measure.hpp"

namespace sonodrop::bench {
namespace {

/// What is compared takes turns of this many steps, so that both meet the same load.
constexpr int kStepsPerTurn = 20;

/// The first steps touch new memory and solve for the sound from nothing.
constexpr int kWarmUpSteps = 2;

struct Levitation {
  StepCost cost;
  double simulated = 0;
  std::array<double, 2> floors{};  ///< on three fields and on one; 0 without FFTW
};

Levitation levitate(const Communicator& comm, int side, SolverKind solver, int max_steps) {
  const Case setup = single_droplet(side, solver);
  Simulation simulation(setup, comm);
  const std::array floors{make_fft_floor(side, 3), make_fft_floor(side, 1)};
  std::array<std::vector<double>, 2> samples;
  Levitation run;
  while (simulation.time() < setup.time.end && run.cost.steps < max_steps) {
    for (int i = 0; i < 2 && floors[i] && run.cost.steps % kStepsPerTurn == 0; ++i) {
      samples[i].push_back(median({floors[i](), floors[i](), floors[i]()}));
    }
    run.cost.add_step(simulation, setup.time.end);
  }
  run.simulated = simulation.time();
  for (int i = 0; i < 2 && floors[i]; ++i) run.floors[i] = median(samples[i]);
  return run;
}

double unstaged(const StepCost& cost) {
  return cost.wall - std::accumulate(cost.stages.begin(), cost.stages.end(), 0.0);
}

Simulation warmed_up(const Case& setup, const Communicator& comm) {
  Simulation simulation(setup, comm);
  for (int i = 0; i < kWarmUpSteps; ++i) simulation.step(setup.time.end);
  return simulation;
}

/// An entry for each step.
struct RaftCost {
  std::vector<double> whole;  ///< processor time, s
  std::vector<double> sound;
  std::vector<double> solves;
  double bytes = 0;

  void add_step(Simulation& simulation, const Case& setup) {
    const std::int64_t before = simulation.flow_solves();
    StepCost cost;
    cost.add_step(simulation, setup.time.end);
    whole.push_back(cost.cpu);
    sound.push_back(cost.cpu_in({Stage::acoustics}));
    solves.push_back(static_cast<double>(simulation.flow_solves() - before));
  }
};

void compare_ranks(const Communicator& world, const Case& setup, int steps) {
  Simulation shared = warmed_up(setup, world);
  Simulation copy = warmed_up(setup, Communicator());
  std::optional<Simulation> alone;
  on_ranks(world, 1, [&](auto&) { alone = warmed_up(setup, Communicator()); });
  StepCost copies;
  StepCost one;
  StepCost all;
  double slowest_copies = 0;
  std::vector<double> shares;  // of the limit, by turn
  for (int done = 0; done < steps; done += kStepsPerTurn) {
    const int until = std::min(steps, done + kStepsPerTurn);
    const std::array earlier{slowest_copies, all.wall};
    on_ranks(world, 1, [&](auto&) {
      while (one.steps < until) one.add_step(*alone, setup.time.end);
    });
    check_mpi(MPI_Barrier(world.handle()), "MPI_Barrier");
    while (copies.steps < until) {
      const double before = copies.wall;
      copies.add_step(copy, setup.time.end);
      slowest_copies += world.max(copies.wall - before);
    }
    // Last, because a core that has just slept can be slow, and no rank of a real run sleeps.
    while (all.steps < until) all.add_step(shared, setup.time.end);
    shares.push_back((slowest_copies - earlier[0]) / world.size() / (all.wall - earlier[1]));
  }
  Table table(fmt::format("{} droplets on {}: wall time of the mean step", setup.droplets.size(),
                          fmt::join(setup.domain.cells, "×")),
              {"", "1 rank, ms", fmt::format("{} ranks, ms", world.size()), "Speed-up"});
  const auto add = [&](const std::string& label, double serial, double parallel) {
    table.add({label, figure(1e3 * serial / steps), figure(1e3 * parallel / steps),
               figure(serial / parallel)});
  };
  for (std::size_t i = 0; i < kStageNames.size(); ++i) {
    add(fmt::format("`{}`", kStageNames[i]), one.stages[i], all.stages[i]);
  }
  add("The rest", unstaged(one), unstaged(all));
  add("Whole step", one.wall, all.wall);
  add("Fastest step, the least disturbed", steps * one.fastest, steps * all.fastest);
  // Cores share caches and memory, and a step is as slow as its slowest core, whatever the code.
  add("The machine's limit: independent runs", one.wall, slowest_copies / world.size());
  table.add(
      {"Share of that limit, median turn", "", "", fmt::format("{:.0f}%", 100 * median(shares))});
  table.print(world);
}

}  // namespace

void floors(const Communicator& world) {
  Table table("Six transforms of 64³", {"Fields", "Processor time, ms"});
  on_ranks(world, 1, [&](auto&) {
    constexpr int kRounds = 4;
    for (const int fields : {3, 1}) {
      Floor floor(fields);
      for (int round = 0; round < kRounds; ++round) floor.sample();
      table.add({std::to_string(fields), figure(1e3 * floor.seconds())});
    }
  });
  table.print(world);
}

void step(const Communicator& world, const std::vector<int>& sides, SolverKind solver,
          int max_steps) {
  std::vector<Levitation> runs;
  std::vector<std::string> header{""};
  for (const int side : sides) {
    header.push_back(cubed(side));
    on_ranks(world, 1,
             [&](auto& comm) { runs.push_back(levitate(comm, side, solver, max_steps)); });
  }
  Table table("One droplet on one rank: processor time of the mean step", header);
  const auto add = [&](const std::string& label, const auto& value) {
    std::vector<std::string> row{label};
    for (const Levitation& run : runs) row.push_back(figure(value(run)));
    table.add(row);
  };
  const auto whole = [](const Levitation& run) { return run.cost.cpu / run.cost.steps; };
  for (std::size_t i = 0; i < kStageNames.size(); ++i) {
    add(fmt::format("`{}`, ms", kStageNames[i]),
        [i](auto& run) { return 1e3 * run.cost.cpu_in({static_cast<Stage>(i)}); });
  }
  add("The rest, ms",
      [&](auto& run) { return 1e3 * whole(run) * unstaged(run.cost) / run.cost.wall; });
  add("Whole step, ms", [&](auto& run) { return 1e3 * whole(run); });
  for (int i = 0; i < 2 && !runs.empty() && runs[0].floors[i] > 0; ++i) {
    const char* fields = i == 0 ? "three fields" : "one field";
    add(fmt::format("Six transforms of {}, ms", fields),
        [i](auto& run) { return 1e3 * run.floors[i]; });
    add("Step over that floor", [&](auto& run) { return whole(run) / run.floors[i]; });
  }
  add("Steps", [](auto& run) { return run.cost.steps; });
  add("Seconds for each simulated second", [](auto& run) { return run.cost.cpu / run.simulated; });
  table.print(world);
}

void speedup(const Communicator& world, int row, int steps) {
  compare_ranks(world, droplet_lattice({row, row, row}), steps);
  compare_ranks(world, raft_on_grid(4 * row), steps);
}

void growth(const Communicator& world, int row, int steps) {
  Table table("Growth at fixed droplets per cell, on one rank: processor time of the mean step",
              {"Droplets", "Cells", "Flow, ms", "Coupling, ms", "Acoustics, ms", "Whole step, ms",
               "Acoustic share"});
  on_ranks(world, 1, [&](const Communicator& comm) {
    std::vector<double> droplets;
    std::vector<double> n_log_n;
    std::array<std::vector<double>, 4> seconds;
    for (const Index3& count : {Index3{row, row, 2}, Index3{row, row, 5}, Index3{2 * row, row, 5},
                                Index3{2 * row, 2 * row, 5}}) {
      const Case setup = droplet_lattice(count);
      Simulation simulation = warmed_up(setup, comm);
      StepCost cost;
      for (int i = 0; i < steps; ++i) cost.add_step(simulation, setup.time.end);
      const double whole = cost.cpu / steps;
      const double flow = cost.cpu_in({Stage::advect, Stage::solve});
      const double sound = cost.cpu_in({Stage::acoustics});
      const std::array parts{flow, whole - flow - sound, sound, whole};

      std::vector<std::string> cells{std::to_string(setup.droplets.size()),
                                     fmt::format("{}", fmt::join(setup.domain.cells, "×"))};
      for (std::size_t i = 0; i < parts.size(); ++i) {
        seconds[i].push_back(parts[i]);
        cells.push_back(figure(1e3 * parts[i]));
      }
      cells.push_back(fmt::format("{:.0f}%", 100 * sound / whole));
      table.add(cells);
      droplets.push_back(static_cast<double>(setup.droplets.size()));
      n_log_n.push_back(droplets.back() * std::log(droplets.back()));
    }
    std::vector<std::string> fits{"Exponent",
                                  fmt::format("N log N: {:.2f}", exponent(droplets, n_log_n))};
    for (const auto& part : seconds)
      fits.push_back(fmt::format("{:.2f}", exponent(droplets, part)));
    table.add(fits);
  });
  table.print(world);
}

void rafts(const Communicator& world, int row, int steps) {
  Table table("An early step of a raft on one rank, for each droplet",
              {"Droplets", "Cells", "Flow solves a step", "Processor time, µs", "Acoustics, µs",
               "Peak memory, kB"});
  on_ranks(world, 1, [&](const Communicator& comm) {
    const double before = peak_bytes();
    const std::array setups{raft_on_grid(row), raft_on_grid(4 * row)};
    std::array<RaftCost, 2> rafts;
    const auto run_small = [&] {
      Simulation small = warmed_up(setups[0], comm);
      for (int i = 0; i < steps; ++i) rafts[0].add_step(small, setups[0]);
    };
    run_small();
    rafts[0].bytes = peak_bytes() - before;
    // They take turns, so that a busy host slows both alike.
    Simulation large = warmed_up(setups[1], comm);
    for (int i = 0; i < steps; ++i) {
      rafts[1].add_step(large, setups[1]);
      if (i == 0) rafts[1].bytes = peak_bytes() - before;
      run_small();
    }
    std::vector<std::array<double, 3>> costs;
    for (const int n : {0, 1}) {
      const auto count = static_cast<double>(setups[n].droplets.size());
      const auto& [whole, sound, bytes] = costs.emplace_back(std::array{
          median(rafts[n].whole) / count, median(rafts[n].sound) / count, rafts[n].bytes / count});
      table.add({std::to_string(setups[n].droplets.size()),
                 fmt::format("{}", fmt::join(setups[n].domain.cells, "×")),
                 figure(median(rafts[n].solves)), figure(1e6 * whole), figure(1e6 * sound),
                 figure(bytes / 1e3)});
    }
    const auto ratio = [&](int i) { return figure(costs[1][i] / costs[0][i]); };
    table.add({"Ratio", "", "", ratio(0), ratio(1), ratio(2)});
  });
  table.print(world);
}

}  // namespace sonodrop::bench
