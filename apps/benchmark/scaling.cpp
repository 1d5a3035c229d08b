// Counts do not depend on the hardware, so the ranks may outnumber the cores.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "benchmarks.hpp"
#include "case/case_cuts.hpp"
#include "cases.hpp"
#include "cost_model.hpp"
#include "flow/layout.hpp"
#include "measure.hpp"
#include "sonodrop/flow/flow.hpp"
#include "sonodrop/flow/planning.hpp"

namespace sonodrop::bench {
namespace {

using Cuts = Partition::Cuts;

constexpr int kFirstSteps = 2;  // which set up tables, and are left out
constexpr int kSteps = 10;

/// Of the mean rank, for one of `times` that `work` is called. The time is that of the least
/// disturbed call, since the model takes differences of such times.
Traffic mean_traffic(const Communicator& comm, int times, const std::function<void()>& work) {
  Traffic mean;
  mean.work = INFINITY;
  for (int i = 0; i < times; ++i) {
    const Traffic call = traffic_of(work);
    for (const auto count :
         {&Traffic::messages, &Traffic::bytes, &Traffic::collectives, &Traffic::collective_bytes}) {
      mean.*count += comm.sum(call.*count) / comm.size() / times;
    }
    mean.work = std::min(mean.work, comm.sum(call.work) / comm.size());
  }
  return mean;
}

std::vector<std::string> beside_formula(const Traffic& counted, const Traffic& formula,
                                        double times = 1) {
  return {fmt::format("{:.0f} ({:.0f})", counted.messages, times * formula.messages),
          fmt::format("{} ({})", figure(counted.bytes / 1e6), figure(times * formula.bytes / 1e6))};
}

struct Solve {
  Traffic traffic;
  int iterations = 0;
};

/// One flow solve as a step makes it, without a useful first guess.
Solve count_solve(const Communicator& comm, SolverKind solver, const Cuts& cuts) {
  Flow flow({3, cells_of(cuts), 1, 1, 1, FlowModel::stokes, solver, true, cuts}, comm);
  const auto solve = [&] {
    flow.begin_response(StepWeights(1));
    if (comm.is_root()) flow.force()[0][flow.grid().index(0, 0, 0)] += 1;
    flow.gather_force_nearby();
    flow.solve();
  };
  const bool is_quick = solver == SolverKind::fft;
  if (is_quick) solve();
  return {mean_traffic(comm, is_quick ? kSteps : 1, solve), flow.iterations()};
}

/// The blocks nearest to a square across y and z, as many ranks take them.
Cuts pencils_of(const Index3& cells, int ranks) {
  const auto oblongness = [](const Index3& b) {
    return std::pair(b[0], std::abs(b[1] - b[2] - 1));
  };
  return even_cuts(cells, std::ranges::min(fft_blocks(cells, ranks), {}, oblongness));
}

void count_solves(const Communicator& world, int side, Rates& rates) {
  const Index3 cells{side, side, side};
  Table table(fmt::format("Traffic of the mean rank in one flow solve on {}", cubed(side)),
              {"Solver", "Blocks", "Messages (formula)", "MB sent (formula)"});
  const auto add_row = [&](SolverKind solver, int ranks, const Cuts& cuts) {
    Solve solve;
    on_ranks(world, ranks, [&](const auto& comm) { solve = count_solve(comm, solver, cuts); });
    const auto counts = beside_formula(solve.traffic, flow_traffic(solver, cuts, solve.iterations));
    if (ranks > 1) table.add({name_of(solver), name_of(cuts), counts[0], counts[1]});
    rates.iterations = solve.iterations;
    return ranks * solve.traffic.work / cube(side);
  };
  double alone = 0;
  for (const int ranks : rank_counts(world)) {
    if (!fft_is_built() || !fft_can_use(cells, ranks)) continue;
    const Cuts usual = decompose(SolverKind::fft, cells, 3, ranks);
    double work = add_row(SolverKind::fft, ranks, usual);
    if (ranks == 1) alone = work;
    if (const Cuts pencils = pencils_of(cells, ranks); pencils != usual) {
      work = add_row(SolverKind::fft, ranks, pencils);
    }
    rates.pencils_per_cell = std::max(0.0, work - alone);
  }
  for (const int ranks : rank_counts(world)) {
    const SolverKind solver = SolverKind::multigrid;
    const double work = add_row(solver, ranks, decompose(solver, cells, 3, ranks));
    if (ranks == 1) rates.multigrid_per_cell = work;
  }
  table.print(world);
}

/// A lattice on a grid so coarse that the droplets are most of its work.
Case crowd_of(const Index3& count) {
  constexpr int kCoarsening = 4;
  Case setup = droplet_lattice(count);
  for (int& cells : setup.domain.cells) cells /= kCoarsening;
  setup.domain.spacing *= kCoarsening;
  return setup;
}

/// The first adaptive steps are short, and need one flow solve each. These bring the droplets
/// together at once, and need about four, as adaptive steps then do.
Case with_long_steps(Case setup) {
  setup.time.step = 2e-3;
  return setup;
}

/// A simulation past its first steps.
struct Run {
  Simulation simulation;
  double end;
  std::int64_t first_solves = 0;

  Run(const Case& setup, const Communicator& comm)
      : simulation(with_long_steps(setup), comm), end(setup.time.end) {
    for (int i = 0; i < kFirstSteps; ++i) simulation.step(end);
    first_solves = simulation.flow_solves();
  }

  [[nodiscard]] double solves_per_step() const {
    return static_cast<double>(simulation.flow_solves() - first_solves) /
           static_cast<double>(simulation.steps() - kFirstSteps);
  }

  StepCost timed_steps() {
    StepCost cost;
    for (int i = 0; i < kSteps; ++i) cost.add_step(simulation, end);
    return cost;
  }
};

/// Sets the rates that come of sharing the droplets. Their work on all P ranks together is
/// shared + P replicated.
void count_steps(const Communicator& world, const Case& crowd, Rates& rates) {
  const auto droplets = static_cast<double>(crowd.droplets.size());
  const Index3& cells = crowd.domain.cells;
  Table table(fmt::format("Traffic of the mean rank in one step of {} droplets on {}", droplets,
                          cubed(cells[0])),
              {"Ranks", "Blocks", "Flow solves", "Messages (the flow's formula)",
               "MB sent (the flow's formula)", "Collectives", "MB in them"});
  double alone = 0;
  const auto count = [&](const Communicator& comm) {
    const int ranks = comm.size();
    Run run(crowd, comm);
    const SolverKind solver = run.simulation.solver();
    const Cuts cuts = cuts_for(crowd, cells, ranks).value_or(decompose(solver, cells, 3, ranks));
    const Traffic step = mean_traffic(comm, kSteps, [&] { run.simulation.step(run.end); });
    const double solves = run.solves_per_step();
    const auto [flow, iterations] = count_solve(comm, solver, cuts);
    const auto besides_flow = [&, flow = flow](double Traffic::*part) {
      return std::max(0.0, step.*part - solves * flow.*part);
    };
    const double work = ranks * besides_flow(&Traffic::work);
    if (ranks == 1) {
      alone = work;
      return;
    }
    const auto counts = beside_formula(step, flow_traffic(solver, cuts, iterations), solves);
    table.add({std::to_string(ranks), name_of(cuts), figure(solves), counts[0], counts[1],
               fmt::format("{:.0f}", step.collectives), figure(step.collective_bytes / 1e6)});
    rates.replicated_per_droplet = std::max(0.0, work - alone) / (ranks - 1) / droplets;
    rates.collectives = besides_flow(&Traffic::collectives);
    rates.collective_bytes_per_droplet = besides_flow(&Traffic::collective_bytes) / droplets;
    rates.exchanges = besides_flow(&Traffic::messages) / (ranks - 1);
    rates.exchanged_bytes_per_droplet = besides_flow(&Traffic::bytes) * ranks / droplets;
  };
  for (const int ranks : rank_counts(world)) on_ranks(world, ranks, count);
  table.print(world);
}

/// On one rank, at the model's resolution.
void time_lattice(int row, Rates& rates) {
  Run run(droplet_lattice({row, row, row}), Communicator());
  StepCost cost = run.timed_steps();
  cost.cpu *= cost.fastest * cost.steps / cost.wall;  // as if no step had been disturbed
  const double flow = cost.cpu_in({Stage::advect, Stage::solve});
  const double markers = cost.cpu_in({Stage::spread, Stage::interpolate});
  rates.solves = run.solves_per_step();
  rates.fft_per_cell = flow / cube(kCellsPerSite * row);
  rates.markers_per_droplet = markers / cube(row);
  rates.surface_per_droplet =
      (cost.cpu / kSteps - flow - markers - cost.cpu_in({Stage::acoustics})) / cube(row);
}

/// A power of the number of droplets, through a cubic crowd and one twice as large.
double acoustics_of(double droplets, int row) {
  const auto seconds = [](const Index3& count) {
    return Run(crowd_of(count), Communicator()).timed_steps().cpu_in({Stage::acoustics});
  };
  const double more = seconds({2 * row, row, row});
  const double power = std::clamp(std::log2(more / seconds({row, row, row})), 1.0, 2.0);
  return more * std::pow(droplets / (2 * cube(row)), power);
}

}  // namespace

void scaling(const Communicator& world, const ScalingOptions& options) {
  const int crowd_row = 2 * options.row;
  Rates rates;
  count_solves(world, kCellsPerSite * options.row, rates);
  count_steps(world, crowd_of({crowd_row, crowd_row, crowd_row}), rates);
  on_ranks(world, 1, [&](const Communicator&) {
    time_lattice(options.row, rates);
    rates.acoustics = acoustics_of(options.droplets, crowd_row);
  });
  if (world.is_root()) print_model(world, rates, options);
}

}  // namespace sonodrop::bench
