// The stepper's parts, each alone and against a closed form.

#include <gtest/gtest.h>

#include <numbers>
#include <numeric>
#include <random>

#include "contact/repulsion.hpp"
#include "droplet/response.hpp"
#include "stepping/centre_system.hpp"
#include "stepping/gmres.hpp"
#include "stepping/rest.hpp"
#include "stepping/step_control.hpp"
#include "stepping/trip_blend.hpp"

namespace sonodrop::test {
namespace {

using std::numbers::pi;

TEST(WaveTables, TheLumpsAddUpToLambsMobilities) {
  WaveTables tables(3, true, INFINITY);
  const WaveShares& whole = tables.table(4).whole;
  const Vector steady = WaveTables::squared_wavenumbers().cwiseInverse();
  for (int l = 1; l <= 12; ++l) {
    const double normal = 2.0 * l * (l + 1) / ((2 * l - 1) * (2 * l + 1) * (2 * l + 3));
    EXPECT_NEAR(whole.weights[WaveShares::normal].row(l - 1).dot(steady) / normal, 1, 1e-3);
    EXPECT_NEAR(whole.weights[WaveShares::toroidal].row(l - 1).dot(steady) * (2 * l + 1), 1, 1e-3);
    // With inertia, the toroidal one is I K of order l + 1/2.
    for (const double a : {0.5, 3.0, 20.0}) {
      const Vector unsteady = (WaveTables::squared_wavenumbers().array() + a * a).inverse();
      const double exact = std::cyl_bessel_i(l + 0.5, a) * std::cyl_bessel_k(l + 0.5, a);
      EXPECT_NEAR(whole.weights[WaveShares::toroidal].row(l - 1).dot(unsteady) / exact, 1, 5e-3);
    }
  }
}

// With no grid at all, a droplet's own model is the unbounded two-fluid problem.
TEST(DropletResponse, IsExactForASphereAlone) {
  SharedTables tables(WaveTables(3, true, INFINITY));
  for (const double ratio : {0.02, 3.0, 1000.0}) {
    const DropletModel model{3, 3, true, 1, 4, {0, 1}, {0, ratio}};
    DropletMemory memory;
    memory.reference = ReferenceKey::near(Shape::sphere(1), 1, Symmetry::spherical, 0, {});
    memory.reference.degree = memory.reference.member_degree = 4;
    const ReferenceShape shape(memory.reference, model, tables);
    const SurfaceField zero = SurfaceField::Zero(3, harmonic_count(3, 4));
    LinearLoad load{zero, zero, zero};
    set_translation(3, Vec3{0, 0, 1} / translation_scale(3), load.force);
    load.force(kNormal, harmonic_index(2, 1)) = 4;  // the tension of a unit deformation
    const DropletResponse response(model, shape, tables.ball, memory, StepWeights(1), load);
    const SurfaceField velocity = response.velocity(response.force(zero), zero);
    EXPECT_NEAR(translation_of(3, velocity).z * 2 * pi * (2 + 3 * ratio) / (1 + ratio), 1, 1e-3);
    const double taylor = 40 * (ratio + 1) / ((2 * ratio + 3) * (19 * ratio + 16));
    EXPECT_NEAR(velocity(kNormal, harmonic_index(2, 1)) / taylor, 1, 2e-3);
  }
}

TEST(SurfaceBasis, ForcesAndMomentsAreAdjointOnAnyShape) {
  std::mt19937 random(3);
  std::normal_distribution<double> normal;
  const auto noise = [&] { return normal(random); };
  const AngularGrid grid(3, 7, 12);
  for (int trial = 0; trial < 5; ++trial) {
    Shape shape = Shape::spheroid(1, 1 + 0.2 * trial, 3, 5);
    for (double& term : shape.coefficients()) term += 0.03 * noise();
    SurfaceBasis basis;
    basis.lay(shape, 1, grid);
    SurfaceField force = SurfaceField::NullaryExpr(3, harmonic_count(3, 5), noise);
    force.col(0).setZero();
    std::vector<Vec3> velocity(grid.size());
    for (Vec3& node : velocity) node = {noise(), noise(), noise()};
    SurfaceBasis::Scratch scratch;
    std::vector<Vec3> nodal;
    SurfaceField moments = force;
    basis.forces(force, nodal, scratch);
    basis.moments(velocity, moments, scratch);
    double work = 0;
    for (std::size_t i = 0; i < nodal.size(); ++i) work += dot(nodal[i], velocity[i]);
    EXPECT_NEAR(work, force.cwiseProduct(moments).sum(), 1e-10);
  }
}

TEST(CentreSystem, GivesBackwardEulerForAPairOnASpring) {
  constexpr double kTau = 0.3;
  constexpr double kSpring = 5;
  const Vector flat = Vector::Zero(4);
  const CentreStiffness stiffness{
      {Eigen::Matrix3d::Zero(), Eigen::Matrix3d::Zero()},
      {{0, 1, {1, 0, 0}, kSpring, Eigen::Matrix3d::Zero(), {flat, flat}}}};
  const std::vector<Eigen::Matrix3d> mobilities{Eigen::Matrix3d::Identity(),
                                                2 * Eigen::Matrix3d::Identity()};
  std::vector<SurfaceField> slips(2, SurfaceField::Zero(1, 4));
  set_translation(3, translation_scale(3) * Vec3{1, 0, 7}, slips[0]);
  const std::vector<Vec3> forces = CentreSystem(3, kTau, mobilities, stiffness).forces(slips);
  EXPECT_NEAR(forces[1].x, kTau * kSpring / (1 + kTau * kSpring * 3), 1e-14);
  EXPECT_NEAR(norm(forces[0] + forces[1]) + std::abs(forces[0].z), 0, 1e-14);
}

TEST(Gmres, SolvesASystemThatIsSpreadOverTheRanks) {
  // (1 + ones ones^T) x = b, where only the first rank of two or more has no entries.
  const Communicator comm = Communicator::world();
  std::vector<double> x(comm.size() > 1 && comm.is_root() ? 0 : 3, comm.rank() + 1.0);
  const auto total = [&](std::span<const double> v) {
    return comm.sum(std::accumulate(v.begin(), v.end(), 0.0));
  };
  const double shift = total(x) / (1 + comm.sum(static_cast<double>(x.size())));
  const auto map = [&](std::span<double> v) {
    const double sum = total(v);
    for (double& entry : v) entry += sum;
  };
  ASSERT_TRUE(solve_gmres(comm, map, x, 1e-12, 10));
  for (const double entry : x) EXPECT_NEAR(entry, comm.rank() + 1 - shift, 1e-10);
}

// The map x -> A x + b has two distinct eigenvalues, one of them unstable. So three trips span its
// fixed point, b / (1 - A).
TEST(TripBlend, FindsTheFixedPointThatItsTripsSpan) {
  const Communicator comm = Communicator::world();
  const Vector gains = Eigen::Vector3d(0.5, -2, 0.5);
  const Vector drive = Eigen::Vector3d(1, 3, comm.rank() - 2);
  TripBlend blend(comm);
  Matrix trips = Matrix::Zero(3, 4);
  for (int n = 0; n < 3; ++n) {
    trips.col(n + 1) = gains.cwiseProduct(trips.col(n)) + drive;
    const Vector residual = trips.col(n + 1) - trips.col(n);
    blend.add({residual, residual.head(1)});
    EXPECT_NEAR(blend.last_excess(), std::sqrt(comm.sum(residual.squaredNorm())), 1e-12);
  }
  const Vector exact = drive.array() / (1 - gains.array());
  EXPECT_LT((trips.leftCols(3) * blend.shares() - exact).norm(), 1e-9);
  EXPECT_LT(blend.excess(), 1e-5);
}

/// About z, a spheroid's inside.
Advection::Region flat_region(bool is_axial) {
  return {Shape::spheroid(1, 1.3, 3, 12), 12, 28, is_axial};
}

// The flow u = (-x, -y, 2 z) has u . grad u = (x, y, 4 z), and so does the work 8 z^2 - x^2 - y^2
// on itself. Over a spheroid with semi-axes a, a and c, that adds up to V (8 c^2 - 2 a^2) / 5.
TEST(Advection, AStrainDoesItsExactWorkInASpheroid) {
  const double unit = std::sqrt(4 * pi / 5) / 3;  // the member of Y_20 that is this flow
  PolynomialFlow strain = PolynomialFlow::Zero(member_kind().rows, harmonic_count(3, 4));
  strain(0, harmonic_index(2, 0)) = unit;
  const double a = std::cbrt(1.3);
  const double exact = 4 * pi / 3 * (8 / std::pow(a, 4) - 2 * a * a) / 5;
  for (const bool is_axial : {false, true}) {
    const PolynomialFlow loads = Advection().load(strain, flat_region(is_axial));
    EXPECT_NEAR(unit * loads(0, harmonic_index(2, 0)) / exact, 1, 1e-5);
  }
}

TEST(Advection, OneMeridianServesOnlyFlowsThatAreSymmetric) {
  std::mt19937 random(14);
  std::normal_distribution<double> normal;
  Advection advection;
  for (const int highest_order : {0, 1, 4}) {
    PolynomialFlow flow = PolynomialFlow::Zero(member_kind().rows, harmonic_count(3, 5));
    for_each_member(flow, [&](Eigen::Index row, int l, const Member& /*member*/) {
      for (int m = 0; m <= std::min(l, highest_order); ++m) {
        flow(row, harmonic_index(l, m)) = (m == 0 ? 1 : 0.01) * normal(random);
      }
    });
    const PolynomialFlow whole = advection.load(flow, flat_region(false));
    EXPECT_LT((advection.load(flow, flat_region(true)) - whole).norm(), 1e-12 * whole.norm());
  }
}

TEST(Gaps, EachIsGuardedByItsOwnLastValue) {
  const auto contact = [](std::size_t second, double opening) {
    Contact own;
    own.second = second;
    own.direction = {1, 0, 0};
    own.opening = opening;
    return own;
  };
  const std::vector before{contact(1, 0.1), contact(2, 0.9)};
  EXPECT_EQ(closing_too_fast(std::vector{contact(1, 0.06), contact(2, 0.5)}, before, 2), nullptr);
  const std::vector now{contact(1, 0.1), contact(2, 0.3)};  // still wider than the tightest
  EXPECT_EQ(closing_too_fast(now, before, 2), &now[1]);
  const std::vector newcomer{contact(1, 0.1), contact(3, 0.4)};
  EXPECT_EQ(closing_too_fast(newcomer, before, 2), &newcomer[1]);
  const std::vector lost{contact(1, NAN)};
  EXPECT_EQ(closing_too_fast(lost, before, 2), lost.data());
}

TEST(StepControl, LandsOnAnyStopWithNoSliver) {
  std::mt19937 random(8);
  std::uniform_real_distribution<double> uniform(0, 1);
  StepControl control({}, 1e-3);
  for (int stops = 0; stops < 200; ++stops) {
    const double stop = control.time() + (1 + 5 * uniform(random)) * control.wanted();
    while (control.time() < stop) {
      const StepWeights weights = control.plan(control.wanted(), stop);
      ASSERT_LE(weights.dt, control.wanted() * (1 + 1e-9));
      ASSERT_GT(weights.dt, 0.3 * control.wanted());
      control.accept(weights, 0.7 * uniform(random), stop);
    }
    ASSERT_EQ(control.time(), stop);
    if (control.wanted() > 1 || control.wanted() < 1e-4) control.begin_anew();
  }
}

/// The first time at which a coordinate with this history counts as at rest.
double time_of_rest(const std::function<double(double)>& x) {
  constexpr double kStep = 0.01;
  RestWatch watch;
  for (int step = 1; step < 10'000; ++step) {
    const double time = step * kStep;
    watch.observe(std::array{Stride{{x(time) - x(time - kStep), 0, 0}, 0, 0, 100}}, time, kStep, 0);
    if (watch.is_at_rest()) return time;
  }
  return INFINITY;
}

TEST(RestWatch, IsFooledNeitherByADriftNorByATurningPoint) {
  EXPECT_EQ(time_of_rest([](double t) { return 1e-9 * t; }), INFINITY);
  EXPECT_EQ(time_of_rest([](double t) { return std::cos(t); }), INFINITY);
  // t exp(-t) = 1e-3 at t = 9.12, and it must then stay calm for a tenth of the time.
  EXPECT_NEAR(time_of_rest([](double t) { return std::exp(-t); }), 9.12 / 0.9, 0.05);
}

}  // namespace
}  // namespace sonodrop::test
