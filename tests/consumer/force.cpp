// Prints the force (N) on a droplet an eighth of a wavelength below a pressure node.

#include <cstdio>
#include <sonodrop/acoustics/radiation.hpp>

int main() {
  using namespace sonodrop;
  const Fluid water{.density = 1000, .sound_speed = 1500};
  const Sound sound{.frequency = 2e6, .waves = {{.kind = WaveKind::standing, .amplitude = 1e5}}};
  const std::vector<Scatterer> droplets{{.centre = {0, 0, -93.75e-6},
                                         .shape = Shape::sphere(2e-6),
                                         .fluid = {.density = 1180, .sound_speed = 1500}}};
  RadiationSolver solver(water, sound);
  solver.solve(droplets);
  std::printf("%.9e\n", solver.loads(std::vector{0})[0].force.z);
}
