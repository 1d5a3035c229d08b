// Counts do not depend on the hardware, so the ranks may outnumber the cores.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "benchmarks.hpp"
#include "cases.hpp"
#include "cost_model.hpp"
#include "measure.hpp"
#include "sonodrop/flow/flow.hpp"
#include "sonodrop/flow/planning.hpp"

namespace sonodrop::bench {
namespace {

Traffic mean_over(const Communicator& comm, Traffic traffic) {
  for (double* value : {&traffic.messages, &traffic.bytes, &traffic.collectives,
                        &traffic.collective_bytes, &traffic.work}) {
    *value = comm.sum(*value) / comm.size();
  }
  return traffic;
}

/// Of the mean rank.
struct Sample {
  Traffic step;
  Traffic flow;  ///< alone, and without a useful first guess
  int iterations = 0;
  double droplet_work = 0;  ///< s, the step less the flow
};

Sample sample(const Communicator& comm, const Case& setup) {
  Sample result;
  Simulation simulation(setup, comm);
  Flow flow({3, setup.domain.cells, setup.domain.spacing, setup.medium.fluid.density,
             setup.medium.viscosity, FlowModel::navier_stokes, setup.flow.solver, true},
            comm);
  const auto flow_step = [&] {
    flow.begin_step(StepWeights(setup.time.end));
    if (comm.is_root()) flow.force()[0][flow.grid().index(0, 0, 0)] += 1;
    flow.solve();
  };
  const auto whole_step = [&] { simulation.step(setup.time.end); };
  for (int i = 0; i < 2; ++i) whole_step();
  flow_step();
  result.step = mean_over(comm, traffic_of(whole_step));
  result.flow = mean_over(comm, traffic_of(flow_step));
  result.iterations = flow.iterations();

  // On many ranks this difference is no larger than the drift of either time, so they alternate.
  const std::size_t pairs = setup.flow.solver == SolverKind::fft ? 21 : 1;
  std::vector<double> differences{result.step.work - result.flow.work};
  while (differences.size() < pairs) {
    const double whole = mean_over(comm, traffic_of(whole_step)).work;
    differences.push_back(whole - mean_over(comm, traffic_of(flow_step)).work);
  }
  result.droplet_work = median(differences);
  return result;
}

/// The acoustics and the coupling for each droplet, from one rank's steps on a lattice.
std::array<double, 2> cost_per_droplet(const Index3& count) {
  constexpr int kSteps = 3;
  const Case setup = droplet_lattice(count);
  Simulation simulation(setup, Communicator());
  simulation.step(setup.time.end);
  StepCost cost;
  for (int i = 0; i < kSteps; ++i) cost.add_step(simulation, setup.time.end);
  const double droplets = static_cast<double>(setup.droplets.size());
  return {cost.cpu_in({Stage::acoustics}) / droplets,
          (cost.cpu / kSteps - cost.cpu_in({Stage::acoustics, Stage::advect, Stage::solve})) /
              droplets};
}

/// Fits a N + b N^2 to the acoustics of the lattice and of one with four times the droplets.
void measure_droplet_rates(int row, Rates& rates) {
  const double few = cube(row);
  const auto [few_acoustics, coupling] = cost_per_droplet({row, row, row});
  const double many_acoustics = cost_per_droplet({2 * row, 2 * row, row})[0];
  rates.coupling_per_droplet = coupling;
  rates.acoustics_per_pair = std::max(0.0, (many_acoustics - few_acoustics) / (3 * few));
  rates.acoustics_per_droplet = std::max(0.0, few_acoustics - rates.acoustics_per_pair * few);
}

/// The droplets' work on all P ranks together is shared + P replicated.
void set_parallel_rates(const Sample& one, const Sample& all, int ranks, double droplets,
                        Rates& rates) {
  const double extra = ranks * all.droplet_work - one.droplet_work;
  rates.replicated_per_droplet = std::max(0.0, extra) / (ranks - 1) / droplets;
  rates.droplet_collectives = all.step.collectives - all.flow.collectives;
  rates.collective_bytes_per_droplet =
      (all.step.collective_bytes - all.flow.collective_bytes) / droplets;
}

}  // namespace

void scaling(const Communicator& world, const ScalingOptions& options) {
  const int side = kCellsPerSite * options.row;
  const double droplets = cube(options.row);
  Table table(fmt::format("Traffic of the mean rank in one step of {} droplets on {}", droplets,
                          cubed(side)),
              {"Solver", "Ranks", "Messages", "MB sent", "Collectives", "MB in them",
               "Flow alone: messages (formula)", "MB sent (formula)"});
  Rates rates;
  for (const SolverKind solver : {SolverKind::fft, SolverKind::multigrid}) {
    if (solver == SolverKind::fft && !fft_is_built()) continue;
    const Case setup = droplet_lattice({options.row, options.row, options.row}, solver);
    std::vector<Sample> samples;
    for (const int ranks : rank_counts(world)) {
      Sample& s = samples.emplace_back();
      on_ranks(world, ranks, [&](const Communicator& comm) { s = sample(comm, setup); });
      const Traffic formula = flow_traffic(solver, side, ranks, s.iterations);
      table.add({name_of(solver), std::to_string(ranks), fmt::format("{:.0f}", s.step.messages),
                 figure(s.step.bytes / 1e6), fmt::format("{:.0f}", s.step.collectives),
                 figure(s.step.collective_bytes / 1e6),
                 fmt::format("{:.0f} ({:.0f})", s.flow.messages, formula.messages),
                 fmt::format("{} ({})", figure(s.flow.bytes / 1e6), figure(formula.bytes / 1e6))});
    }
    const Sample& one = samples.front();
    (solver == SolverKind::fft ? rates.fft_per_cell : rates.multigrid_per_cell) =
        one.flow.work / cube(side);
    rates.iterations = one.iterations;
    // The flow's own cost must subtract out, and multigrid's varies with its first guess.
    if (solver == SolverKind::fft || !fft_is_built()) {
      set_parallel_rates(one, samples.back(), world.size(), droplets, rates);
    }
  }
  table.print(world);
  on_ranks(world, 1, [&](const Communicator&) { measure_droplet_rates(options.row, rates); });
  if (world.is_root()) print_model(world, rates, options);
}

}  // namespace sonodrop::bench
