// Droplets that evaporate, in still air, in a stream and in sound.

#include <algorithm>

#include "real_cases.hpp"
#include "sonodrop/simulation/advice.hpp"

namespace sonodrop::test {
namespace {

using std::numbers::pi;

constexpr double kGasConstant = 8.314462618;
constexpr double kAtmosphere = 101325;
constexpr Vapour kAcetone{0.058079, 24662, 539224, 1.0269e-5};

Case in_still_air(double radius, double humidity) {
  Case setup = evaporating(real_case(kAir, kWater, radius, 0.072), humidity);
  setup.domain.gravity = 0;
  setup.time.start = Start::rest;
  setup.time.end = 1e6;
  return setup;
}

DryingReport drying_of(const Case& setup, std::size_t droplet = 0) {
  return Simulation(setup, Communicator::world()).droplets()[droplet].drying.value();
}

/// A sphere that has cooled in still air.
struct WetBulb {
  WetBulb(const Case& setup, double ambient) : temperature(setup.medium.temperature) {
    const Vapour& vapour = *setup.droplets[0].vapour;
    const double air = setup.medium.temperature;
    double flux = 0;  // over 4 pi R
    for (int iteration = 0; iteration < 500; ++iteration) {
      const double film = (air + temperature) / 2;
      const double surface = vapour.pressure * std::exp(vapour.latent_heat * vapour.molar_mass /
                                                        kGasConstant * (1 / air - 1 / temperature));
      flux = vapour.molar_mass * kAtmosphere * vapour.diffusivity * std::pow(film / air, 1.75) /
             (kGasConstant * film) * std::log((kAtmosphere - ambient) / (kAtmosphere - surface));
      temperature += 0.05 * (air - vapour.latent_heat * flux / *setup.medium.thermal.conductivity -
                             temperature);
    }
    slope = -2 * flux / setup.droplets[0].fluid.density;
  }

  double temperature;
  double slope = 0;  ///< of R^2 against time
};

struct Sample {
  double time;
  DropletReport droplet;
};

std::vector<Sample> life_of(const Case& setup) {
  Simulation simulation(setup, Communicator::world());
  std::vector<Sample> life{{0, simulation.droplets()[0]}};
  while (!simulation.is_dry() && simulation.time() < setup.time.end && life.size() <= 500) {
    simulation.step(setup.time.end);
    life.push_back({simulation.time(), simulation.droplets()[0]});
  }
  report("steps", static_cast<double>(simulation.steps()));
  EXPECT_LE(life.size(), 500);
  return life;
}

/// Of the rate, by the parabola through each three samples.
double evaporated(const std::vector<Sample>& life) {
  const auto rate = [&](std::size_t n) { return life[n].droplet.drying->evaporation_rate; };
  const auto slope = [&](std::size_t n) {
    return (rate(n) - rate(n - 1)) / (life[n].time - life[n - 1].time);
  };
  double mass = 0;
  for (std::size_t n = 1; n < life.size(); ++n) {
    const double step = life[n].time - life[n - 1].time;
    const double bend = n > 1 ? (slope(n) - slope(n - 1)) / (life[n].time - life[n - 2].time) : 0;
    mass += step * (rate(n) + rate(n - 1)) / 2 - bend * cube(step) / 6;
  }
  return mass;
}

void expect_mass_balance(const Case& setup, const std::vector<Sample>& life) {
  const double lost = life.front().droplet.volume - life.back().droplet.volume;
  EXPECT_LT(miss("mass lost", setup.droplets[0].fluid.density * lost, evaporated(life)), 1e-3);
}

double figure_of(const Case& setup, const std::string& label) {
  const std::vector<Figure> figures = advise(setup, 1).figures;
  const auto figure = std::ranges::find(figures, label, &Figure::label);
  return figure == figures.end() ? NAN : figure->value;
}

bool warns_of(const std::vector<std::string>& warnings, const std::string& word) {
  return std::ranges::any_of(warnings, [&](const std::string& warning) {
    return warning.find(word) != std::string::npos;
  });
}

void expect_square_law(const Case& setup, double ambient) {
  const WetBulb exact(setup, ambient);
  const std::vector<Sample> life = life_of(setup);
  const Sample& late = *std::ranges::find_if(
      life, [&](const Sample& sample) { return sample.time > 0.4 * life.back().time; });
  const DropletReport& last = life.back().droplet;
  EXPECT_LT(
      miss("slope of R^2",
           (square(last.radius) - square(late.droplet.radius)) / (life.back().time - late.time),
           exact.slope),
      5e-4);
  EXPECT_NEAR(report("off the wet bulb", last.drying->temperature - exact.temperature), 0, 5e-3);
  EXPECT_LT(miss("last volume", last.volume, 0.01 * life.front().droplet.volume), 1e-3);
  expect_mass_balance(setup, life);
  EXPECT_NEAR(figure_of(setup, "wet-bulb temperature in still air"), exact.temperature, 1e-6);
  EXPECT_LT(miss("lifetime", figure_of(setup, "lifetime in still air"),
                 (square(last.radius) - square(setup.droplets[0].radius)) / exact.slope),
            1e-3);
}

TEST(Drying, FollowsTheSquareLawAtTheWetBulb) {
  const Case setup = in_still_air(5e-4, 0.4);
  expect_square_law(setup, 0.4 * setup.droplets[0].vapour->pressure);
}

TEST(LongDrying, FollowsItWithStrongStefanFlow) {
  Case setup = in_still_air(3e-5, 0.4);
  setup.droplets[0].vapour = kAcetone;
  expect_square_law(setup, 0);
}

TEST(Drying, GivesASpheroidItsCapacitance) {
  Case setup = in_still_air(1e-3, 0.4);
  setup.time.start = Start::initial;
  setup.droplets[0].aspect_ratio = 2;
  const double width = std::cbrt(2);
  const DryingReport drying = drying_of(setup);
  EXPECT_LT(miss("Sherwood", drying.sherwood, 2 * width * std::sqrt(0.75) / std::acos(0.5)), 1e-3);
  EXPECT_NEAR(drying.nusselt, drying.sherwood, 1e-9);
}

TEST(Drying, ShieldsAPairOfOneLiquidButNotOfTwo) {
  Case setup = in_still_air(1e-3, 0.4);
  setup.time.start = Start::initial;
  setup.droplets.push_back(setup.droplets[0]);
  setup.droplets[1].position = 4e-3 * normalized({1, 2, 3});
  const double beta = std::acosh(2);
  double images = 0;
  for (int n = 1; n < 30; ++n)
    images += (n % 2 == 1 ? 2 : -2) * std::sinh(beta) / std::sinh(n * beta);
  Simulation simulation(setup, Communicator::world());
  EXPECT_LT(miss("Sherwood", simulation.droplets()[1].drying->sherwood, images), 0.01);

  EXPECT_FALSE(warns_of(simulation.take_warnings(), "jet"));

  // Far away, the vapour is that of both fluxes from one point.
  const double saturated = setup.droplets[0].vapour->pressure;
  const double excess = simulation.vapour_at(std::array{Vec3{0.5, 0, 0}})[0] - 0.4 * saturated;
  EXPECT_LT(miss("vapour", excess, images * 0.6 * saturated * 1e-3 / 0.5), 0.01);

  setup.droplets[1].vapour = kAcetone;
  const DryingReport unlike = drying_of(setup);
  EXPECT_NEAR(unlike.sherwood, 2, 1e-6);
  EXPECT_LT(miss("Nusselt", unlike.nusselt, images), 0.01);
}

TEST(Drying, EndsASolutionWhereRaoultsLawDoes) {
  Case setup = in_still_air(2e-4, 0.7);
  const Solute solute{0.1, 0.18016, 1540};
  setup.droplets[0].solute = solute;
  const std::vector<Sample> life = life_of(setup);
  // The volumes of 1 kg at the start, and at the end, when 70% of its molecules are water.
  const double first = 0.9 / kWater.density + 0.1 / solute.density;
  const double last =
      0.1 / solute.molar_mass * 0.7 / 0.3 * 0.018015 / kWater.density + 0.1 / solute.density;
  EXPECT_LT(
      miss("last volume", life.back().droplet.volume / life.front().droplet.volume, last / first),
      1e-3);
  expect_mass_balance(setup, life);
}

// For a small difference, the temperature relaxes at the rate 3 (k + L dj/dT) / (rho c R^2).
TEST(Drying, CondensesOnAColdDrop) {
  Case setup = in_still_air(1e-3, 1);
  const double air = setup.medium.temperature;
  const Droplet& droplet = setup.droplets[0];
  const Vapour& vapour = *droplet.vapour;
  const double flux_slope = square(vapour.molar_mass / (kGasConstant * air)) * vapour.diffusivity *
                            vapour.latent_heat * vapour.pressure / air /
                            (1 - vapour.pressure / kAtmosphere);
  const double conductance = *setup.medium.thermal.conductivity + vapour.latent_heat * flux_slope;
  const double capacity = kWater.density * *droplet.thermal.heat_capacity;
  setup.droplets[0].temperature = air - 0.2;
  setup.time.end = capacity * square(droplet.radius) / (3 * conductance);
  const std::vector<Sample> life = life_of(setup);
  const double warming = life.back().droplet.drying->temperature - (air - 0.2);
  EXPECT_LT(miss("warming", warming, 0.2 * (1 - std::exp(-1))), 0.01);
  EXPECT_LT(miss("growth", life.back().droplet.volume / life.front().droplet.volume - 1,
                 *droplet.thermal.heat_capacity * warming * flux_slope / conductance),
            0.01);
}

/// Both Sherwood numbers of a row come from one run: the heat is given the second diffusivity.
DryingReport drying_in(Case setup) {
  setup = evaporating(std::move(setup), 0.4);
  setup.droplets[0].vapour->diffusivity = 25e-6;
  setup.medium.thermal.conductivity =
      8e-6 * setup.medium.fluid.density * *setup.medium.thermal.heat_capacity;
  return drying_of(setup);
}

DryingReport expect_sherwood_numbers(const Row& row) {
  const DryingReport drying = drying_in(held_drop(row));
  report("amplitude", row.at("amplitude"));
  EXPECT_LT(miss("at 25 mm^2/s", drying.sherwood, row.at("sherwood_25e-6")), 0.02);
  EXPECT_LT(miss("at 8 mm^2/s", drying.nusselt, row.at("sherwood_8e-6")), 0.02);
  return drying;
}

void expect_any_axis(const Row& row, const DryingReport& upright) {
  Case setup = held_drop(row);
  setup.sound->waves[0].direction = {1, 2, 3};
  const DryingReport oblique = drying_in(setup);
  EXPECT_LT(miss("oblique", oblique.sherwood, upright.sherwood), 0.005);
  EXPECT_LT(miss("oblique", oblique.nusselt, upright.nusselt), 0.005);
}

void expect_any_axis(const Row& row) { expect_any_axis(row, expect_sherwood_numbers(row)); }

TEST(Drying, MatchesTheSpectralSolutionInStreaming) {
  expect_any_axis(read_table("steady_streaming.csv")[0]);
}

TEST(LongDrying, MatchesItsOtherRows) {
  const auto rows = read_table("steady_streaming.csv");
  for (const int row : {3, 1, 4}) expect_any_axis(rows[row]);
  for (const int row : {5, 2}) expect_sherwood_numbers(rows[row]);
}

// The table's fastest streaming, about its viscous drop, whose interior is stable.
TEST(LongDrying, IsTheSameAboutAnObliqueAxisAtSixKilopascals) {
  Row row = read_table("steady_streaming.csv")[4];
  row.at("amplitude") = 6000;
  expect_any_axis(row, drying_in(held_drop(row)));
}

// inner_stability.py finds a growing mode in the water drop from 5 kPa.
TEST(Drying, WarnsWhereTheFlowInsideIsUnstable) {
  for (const Row& row : read_table("steady_streaming.csv")) {
    EXPECT_EQ(warns_of(advise(held_drop(row), 1).warnings, "the flow inside"),
              row.at("droplet_viscosity") < 2e-3 && row.at("amplitude") >= 5000)
        << row.at("amplitude");
  }
}

// In saturated air, the heat of the sound leaves by conduction and evaporation together. A thin
// layer on a heavy sphere absorbs 3/2 pi R^2 rho omega delta U^2.
TEST(Drying, TakesUpTheHeatOfTheSound) {
  Case setup = in_still_air(1e-3, 1);
  setup.sound = viscous_wave(1e4, 200);
  setup.time.end = 0.01;
  const double omega = 2 * pi * setup.sound->frequency;
  const double layer = std::sqrt(2 * kAir.viscosity / (kAir.density * omega));
  const double power = 1.5 * pi * 1e-6 * kAir.density * omega * layer * (1 + layer / 1e-3) *
                       square(200 / (kAir.density * kAir.sound_speed));
  const double warming =
      life_of(setup).back().droplet.drying->temperature - setup.medium.temperature;
  EXPECT_LT(miss("heat",
                 warming * kWater.density * sphere_volume(1e-3) *
                     *setup.droplets[0].thermal.heat_capacity,
                 power * setup.time.end),
            0.03);
}

// Beard and Pruppacher's fit to their wind tunnel, below X = 1.4.
TEST(LongDrying, VentilatesAFallingDrop) {
  Case setup = evaporating(real_case(kAir, kWater, 55e-6, 0.072), 0.98);
  setup.time.end = 0.2;
  const DropletReport droplet = life_of(setup).back().droplet;
  const double viscosity = kAir.viscosity / kAir.density;
  const double reynolds =
      report("Reynolds", 2 * droplet.radius * norm(droplet.velocity) / viscosity);
  const double x =
      std::sqrt(reynolds) * std::cbrt(viscosity / setup.droplets[0].vapour->diffusivity);
  EXPECT_NEAR(reynolds, 2, 0.2);
  EXPECT_LT(miss("ventilation", droplet.drying->sherwood / 2, 1 + 0.108 * square(x)), 0.05);
}

Case levitated_water(double radius, double amplitude, double humidity) {
  Case setup = in_still_air(radius, humidity);
  setup.domain.gravity = 9.81;
  setup.sound = viscous_wave(4e4, amplitude);
  return setup;
}

TEST(LongDrying, PassesThroughTheRestingStateOfEachSize) {
  const Case setup = levitated_water(7.8e-4, 2800, 0.4);
  const std::vector<Sample> life = life_of(setup);
  expect_mass_balance(setup, life);
  EXPECT_LT(miss("lifetime", figure_of(setup, "lifetime in this sound, roughly"), life.back().time),
            0.1);
  const DropletReport& last = life.back().droplet;
  Case small = levitated_water(last.radius, 2800, 0.4);
  small.droplets[0].temperature = last.drying->temperature;
  const DropletReport resting = Simulation(small, Communicator::world()).droplets()[0];
  EXPECT_LT(miss("height", last.position.z, resting.position.z), 1e-3);
  EXPECT_LT(miss("x2", last.x2, resting.x2), 1e-3);
  EXPECT_LT(miss("Sherwood", last.drying->sherwood, resting.drying->sherwood), 1e-3);
}

TEST(LongDrying, WarnsOfADropInTheJetFromTheNextNode) {
  Case setup = levitated_water(5e-4, 2800, 0.4);
  setup.droplets.emplace_back(Droplet(setup.droplets[0])).position.z = kAir.sound_speed / 8e4;
  Simulation simulation(setup, Communicator::world());
  report("Sherwood", simulation.droplets()[0].drying->sherwood);
  EXPECT_TRUE(warns_of(simulation.take_warnings(), "jet"));
}

TEST(Drying, WarnsOfWhatIsLeftOut) {
  const auto warns = [](const Case& setup, const std::string& word) {
    return warns_of(advise(setup, 1).warnings, word);
  };
  const Case plain = in_still_air(2e-5, 0.4);
  EXPECT_TRUE(advise(plain, 1).warnings.empty());
  EXPECT_TRUE(warns(in_still_air(1e-3, 0.4), "Marangoni"));
  EXPECT_TRUE(warns(levitated_water(7.8e-4, 2800, 0.4), "vessel's own streaming"));
  Case setup = plain;
  setup.droplets[0].vapour = kAcetone;
  EXPECT_TRUE(warns(setup, "take up water"));
  setup.medium.humidity = 0;
  EXPECT_FALSE(warns(setup, "take up water"));
  setup = plain;
  setup.droplets[0].solute = {0.05, 0.05844, 2165};
  EXPECT_TRUE(warns(setup, "crust"));
  setup = plain;
  setup.droplets[0].temperature = 360;
  EXPECT_TRUE(warns(setup, "boiling"));
  setup = plain;
  setup.medium.temperature = 276;
  setup.droplets[0].vapour->pressure = 750;
  EXPECT_TRUE(warns(setup, "freezing"));
}

// The thermal layers shrink beside the radius as it grows.
TEST(Drying, WarnsOfHeatConductionInTheSoundForSmallDroplets) {
  Case setup = real_case(kWater, {922.6, 0.0574, 1445}, 1e-6, 0.03);
  setup.medium.thermal = {4184, 0.598, 2.07e-4};
  setup.droplets[0].thermal = {2058, 0.166, 7.05e-4};
  setup.sound = viscous_wave(1e6, 1e5);
  EXPECT_TRUE(warns_of(force_warnings(setup), "heat conduction"));
  setup.droplets[0].radius = 5e-5;
  EXPECT_FALSE(warns_of(force_warnings(setup), "heat conduction"));
}

}  // namespace
}  // namespace sonodrop::test
