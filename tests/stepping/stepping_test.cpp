// The stepper's parts, each alone and against a closed form.

#include <gtest/gtest.h>

#include <complex>
#include <random>

#include "math/anderson.hpp"
#include "stepping/contraction.hpp"
#include "stepping/link_system.hpp"
#include "stepping/nonlinear_solver.hpp"
#include "stepping/step_control.hpp"

namespace sonodrop::test {
namespace {

TEST(StepScheme, IsExactForAParabolaOverAnySteps) {
  std::mt19937 random(4);
  std::uniform_real_distribution<double> length(0.2, 2);
  const auto parabola = [](double t) { return 3 - 2 * t + 5 * t * t; };
  for (int trial = 0; trial < 50; ++trial) {
    const std::array earlier{length(random), length(random)};
    const StepScheme scheme(length(random), earlier);
    const History<double> past{
        {parabola(0), parabola(-earlier[0]), parabola(-earlier[0] - earlier[1])}};
    const double slope = -2 + 10 * scheme.dt;
    EXPECT_NEAR(past.sum(scheme.past) + scheme.tau * slope, parabola(scheme.dt), 1e-11);
    EXPECT_NEAR(past.sum(scheme.guess), parabola(scheme.dt), 1e-10);
  }
}

/// The logarithm of what each even step does to y' = i y, once the start is forgotten.
std::complex<double> rotation_by(double phase) {
  const StepScheme scheme(phase, std::array{phase, phase});
  History<std::complex<double>> y{{1.0, 1.0, 1.0}};
  for (int step = 0; step < 100; ++step)
    y.advance(y.sum(scheme.past) / std::complex(1.0, -scheme.tau));
  return std::log(y[0] / y[1]);
}

TEST(StepScheme, BarelyDampsAnOscillationThatItFollowsAndKillsOneThatItCannot) {
  constexpr double kPhase = 0.05;
  EXPECT_NEAR(rotation_by(kPhase).real() / (-std::pow(kPhase, 6) / 12), 1, 0.02);
  EXPECT_NEAR((1 - rotation_by(kPhase).imag() / kPhase) / (square(kPhase) / 6), 1, 0.02);
  for (const double phase : {0.3, 1.0, 3.0, 10.0}) EXPECT_LT(rotation_by(phase).real(), 0);
  EXPECT_LT(rotation_by(1e3).real(), -2);
}

/// Three spheres in a row along x, of mobility 1, 2 and 3. The first two are joined, and each
/// harmonic of a shape or of a spin yields with the mobility 0.5.
struct Chain {
  static constexpr double kTau = 0.3;

  [[nodiscard]] LinkSystem system() const {
    std::vector<DropletModel> models(3);
    for (DropletModel& model : models) {
      model.parts = 3;
      model.radius = 1;
      model.is_rigid = is_rigid;
    }
    const std::vector<Eigen::Matrix3d> traps{
        Eigen::Matrix3d::Zero(), trap * Eigen::Matrix3d::Identity(), Eigen::Matrix3d::Identity()};
    return {comm, kTau, Links({&gap, 1}, std::vector<DropletState>(3), models, comm), traps,
            [](std::size_t i, const Matrix& loads) {
              Matrix velocities = loads / 2;
              velocities.middleRows(1, 3) *= 2.0 * (i + 1) * square(translation_scale(3));
              return velocities;
            }};
  }

  /// On the second, if only the first moves, and the forces were evaluated for its `coasting`.
  [[nodiscard]] Vec3 force(const Vec3& velocity, const Vec3& coasting = {}) const {
    const auto of_first = [](const Vec3& own) {
      SurfaceField field = SurfaceField::Zero(3, 4);
      std::vector<Vector> all(3, linked_part(3, field));
      set_translation(3, translation_scale(3) * own, field);
      all[0] = linked_part(3, field);
      return all;
    };
    const Vector load = system().loads(of_first(velocity - coasting), of_first(coasting))[1];
    const Vec3 net = load.size() > 0 ? square(translation_scale(3)) *
                                           translation_of(3, linked_field(3, load, 3, 4))
                                     : Vec3{};
    return {comm.sum(net.x), comm.sum(net.y), comm.sum(net.z)};
  }

  Communicator comm = Communicator::world();
  NarrowGap gap{{0, 1, {2, 0, 0}, {1, 0, 0}, 0, 0, 0, 5},
                {{{{1, 0, 0}, {1, 0, 0}}, {{-1, 0, 0}, {-1, 0, 0}}}},
                {}};
  bool is_rigid = true;
  double trap = 0;
};

TEST(LinkSystem, GivesBackwardEulerForASpringAndADashpot) {
  Chain chain;
  chain.gap.drag.squeezing = 4;
  const double spring = Chain::kTau * 5;
  const Vec3 force = chain.force({1, 0, 7}, {0.6, 0, 0});
  EXPECT_LT(norm(force - Vec3{(0.4 * spring + 4) / (1 + 3 * (spring + 4)), 0, 0}), 1e-14);

  const std::vector<Vec3> left =
      chain.system().lasting(std::array{Vec3{1, 0, 7}, Vec3{}, Vec3{0, 1, 0}});
  EXPECT_NEAR(chain.comm.sum(left[0].x - left[1].x), 13 / (13 + 3 * spring), 1e-14);
  EXPECT_NEAR(chain.comm.sum(left[0].z), 7, 1e-14);
  EXPECT_NEAR(chain.comm.sum(left[2].y), 1 / (1 + 3 * Chain::kTau), 1e-14);
}

TEST(LinkSystem, LetsShapesYieldAndTrapsHold) {
  Chain chain;
  chain.is_rigid = false;
  chain.trap = 2;
  // The squares of the harmonics of one degree add up to (2l + 1) / 4 pi.
  const double shapes = (5 + 7 + 9) / full_angle(3);
  const double passed = 1 / (1 + 2 * Chain::kTau * chain.trap);
  EXPECT_NEAR(chain.force({1, 0, 0}).x, passed / (1 / (5 * Chain::kTau) + 1 + 2 * passed + shapes),
              1e-14);
}

TEST(LinkSystem, LetsSpinRelieveASlipInAnyDirection) {
  Chain chain;
  chain.gap.drag.sliding[0] = {4, 1, 0};
  const double spins = 3 / (2 * full_angle(3));
  EXPECT_LT(norm(chain.force({0, 3, 7}) - Vec3{0, 3, 7} / (0.25 + 3 + spins)), 1e-12);
}

// The map x -> A x + b has two distinct eigenvalues, one of them unstable. So three images span its
// fixed point, b / (1 - A).
TEST(Anderson, FindsTheFixedPointThatItsImagesSpan) {
  const Communicator comm = Communicator::world();
  const Vector gains = Eigen::Vector3d(0.5, -2, 0.5);
  const Vector drive = Eigen::Vector3d(1, 3, comm.rank() - 2);
  Anderson anderson(comm);
  Vector x = Vector::Zero(3);
  for (int n = 0; n < 3; ++n) {
    const Vector image = gains.cwiseProduct(x) + drive;
    x = anderson.next(image, image - x);
  }
  const Vector exact = drive.array() / (1 - gains.array());
  EXPECT_LT((x - exact).norm(), 1e-12);
}

/// x_i + x_i^3 / 10 + (the sum of all x) = its value at x = 2, with no value beyond `bound`.
struct Cubic final : NonlinearSolver::Problem {
  std::optional<double> evaluate(std::span<const double> x, std::span<double> f) override {
    const Eigen::ArrayXd own = Vector::Map(x.data(), std::ssize(x));
    if (comm.max(own.size() > 0 ? own.maxCoeff() : 0) > bound) return std::nullopt;
    last = own;
    const Vector residual = own + own.cube() / 10 - 2.8 + comm.sum((own - 2).sum());
    std::ranges::copy(residual, f.begin());
    return std::sqrt(comm.sum(residual.squaredNorm()));
  }

  Communicator comm = Communicator::world();
  double bound = INFINITY;
  Eigen::ArrayXd last;
};

TEST(NonlinearSolver, SolvesASystemThatIsSpreadOverTheRanksOrSaysThatItCannot) {
  Cubic problem;
  NonlinearSolver solver(problem.comm);
  const bool is_empty = problem.comm.size() > 1 && problem.comm.is_root();
  const std::vector<double> x = is_empty ? std::vector<double>{} : std::vector{0.0, 0.5, 1.0};
  std::vector<double> f(x.size());
  ASSERT_TRUE(problem.evaluate(x, f));
  problem.bound = 1.5;
  using enum NonlinearSolver::Outcome;
  EXPECT_EQ(solver.solve(problem, x, f, 1e-8, stepping::kMostSecants), undefined);
  problem.bound = INFINITY;
  EXPECT_EQ(solver.solve(problem, x, f, 1e-8, 1), stalled);
  ASSERT_EQ(solver.solve(problem, x, f, 1e-8, stepping::kMostSecants), converged);
  EXPECT_LT((problem.last - 2).matrix().norm(), 1e-8);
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
  Clock clock;
  StepControl control({}, 1e-3, clock);
  for (int stops = 0; stops < 200; ++stops) {
    const double stop = clock.time + (1 + 12 * uniform(random)) * control.wanted();
    while (clock.time < stop) {
      const StepScheme scheme = control.plan(control.wanted(), stop);
      ASSERT_LE(scheme.dt, control.wanted() * (1 + 1e-9));
      ASSERT_GT(scheme.dt, 0.3 * control.wanted());
      control.accept(scheme, 0.7 * uniform(random), stop);
    }
    ASSERT_EQ(clock.time, stop);
    if (control.wanted() > 1 || control.wanted() < 1e-4) control.begin_anew();
  }
}

// A checkpoint refuses a number that is not finite, and 1.1^n overflows after 7,448 steps.
TEST(Contraction, StaysFiniteHoweverOldItIs) {
  struct FiniteNumbers {
    FiniteNumbers& operator()(const char* name, double value) {
      EXPECT_TRUE(std::isfinite(value)) << name;
      return *this;
    }
  } numbers;
  Contraction contraction;
  contraction.observe(0.01, 1);
  for (int step = 0; step < 20'000; ++step) contraction.age();
  contraction.visit(numbers);
  EXPECT_EQ(contraction.remainder(1), 1);
}

}  // namespace
}  // namespace sonodrop::test
