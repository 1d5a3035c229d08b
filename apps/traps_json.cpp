#include "traps_json.hpp"

#include <nlohmann/json.hpp>

namespace sonodrop::app {

std::string traps_json(const Traps& found) {
  using Json = nlohmann::ordered_json;
  const auto triple = [](const Vec3& value) { return Json{value.x, value.y, value.z}; };
  const auto or_null = [](std::optional<double> value) { return value ? Json(*value) : Json(); };
  Json json{{"traps", Json::array()}, {"least_gain", or_null(found.least_gain)}};
  for (const RestingPlace& place : found.places) {
    const auto& [softest, middle, stiffest] = place.axes;
    json["traps"].push_back({{"position", triple(place.position)},
                             {"stiffness", triple(place.stiffness)},
                             {"least_gain", place.least_gain},
                             {"buckling_gain", or_null(place.buckling_gain)},
                             {"frequencies", triple(place.frequencies)},
                             {"axes", {triple(softest), triple(middle), triple(stiffest)}},
                             {"deformation", or_null(place.deformation)}});
  }
  return json.dump();
}

}  // namespace sonodrop::app
