// Benchmarks that report the peak memory of the whole process.

#include <fmt/format.h>

#include <algorithm>

#include "benchmarks.hpp"
#include "cases.hpp"
#include "measure.hpp"
#include "sonodrop/acoustics/radiation.hpp"
#include "sonodrop/flow/planning.hpp"

namespace sonodrop::bench {

void memory(const Communicator& world, int side, SolverKind solver) {
  const Case setup = single_droplet(side, solver);
  Simulation simulation(setup, world);
  // Outputs between steps are what fragments the heap.
  for (int i = 0; i < 3; ++i) {
    simulation.step(setup.time.end);
    for (const auto quantity :
         {CellQuantity::velocity, CellQuantity::pressure, CellQuantity::vorticity}) {
      static_cast<void>(simulation.cells(quantity));
    }
  }
  const double peak = peak_bytes();
  const double cells = cube(side);
  Table table("Peak resident memory of three steps, each with an output",
              {"Grid", "Solver", "Ranks", "Largest rank, MB", "All ranks, B per cell",
               "Estimate for the flow, B per cell"});
  table.add({cubed(side), name_of(simulation.solver()), std::to_string(world.size()),
             figure(world.max(peak) / 1e6), figure(world.sum(peak) / cells),
             figure(flow_bytes(solver, setup.domain.cells, 3, world.size()) / cells)});
  table.print(world);
}

void forces(const Communicator& world, int droplets) {
  const Case setup = droplet_cloud(droplets);
  std::vector<Scatterer> scatterers;
  scatterers.reserve(droplets);
  for (const Droplet& droplet : setup.droplets) {
    scatterers.push_back({droplet.position, Shape::spheroid(droplet.radius, 1), droplet.fluid});
  }
  const double start = wall_seconds();
  const double cpu = cpu_seconds_of([&] {
    RadiationSolver solver(setup.medium.fluid, setup.sound.value_or(Sound{}), world, false);
    solver.solve(scatterers);
    static_cast<void>(solver.loads(std::vector<int>(droplets, 0)));
  });
  Table table("Acoustic forces on a random cloud",
              {"Droplets", "Ranks", "Wall time, s", "Processor time, s", "Largest rank, MB"});
  table.add({std::to_string(droplets), std::to_string(world.size()), figure(wall_seconds() - start),
             figure(world.max(cpu)), figure(world.max(peak_bytes()) / 1e6)});
  table.print(world);
}

}  // namespace sonodrop::bench
