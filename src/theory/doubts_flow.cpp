#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "case/flow_scales.hpp"
#include "case/resolution.hpp"
#include "flow/layout.hpp"
#include "sonodrop/flow/planning.hpp"
#include "theory/doubts.hpp"
#include "theory/theory.hpp"

namespace sonodrop {
namespace {

constexpr double kLeastSmoothCells = 5.999;  // in a radius
/// A coarser grid leaves the droplets to their short waves, and one of these cells does only in
/// part.
constexpr double kLeastUnsuitedCells = 1.499;
constexpr double kNotableDrag = 0.02;
constexpr double kMostCellReynolds = 4;  // above it, a cell is wider than the wake's features
/// Streaming errs by about 5% with this share of the cells that an automatic box would take.
constexpr double kLeastStreamingCells = 0.75;
/// A drop whose linear deformation is 0.18 streams 1.6 times as fast as a round one.
constexpr double kQuickeningPerDeformation = 3.3;
/// Of the peak speed inside a round drop, on its radius. Above it, disturbances of the order m = 3
/// grow; see tests/simulation/inner_stability.py.
constexpr double kUnstableCirculation = 120;
constexpr double kMostHindrance = 0.05;

constexpr double kGasAndLiquid = 10;    // a ratio of densities that no two liquids have, but metals
constexpr double kSameDensity = 0.05;   // a relative difference whose inertia is negligible
constexpr double kInertialDrift = 0.1;  // a Reynolds number
constexpr double kInertialRinging = 20;  // a Laplace number

std::size_t index_of(const Case& setup, const Droplet* droplet) {
  return droplet - setup.droplets.data();
}

double density_ratio(const Case& setup, const Droplet& droplet) {
  return droplet.fluid.density / setup.medium.fluid.density;
}

std::string_view key_of_resolution(const Case& setup) {
  return setup.domain.is_automatic() ? "domain.resolution" : "domain.cells";
}

void doubt_grid(const Case& setup, const Survey& survey, Doubts& doubts) {
  const auto coarseness = [&](const Droplet& one) { return setup.domain.spacing / one.radius; };
  const Droplet* droplet = worst(setup.droplets, 1 / kLeastSmoothCells, coarseness);
  if (droplet != nullptr && setup.coupling() == Coupling::smooth) {
    doubts.push_back(
        fmt::format("the grid is coarse: droplet {} has {:.2g} cells per radius, and "
                    "speeds need 8 to be within a few percent",
                    index_of(setup, droplet), 1 / coarseness(*droplet)));
  }
  const auto unsuited = [&](const Droplet& one) {
    return coarseness(one) * kLeastUnsuitedCells < 1 ? coarseness(one) : 0;
  };
  droplet = worst(setup.droplets, 1 / (kUsualResolution - 1e-3), unsuited);
  if (droplet != nullptr && setup.coupling() == Coupling::sharp &&
      !setup.domain.is_resolution_automatic) {
    doubts.push_back(fmt::format(
        "the grid is coarse: droplet {} has {:.2g} cells per radius. A round droplet's creeping "
        "motion is right, but its streaming, a flat shape and inertia need 4",
        index_of(setup, droplet), 1 / coarseness(*droplet)));
  }
  if (setup.flow.model == FlowModel::stokes) return;
  const auto reynolds = [&](const Forecast& one) { return cell_reynolds_number(setup, one); };
  if (const Forecast* fastest = worst(survey.forecasts, kMostCellReynolds, reynolds)) {
    doubts.push_back(fmt::format(
        "the grid does not resolve the flow about droplet {}: at about {:.2g} m/s, the Reynolds "
        "number of a cell is {:.3g}, and it should be below {:g}. Its drag may be wrong; raise {}",
        fastest->droplet, fastest->peak_speed, reynolds(*fastest), kMostCellReynolds,
        key_of_resolution(setup)));
    return;
  }
  const auto missed = [&](const Forecast& one) {
    const double cells = 1 / coarseness(setup.droplets[one.droplet]);
    return missed_drag(reynolds(one) * cells, cells + 1e-3);
  };
  if (const Forecast* fastest = worst(survey.forecasts, kNotableDrag, missed)) {
    doubts.push_back(fmt::format(
        "the grid is coarse for the fluid's inertia: at about {:.2g} m/s, the drag on droplet {} "
        "is "
        "up to {:.0f}% too low. Resting states are right; for its speed, raise {}",
        fastest->peak_speed, fastest->droplet, 100 * missed(*fastest), key_of_resolution(setup)));
  }
}

void doubt_box(const Case& setup, const Survey& survey, Doubts& doubts) {
  if (setup.domain.dimension == 2) return;  // an unbounded plane has no speed to compare with
  const auto slowing = [&](const Forecast& forecast) {
    const Droplet& droplet = setup.droplets[forecast.droplet];
    if (forecast.peak_speed == 0) return 0.0;
    return 1 - box_speed_ratio(setup, droplet, forecast.heading);
  };
  // A sheet of images drags the fluid along with it, so a long box may speed a droplet up.
  const auto change = [&](const Forecast& forecast) { return std::abs(slowing(forecast)); };
  if (const Forecast* most = worst(survey.forecasts, kMostHindrance, change)) {
    doubts.push_back(
        fmt::format("the periodic box {} the steady drift of droplet {} by {:.0f}%; {}",
                    slowing(*most) > 0 ? "slows" : "speeds up", most->droplet, 100 * change(*most),
                    setup.coupling() == Coupling::sharp
                        ? "for unbounded fluid, leave out domain.size and domain.cells"
                        : "a larger cube changes it less"));
  }
}

std::string_view cure_for_inertia(const Case& setup) {
  if (setup.domain.dimension == 2) return "flow.inertia = \"penalty\" for a heavy droplet";
  return setup.flow.model == FlowModel::stokes
             ? "flow.model = \"navier-stokes\" and flow.inertia = \"exact\""
             : "flow.inertia = \"exact\"";
}

/// A liquid in a gas, or a gas in a liquid, cannot share its medium's viscosity.
bool doubt_viscosity(const Case& setup, Doubts& doubts) {
  const Droplet* droplet = worst(setup.droplets, kGasAndLiquid, [&](const Droplet& one) {
    const double ratio = density_ratio(setup, one);
    return one.viscosity || one.fluid.is_solid() ? 0 : std::max(ratio, 1 / ratio);
  });
  if (droplet == nullptr) return false;
  const bool has_inertia =
      setup.flow.inertia != Inertia::none && setup.flow.model != FlowModel::stokes;
  doubts.push_back(fmt::format(
      "droplet {} is {:.3g} times as dense as its medium, but is given the medium's viscosity{}. "
      "Its resting height and shape are right, but its motion is not. For real motion, give the "
      "droplet a material or a viscosity{}{}",
      index_of(setup, droplet), density_ratio(setup, *droplet),
      has_inertia ? "" : " and none of its own inertia",
      setup.flow.inertia == Inertia::exact && has_inertia
          ? ""
          : ", with flow.model = \"navier-stokes\" and flow.inertia = \"exact\"",
      setup.domain.dimension == 2 ? ", in three dimensions" : ""));
  return true;
}

void doubt_inertia(const Case& setup, const Survey& survey, Doubts& doubts) {
  const bool is_stokes = setup.flow.model == FlowModel::stokes;
  if (!is_stokes && setup.flow.inertia != Inertia::none) return;
  const std::string_view omission =
      is_stokes ? "flow.model = \"stokes\" leaves out inertia"
                : "flow.inertia = \"none\" leaves out the inertia of the density difference";
  // The larger density, or zero if the model misses nothing of it.
  const auto density = [&](const Droplet& droplet) {
    if (!is_stokes && std::abs(density_ratio(setup, droplet) - 1) <= kSameDensity) return 0.0;
    return std::max(droplet.fluid.density, setup.medium.fluid.density);
  };
  const auto reynolds = [&](const Forecast& forecast) {
    const Droplet& droplet = setup.droplets[forecast.droplet];
    return density(droplet) * forecast.peak_speed * droplet.radius / setup.medium.viscosity;
  };
  const auto laplace = [&](const Droplet& droplet) {
    return density(droplet) * droplet.surface_tension * droplet.radius /
           square(std::max(setup.medium.viscosity, setup.viscosity_of(droplet)));
  };
  if (const Forecast* fastest = worst(survey.forecasts, kInertialDrift, reynolds)) {
    doubts.push_back(
        fmt::format("{}, but it matters for droplet {}, whose Reynolds number in this model, "
                    "with the denser fluid's density, is about {:.2g}. Resting states are right; "
                    "the motion towards them needs {}",
                    omission, fastest->droplet, reynolds(*fastest), cure_for_inertia(setup)));
  } else if (const Droplet* droplet = worst(setup.droplets, kInertialRinging, laplace)) {
    doubts.push_back(fmt::format(
        "{}. That affects only the ringing of droplet {}'s shape, whose period is {:.2g} s, and "
        "neither its drift nor its resting state. The ringing needs {}",
        omission, index_of(setup, droplet), ringing_period(setup, *droplet),
        cure_for_inertia(setup)));
  }
}

void doubt_ranks(const Case& setup, int ranks, Doubts& doubts) {
  const Domain& domain = setup.domain;
  if (setup.flow.solver != SolverKind::automatic || !fft_is_built() ||
      fft_can_use(domain.cells, ranks)) {
    return;
  }
  const double most = 1.0 * most_blocks(domain.cells[2]) * most_in_layer(domain.cells);
  auto fewer = static_cast<int>(std::min<double>(ranks, most));
  while (!fft_can_use(domain.cells, fewer)) --fewer;
  doubts.push_back(
      fmt::format("the fft solver cannot share this grid among {} ranks, so they take multigrid, "
                  "which is usually slower than fft on the {} that it can use",
                  ranks, fewer));
}

}  // namespace

double cell_reynolds_number(const Case& setup, const Forecast& forecast) {
  return forecast.peak_speed * setup.domain.spacing * setup.medium.fluid.density /
         setup.medium.viscosity;
}

double streaming_reynolds_number(const Case& setup, const Forecast& forecast) {
  return forecast.streaming_speed * setup.droplets[forecast.droplet].radius *
         setup.medium.fluid.density / setup.medium.viscosity;
}

namespace {

/// That of the streaming, as far as it has inertia.
double inertial_streaming(const Case& setup, const Forecast& one) {
  return thinness_of_layer(setup, setup.droplets[one.droplet].radius) *
         streaming_reynolds_number(setup, one);
}

/// In a radius, for the streaming about a round droplet.
double cells_needed(const Case& setup, const Forecast& one) {
  const double reynolds = inertial_streaming(setup, one);
  if (reynolds < 2 * kCreepingStreaming) return 0;
  return std::max(reynolds / kReynoldsPerCell, kUsualResolution / 2);
}

/// Those over the grid's.
double shortfall_of(const Case& setup, const Forecast& one) {
  return cells_needed(setup, one) * setup.domain.spacing / setup.droplets[one.droplet].radius;
}

}  // namespace

void doubt_flattened_streaming(const Case& setup, const Survey& survey, Doubts& doubts) {
  if (setup.flow.model == FlowModel::stokes) return;
  const auto quickening = [](const Forecast& one) {
    return 1 + kQuickeningPerDeformation * one.prediction.deformation.value_or(0);
  };
  const auto shortfall = [&](const Forecast& one) {
    const double if_round = shortfall_of(setup, one);
    return if_round > 1 / kLeastStreamingCells ? 0 : quickening(one) * if_round;  // said already
  };
  if (const Forecast* flat = worst(survey.forecasts, 1 / kLeastStreamingCells, shortfall)) {
    doubts.push_back(fmt::format(
        "the sound flattens droplet {}, which makes its streaming faster than a "
        "sphere's. That may be off by a few percent on this grid; if it matters, raise {} "
        "to give {:.0f} cells per radius",
        flat->droplet, key_of_resolution(setup),
        std::ceil(quickening(*flat) * cells_needed(setup, *flat))));
  }
}

void doubt_streaming(const Case& setup, const Survey& survey, Doubts& doubts) {
  const auto reynolds = [&](const Forecast& one) { return inertial_streaming(setup, one); };
  if (setup.flow.model == FlowModel::stokes) {
    if (const Forecast* fastest = worst(survey.forecasts, 1, reynolds)) {
      doubts.push_back(fmt::format(
          "the streaming about droplet {} has a Reynolds number of about {:.3g}, but flow.model = "
          "\"stokes\" leaves out its inertia, which changes its pattern and its drag",
          fastest->droplet, reynolds(*fastest)));
    }
    return;
  }
  const auto shortfall = [&](const Forecast& one) { return shortfall_of(setup, one); };
  if (const Forecast* fastest = worst(survey.forecasts, 1 / kLeastStreamingCells, shortfall)) {
    doubts.push_back(fmt::format(
        "the grid cannot carry the streaming about droplet {}: at about {:.2g} m/s its Reynolds "
        "number is {:.0f}, which needs {:.0f} cells per radius or more; raise {}",
        fastest->droplet, fastest->streaming_speed, reynolds(*fastest),
        std::ceil(cells_needed(setup, *fastest)), key_of_resolution(setup)));
  }
  const auto inner = [&](const Forecast& one) {
    const Droplet& droplet = setup.droplets[one.droplet];
    if (droplet.fluid.is_solid()) return 0.0;
    return one.circulation_speed * droplet.radius * droplet.fluid.density /
           setup.viscosity_of(droplet);
  };
  if (const Forecast* fastest = worst(survey.forecasts, kUnstableCirculation, inner)) {
    doubts.push_back(fmt::format(
        "the flow inside droplet {} has a Reynolds number of about {:.0f}, and is unstable above "
        "about {:g}. A steady state that is symmetric about the sound's axis is then not one that "
        "a "
        "real drop would keep, and the search for rest may find none",
        fastest->droplet, inner(*fastest), kUnstableCirculation));
  }
}

void doubt_flow(const Case& setup, const Survey& survey, int ranks, Doubts& doubts) {
  doubt_grid(setup, survey, doubts);
  if (!doubt_viscosity(setup, doubts)) doubt_inertia(setup, survey, doubts);
  doubt_box(setup, survey, doubts);
  doubt_ranks(setup, ranks, doubts);
}

}  // namespace sonodrop
