#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "assembled_poisson.hpp"
#include "benchmarks.hpp"
#include "flow/krylov.hpp"
#include "flow/rows.hpp"
#include "measure.hpp"
#include "sonodrop/flow/diagnostics.hpp"

namespace sonodrop::bench {
namespace {

constexpr double kTolerance = 1e-8;
constexpr int kRepeats = 3;

/// White noise of zero mean that does not depend on the ranks, and the solution for it.
class NoiseProblem {
 public:
  NoiseProblem(const Communicator& comm, int side)
      : grid_(comm, 3, {side, side, side}, 1), b_(grid_), x_(grid_), solver_(grid_) {
    const IndexBox& owned = grid_.owned();
    double sum = 0;
    for_each_row(owned, [&](int j, int k) {
      for (int i = owned.begin[0]; i < owned.end[0]; ++i) {
        const double phase = 1e5 * std::sin(i + 1e3 * std::sin(j + 1e3 * std::sin(k + 1.0)));
        sum += b_[grid_.index(i, j, k)] = phase - std::floor(phase);
      }
    });
    const double mean = comm.sum(sum) / cube(side);
    for_each_owned_cell(grid_, [&](std::ptrdiff_t at) { b_[at] -= mean; });
  }

  int solve() {
    const auto source = [this](std::ptrdiff_t start, double* row) {
      std::copy_n(b_.data() + start, grid_.owned().size(0), row);
    };
    return solver_.solve(0, source, {}, kTolerance, x_);
  }

  [[nodiscard]] std::vector<double> b() const { return cell_values(grid_, b_); }
  [[nodiscard]] std::vector<double> x() const { return cell_values(grid_, x_); }

 private:
  Grid grid_;
  Field b_;
  Field x_;
  KrylovSolver solver_;
};

double relative_difference(const std::vector<double>& a, const std::vector<double>& b) {
  double difference = 0;
  double size = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    difference += square(a[i] - b[i]);
    size += square(b[i]);
  }
  return std::sqrt(difference / size);
}

}  // namespace

void poisson(const Communicator& world, const std::vector<int>& sides) {
  if (!std::ranges::all_of(sides, [](unsigned side) { return std::has_single_bit(side); })) {
    throw InputError("--cells", "the assembled baseline needs powers of two");
  }
  Table table("One Poisson solve from zero to 1e-8, on one rank: processor time without set-up",
              {"Grid", "Assembled, ms", "Iterations", "Matrix-free, ms", "Iterations", "Speed-up",
               "Solutions differ by"});
  on_ranks(world, 1, [&](const Communicator& comm) {
    for (const int side : sides) {
      NoiseProblem problem(comm, side);
      AssembledPoisson baseline(side, kTolerance);
      const std::vector<double> b = problem.b();
      std::vector<double> x(b.size());
      std::array<std::vector<double>, 2> seconds;
      std::array<int, 2> counts{};
      for (int i = 0; i < kRepeats; ++i) {
        seconds[0].push_back(cpu_seconds_of([&] { counts[0] = baseline.solve(b, x); }));
        seconds[1].push_back(cpu_seconds_of([&] { counts[1] = problem.solve(); }));
      }
      table.add({cubed(side), figure(1e3 * median(seconds[0])), std::to_string(counts[0]),
                 figure(1e3 * median(seconds[1])), std::to_string(counts[1]),
                 figure(median(seconds[0]) / median(seconds[1])),
                 fmt::format("{:.0e}", relative_difference(problem.x(), x))});
    }
  });
  table.print(world);
}

void iterations(const Communicator& world, const std::vector<int>& sides) {
  std::vector<std::string> header{"Ranks"};
  for (const int side : sides) header.push_back(cubed(side));
  Table table("Iterations of a Poisson solve from zero to 1e-8", header);
  for (const int ranks : rank_counts(world)) {
    std::vector<std::string> row{std::to_string(ranks)};
    on_ranks(world, ranks, [&](const Communicator& comm) {
      for (const int side : sides) row.push_back(std::to_string(NoiseProblem(comm, side).solve()));
    });
    table.add(row);
  }
  table.print(world);
}

}  // namespace sonodrop::bench
