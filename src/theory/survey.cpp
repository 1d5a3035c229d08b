#include "theory/survey.hpp"

#include <algorithm>
#include <cmath>

#include "sonodrop/core/error.hpp"
#include "theory/theory.hpp"

namespace sonodrop {
namespace {

constexpr std::size_t kMostKinds = 3;
constexpr double kMostWork = 20'000;  // solves in a plane wave; about a second

// In wavelengths.
constexpr double kWidestBasin = 1.0 / 8;  // half the way to a standing wave's next crest
constexpr double kSamePlace = 1e-7;

constexpr int kStepsToTrap = 12;
constexpr int kMostStepsPastTrap = 36;

/// A flatter droplet scatters more. At this first-order size, the true one is an eighth larger.
constexpr double kLargestLinearShape = 0.1;

bool is_same_kind(const Droplet& a, const Droplet& b) {
  return a.radius == b.radius && a.fluid.density == b.fluid.density &&
         a.fluid.sound_speed == b.fluid.sound_speed && a.surface_tension == b.surface_tension &&
         a.viscosity == b.viscosity && a.fluid.shear_speed == b.fluid.shear_speed &&
         a.evaporates == b.evaporates;
}

/// The speed that a constant force gives within the run.
double drift_speed(const Case& setup, const Droplet& droplet, double force) {
  const double terminal = speed_against_drag(setup, droplet, force);
  const double mass = moving_mass(setup, droplet);
  return mass > 0 ? std::min(terminal, force / mass * setup.time.end) : terminal;
}

class Surveyor {
 public:
  explicit Surveyor(const Case& setup)
      : setup_(setup), sound_(setup), examples_(examples(setup.droplets)) {}

  [[nodiscard]] bool is_spent() const { return sound_.work() > kMostWork; }

  /// Nothing if the scattering cannot be solved, which the run will report.
  std::optional<Forecast> study(std::size_t index) try {
    const Droplet& droplet = setup_.droplets[index];
    const Vec3 weight = buoyant_weight(setup_, droplet);
    const std::optional<double> efficiency = force_efficiency(setup_, droplet);
    TrapSearch search(sound_, droplet, weight, efficiency.value_or(1));
    const Vec3 first_force = search.force(droplet.position) + weight;

    Forecast forecast;
    forecast.droplet = index;
    if (norm(first_force) > 0) forecast.heading = first_force;
    if (search.feels_a_trap()) find_trap(search, forecast);
    const std::optional<Balance>& balance = forecast.balance;
    if (balance) {
      if (setup_.time.start == Start::initial) follow_journey(search, *balance, forecast);
      const double drift = balance->is_drifting ? norm(balance->force + weight) : 0;
      forecast.peak_speed = std::max(forecast.peak_speed, drift_speed(setup_, droplet, drift));
    } else {
      const bool falls_freely = search.feels_a_trap() && norm(weight) > norm(first_force);
      forecast.peak_speed = drift_speed(setup_, droplet, norm(falls_freely ? weight : first_force));
    }
    forecast.peak_speed = std::max(forecast.peak_speed, norm(droplet.velocity));
    if (balance && !efficiency) {
      forecast.prediction.is_skipped = true;
      return forecast;
    }
    if (balance && balance->is_stable) {
      forecast.prediction.x = coordinate(*balance, {1, 0, 0});
      forecast.prediction.y = coordinate(*balance, {0, 1, 0});
      forecast.prediction.height = coordinate(*balance, {0, 0, 1});
    }
    if (setup_.domain.dimension == 2) return forecast;
    const Deformation shape =
        sound_.deformation(droplet, balance ? balance->position : droplet.position);
    if (setup_.sound->viscous) {
      forecast.streaming_speed = shape.streaming;
      forecast.circulation_speed = shape.circulation;
    }
    if (balance ? balance->is_stable : !search.feels_a_trap()) {
      forecast.prediction.deformation = shape.size;
      if (shape.size <= kLargestLinearShape) forecast.prediction.x2 = shape.x2;
    }
    return forecast;
  } catch (const RunError&) {
    return std::nullopt;
  }

  /// Whether this droplet is like the forecast's, and starts on its way or near its end.
  [[nodiscard]] bool shares_fate(const Droplet& droplet, const Forecast& forecast) const {
    const Droplet& other = setup_.droplets[forecast.droplet];
    if (!is_same_kind(droplet, other)) return false;
    const auto apart = [&](const Vec3& a, const Vec3& b) {
      return norm(part_along(sound_.directions(), a - b));
    };
    const double margin = kSamePlace * sound_.wavelength();
    const double from_start = apart(droplet.position, other.position);
    if (from_start < margin) return true;
    // Along a single direction, what falls past one trap falls past them all.
    if (!forecast.balance) return sound_.directions().size() == 1;
    const double to_end = apart(droplet.position, forecast.balance->position);
    return to_end < forecast.basin ||
           from_start + to_end < apart(other.position, forecast.balance->position) + margin;
  }

 private:
  void find_trap(TrapSearch& search, Forecast& forecast) {
    const Droplet& droplet = setup_.droplets[forecast.droplet];
    const Vec3& start = droplet.position;
    const double range = TrapSearch::kLongestJourney * sound_.wavelength();
    forecast.balance = search.settle(start, range);
    const auto trap = forecast.balance ? forecast.balance : search.settle(start, range, 0);
    if (forecast.balance) forecast.balance = search.refined(*forecast.balance);
    if (!trap || !trap->is_stable) return;
    forecast.basin = kWidestBasin * sound_.wavelength();
    if (const std::optional<Foothold> foothold = search.foothold(*trap)) {
      forecast.prediction.least_gain = foothold->least_gain;
      forecast.basin = std::min(forecast.basin, foothold->depth);
      if (has_known_buckling(setup_, droplet) && setup_.domain.dimension == 3 &&
          std::ranges::count(examples_, forecast.droplet) > 0) {
        forecast.buckling_gain = search.gain_for_shape(*trap, foothold->least_gain, kBucklingShape);
      }
    }
  }

  /// Balances the kinetic energy, the work and the drag along the straight line to the trap.
  void follow_journey(TrapSearch& search, const Balance& trap, Forecast& forecast) try {
    const Droplet& droplet = setup_.droplets[forecast.droplet];
    const Vec3 weight = buoyant_weight(setup_, droplet);
    const Vec3 stride = (trap.position - droplet.position) / kStepsToTrap;
    if (norm(stride) < kSamePlace * sound_.wavelength()) return;
    const double inertia = moving_mass(setup_, droplet) / norm(stride);
    double speed = 0;
    double time = 0;
    for (int step = 0; step < kStepsToTrap + kMostStepsPastTrap && time < setup_.time.end; ++step) {
      const double push =
          dot(search.force(droplet.position + (step + 0.5) * stride) + weight, normalized(stride));
      if (step >= kStepsToTrap && push > 0) {
        forecast.overshoots = dot(stride, weight) > 0;
        return;
      }
      speed = speed_against_drag(setup_, droplet, push + inertia * square(speed) / 2, inertia);
      if (speed == 0) return;
      forecast.peak_speed = std::max(forecast.peak_speed, speed);
      time += norm(stride) / speed;
    }
  } catch (const RunError&) {
    forecast.overshoots = true;  // into a transducer's baffle, or the reflector
  }

  [[nodiscard]] std::optional<double> coordinate(const Balance& balance, const Vec3& axis) const {
    if (!is_spanned(sound_.directions(), axis)) return std::nullopt;
    return dot(balance.position, axis);
  }

  const Case& setup_;
  SphereInSound sound_;
  std::vector<std::size_t> examples_;
};

Survey survey_in_silence(const Case& setup) {
  Survey survey{{}, std::vector<Prediction>(setup.droplets.size())};
  for (std::size_t index = 0; index < setup.droplets.size(); ++index) {
    const Droplet& droplet = setup.droplets[index];
    Forecast& forecast = survey.forecasts.emplace_back();
    forecast.droplet = index;
    forecast.peak_speed = std::max(
        norm(droplet.velocity), drift_speed(setup, droplet, norm(buoyant_weight(setup, droplet))));
  }
  return survey;
}

}  // namespace

std::vector<std::size_t> first_kinds(const std::vector<Droplet>& droplets) {
  std::vector<std::size_t> chosen;
  for (std::size_t i = 0; i < droplets.size() && chosen.size() < kMostKinds; ++i) {
    const auto is_alike = [&](std::size_t j) { return is_same_kind(droplets[i], droplets[j]); };
    if (std::ranges::none_of(chosen, is_alike)) chosen.push_back(i);
  }
  return chosen;
}

std::vector<std::size_t> examples(const std::vector<Droplet>& droplets) {
  std::vector<std::size_t> chosen = first_kinds(droplets);
  for (const auto extreme : {std::ranges::min_element(droplets, {}, &Droplet::radius),
                             std::ranges::max_element(droplets, {}, &Droplet::radius)}) {
    const auto index = static_cast<std::size_t>(extreme - droplets.begin());
    if (std::ranges::count(chosen, index) == 0) chosen.push_back(index);
  }
  return chosen;
}

Survey survey_droplets(const Case& setup) {
  if (!setup.sound) return survey_in_silence(setup);
  Surveyor surveyor(setup);
  Survey survey;
  for (const std::size_t index : examples(setup.droplets)) {
    if (const auto forecast = surveyor.study(index)) survey.forecasts.push_back(*forecast);
  }
  for (std::size_t index = 0; index < setup.droplets.size(); ++index) {
    Prediction& prediction = survey.predictions.emplace_back();
    const auto known = std::ranges::find_if(survey.forecasts, [&](const Forecast& forecast) {
      return surveyor.shares_fate(setup.droplets[index], forecast);
    });
    if (known != survey.forecasts.end()) {
      prediction = known->prediction;
    } else if (const auto forecast = surveyor.is_spent() ? std::nullopt : surveyor.study(index)) {
      prediction = survey.forecasts.emplace_back(*forecast).prediction;
    } else {
      prediction.is_skipped = true;
    }
  }
  return survey;
}

}  // namespace sonodrop
