// The series behind the solver's results.

#include <gtest/gtest.h>

#include <random>

#include "acoustics/cases.hpp"
#include "acoustics/group/group_system.hpp"
#include "acoustics/worst_error.hpp"

namespace sonodrop::test {
namespace {

template <class Number>
Complex field_at(const Series& series, const RadialWaves<Number>& waves, const Vec3& direction) {
  HarmonicValues harmonics(3, static_cast<int>(waves.value.size()) - 1);
  harmonics.evaluate(spherical_frame(3, direction));
  Complex sum;
  for (int i = 0; i < std::ssize(series); ++i) {
    sum += series[i] * waves.value[harmonic_degree(3, i)] * harmonics.value()[i];
  }
  return sum;
}

TEST(Translation, ReproducesOutgoingWavesAboutAnotherCentre) {
  constexpr int kTargetDegree = 24;
  std::mt19937 random(7);
  std::uniform_real_distribution<double> uniform(-1, 1);
  const std::vector<Vec3> offsets{{0, 0, 3},   {0, 0, -2.5}, {2.5, 0, 0},
                                  {-1, 2, -2}, {40, -9, 17}, {1e-9, 0, 4}};
  for (const double k : {1e-3, 0.7, 5.0}) {
    std::vector<Series> sources;
    std::vector<Transfer> transfers;
    for (const Vec3& offset : offsets) {
      const int degree = 2 * static_cast<int>(sources.size());
      for (Complex& term : sources.emplace_back(harmonic_count(3, degree))) {
        term = {uniform(random), uniform(random)};
      }
      transfers.push_back({offset, 0.8, sources.back(), degree, kTargetDegree});
    }
    Series incoming(harmonic_count(3, kTargetDegree));
    Translator(k).add(transfers, 1.2, incoming);

    const Vec3 x{0.3, -0.2, 0.35};
    Complex expected;
    for (const Transfer& transfer : transfers) {
      RadialWaves<Complex> outgoing;
      const Vec3 from_source = x + transfer.offset;
      outgoing_waves(k * 0.8, norm(from_source) / 0.8, transfer.source_degree, outgoing);
      expected +=
          field_at({transfer.scattered.begin(), transfer.scattered.end()}, outgoing, from_source);
    }
    RadialWaves<double> regular;
    regular_waves(k * 1.2, norm(x) / 1.2, kTargetDegree, regular);
    EXPECT_LT(std::abs(field_at(incoming, regular, x) / expected - 1.0), 1e-13) << k;
  }
}

TEST(Energy, EachDropletScattersAllThatItTakesFromTheSound) {
  const Shape lump = shape_from(4, [](const Vec3& u) { return 1e-3 * lumpy(u); });
  WorstError error("imbalance", 1e-7);
  for (const double size : {0.2, 1.5}) {
    Sound sound = sound_of_size(kWater, size);
    sound.waves.push_back({WaveKind::travelling, 2e3, {1, 0.5, -0.3}, {}, 0.8});
    const IncidentField field(kWater, sound);
    std::vector<Body> bodies;
    for (const Fluid& fluid : {Fluid{2500, 4000}, Fluid{700, 900}, kAir}) {
      const Vec3 centre = turned({2e-3, 0, 1e-3}, 2.1 * bodies.size());
      bodies.push_back({centre, lump, fluid, 1.1e-3, lump, 14, {}, {}, {}});
    }
    SolverCache cache(field.wavenumber());
    GroupSystem(bodies, field, 1e-6, {}, cache).solve();

    for (const Body& body : bodies) {
      const auto radiation = radiation_factors(field.wavenumber() * body.radius(), body.degree);
      double taken = 0;
      double scattered = 0;
      for (int i = 0; i < std::ssize(body.scattered); ++i) {
        const int l = harmonic_degree(3, i);
        taken += (2 * l + 1) * (body.scattered[i] * std::conj(body.incoming[i])).imag();
        scattered += (2 * l + 1) * radiation[l] * std::norm(body.scattered[i]);
      }
      error.check(std::abs(taken / scattered - 1));
    }
  }
}

}  // namespace
}  // namespace sonodrop::test
