#include <fmt/format.h>

#include <algorithm>

#include "commands.hpp"
#include "report.hpp"
#include "sonodrop/core/error.hpp"
#include "sonodrop/flow/planning.hpp"
#include "sonodrop/io/case_file.hpp"
#include "sonodrop/simulation/advice.hpp"

namespace sonodrop::app {
namespace {

constexpr std::size_t kMostPredictionLines = 12;

void print_outline(const std::string& name, const Case& setup, int ranks) {
  const Domain& domain = setup.domain;
  const auto [nx, ny, nz] = domain.cells;
  const std::string cells = domain.dimension == 2 ? fmt::format("{} x {} planar", nx, nz)
                                                  : fmt::format("{} x {} x {}", nx, ny, nz);
  const SolverKind solver =
      resolve_solver(setup.flow.solver, domain.cells, domain.dimension, ranks);
  fmt::print("{} is valid: {}, {} cells of {}, the {} solver on {}\n", name,
             counted(setup.droplets.size(), "droplet"), cells, friendly(domain.spacing, "m"),
             solver == SolverKind::fft ? "fft" : "multigrid", counted(ranks, "rank"));
}

void print_figures(const std::vector<Figure>& figures) {
  std::size_t width = 0;
  for (const Figure& figure : figures) width = std::max(width, figure.label.size());
  fmt::print("\n");
  for (const Figure& figure : figures) {
    fmt::print("  {:<{}}  {}\n", figure.label, width, friendly(figure.value, figure.unit));
  }
}

std::string describe(const Prediction& prediction) {
  std::string text = prediction.height ? "height " + friendly(*prediction.height, "m", 5)
                                       : "no resting height straight above or below its start";
  if (prediction.x2) text += ", deformation x2/R " + friendly(*prediction.x2, "");
  return text;
}

/// Consecutive droplets with the same prediction share a line.
void print_predictions(const std::vector<Prediction>& predictions) {
  fmt::print("\nPredicted by small-droplet theory, for each droplet on its own:\n");
  std::size_t first = 0;
  for (std::size_t line = 0; line < kMostPredictionLines && first < predictions.size(); ++line) {
    const std::string text = describe(predictions[first]);
    std::size_t end = first + 1;
    while (end < predictions.size() && describe(predictions[end]) == text) ++end;
    if (end == first + 1) {
      fmt::print("  droplet {}: {}\n", first, text);
    } else {
      fmt::print("  droplets {} to {}: {}\n", first, end - 1, text);
    }
    first = end;
  }
  if (first < predictions.size()) fmt::print("  and {} more\n", predictions.size() - first);
}

}  // namespace

void check(const CaseArguments& arguments, const CheckOptions& options, const Communicator& comm) {
  const CaseText text = read_case_text(arguments.file, comm);
  const Resources here = Resources::of(comm);
  const int ranks = options.ranks.value_or(comm.size());
  comm.together([&] {
    if (!comm.is_root()) return;
    // The run may be meant for a larger machine, so this one's memory earns only a warning.
    const Case setup = parse_case(text, {arguments.overrides, Purpose::run, Resources{ranks}});
    Advice advice = advise(setup, ranks);
    try {
      if (!options.ranks) validate_resources(setup, here);
    } catch (const InputError& error) {
      advice.warnings.push_back(fmt::format("this machine cannot run the case: {}", error.what()));
    }
    print_outline(text.name, setup, ranks);
    print_figures(advice.figures);
    print_predictions(advice.predictions);
    print_warnings(advice.warnings);
  });
}

}  // namespace sonodrop::app
