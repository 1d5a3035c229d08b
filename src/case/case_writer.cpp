// A case as TOML, and as a flat list of keys.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "case/box.hpp"
#include "case/case_keys.hpp"
#include "sonodrop/io/case_file.hpp"

namespace sonodrop {
namespace {

using Text = std::optional<std::string>;

/// The shortest text that reads back to the same bits.
template <class Number>
requires std::is_arithmetic_v<Number> Text text_of(const Number* value) {
  if (*value == Number{}) return fmt::to_string(Number{});  // never "-0"
  return fmt::to_string(*value);
}

Text text_of(const Vec3* value);
Text text_of(const Amplitude* amplitude) { return text_of(&amplitude->value); }

template <class Value>
Text text_of(const std::optional<Value>* value) {
  return value->has_value() ? text_of(&**value) : std::nullopt;
}

template <class Value>
Text text_of(const std::vector<Value>* values) {
  std::vector<std::string> items;
  for (const Value& value : *values) items.push_back(text_of(&value).value_or(""));
  return fmt::format("[{}]", fmt::join(items, ", "));
}

Text text_of(const Vec3* value) {
  const std::vector values{value->x, value->y, value->z};
  return text_of(&values);
}

Text text_of(const std::array<int, 3>* counts) {
  return fmt::format("[{}]", fmt::join(*counts, ", "));
}

Text text_of(const Choice& choice) { return fmt::format("\"{}\"", choice.words.at(choice.get())); }
Text text_of(const Tables& /*tables*/) { return std::nullopt; }

template <class Value>
Text text_of(const Timed<Value>& timed) {
  if (timed.schedule->empty()) return timed.constant ? text_of(timed.constant) : std::nullopt;
  return fmt::format("{{times = {}, values = {}}}", text_of(&timed.schedule->times).value_or(""),
                     text_of(&timed.schedule->values).value_or(""));
}

// An array is written as its pistons, and a file of droplets as its rows.
Text text_of(const std::string* /*file*/) { return std::nullopt; }
Text text_of(const std::optional<SourceStrength>* /*strength*/) { return std::nullopt; }
Text text_of(const std::optional<Voltage>* /*voltage*/) { return std::nullopt; }

/// The spacing is read as size / cells, and cells * spacing need not divide back to it. Of the
/// neighbouring lengths that do, this is the shortest to write, and so most likely the one typed.
double side_length(int cells, double spacing) {
  const double product = cells * spacing;
  std::optional<double> best;
  for (const double side : {product, std::nextafter(product, 0.0),
                            std::nextafter(product, std::numeric_limits<double>::infinity())}) {
    if (side / cells != spacing) continue;
    if (!best || fmt::to_string(side).size() < fmt::to_string(*best).size()) best = side;
  }
  return best.value_or(product);
}

FluidEntry entry_of(const Fluid& fluid, std::optional<double> viscosity) {
  return {nullptr, fluid.density, fluid.sound_speed, std::nullopt, viscosity};
}

SoundEntry entry_of(const Sound& sound, const Drive& drive) {
  SoundEntry entry{sound, {}, {}, 1, drive.gain, drive.modulation, sound.viscous, drive.groups};
  for (const Wave& wave : sound.waves) entry.waves.push_back({wave, {wave.amplitude}});
  for (std::size_t i = 0; i < std::min(drive.waves.size(), sound.waves.size()); ++i) {
    const auto& [amplitude, phase, origin] = drive.waves[i];
    WaveEntry& wave = entry.waves[i];
    wave.amplitudes.times = amplitude.times;
    for (const double value : amplitude.values) wave.amplitudes.values.push_back({value});
    wave.phases = phase;
    wave.origins = origin;
  }
  return entry;
}

CaseEntry entry_of(const Case& given) {
  const Case setup = with_box(given);
  const Domain& domain = setup.domain;
  CaseEntry entry;
  entry.setup = setup;
  entry.setup.flow.coupling = setup.coupling();
  entry.inertia = setup.flow.inertia;
  entry.medium = entry_of(setup.medium.fluid, setup.medium.viscosity);
  for (const Droplet& droplet : setup.droplets) {
    entry.droplets.push_back({{droplet, {}, {}},
                              entry_of(droplet.fluid, droplet.viscosity),
                              std::nullopt,
                              droplet.surface_tension});
  }
  if (setup.sound) entry.sound = entry_of(*setup.sound, setup.drive);
  entry.domain = {{}, {}, domain.gravity, domain.follow, domain.boundary, domain.resolution};
  if (domain.is_automatic()) return entry;
  for (int axis = 0; axis < 3; axis += domain.dimension == 2 ? 2 : 1) {
    entry.domain.cells.push_back(domain.cells[axis]);
    entry.domain.size.push_back(side_length(domain.cells[axis], domain.spacing));
  }
  return entry;
}

struct Listing {
  std::string toml;
  std::map<std::string, std::string> values;

  explicit Listing(const Case& setup) {
    CaseEntry entry = entry_of(setup);
    add(keys_of(entry), "", "");
  }

  /// A table's own values come before its inner tables, both in the keys and in TOML.
  void add(const Keys& keys, const std::string& header, const std::string& path) {
    for (const Key& key : keys) {
      const std::string name(key.name);
      if (const auto* tables = std::get_if<Tables>(&key.target)) {
        add(*tables, header + name, path + name);
      }
      const Text text = std::visit([](const auto& target) { return text_of(target); }, key.target);
      if (!text || !key.applies) continue;
      const std::string_view unit = key.dimension->si();
      toml += fmt::format("{} = {}{}{}\n", name, *text, unit.empty() ? "" : "  # ", unit);
      values[path + name] = *text;
    }
  }

  void add(const Tables& tables, const std::string& header, const std::string& path) {
    for (std::size_t index = 0; index < tables.count; ++index) {
      toml += tables.is_list ? "\n[[" + header + "]]\n" : "\n[" + header + "]\n";
      add(tables.open(index), header + ".",
          tables.is_list ? fmt::format("{}.{}.", path, index) : path + ".");
    }
  }
};

}  // namespace

std::string to_toml(const Case& setup) {
  return "# A sonodrop case in SI units, with every default filled in.\n" + Listing(setup).toml;
}

std::map<std::string, std::string> flatten(const Case& setup) { return Listing(setup).values; }

}  // namespace sonodrop
