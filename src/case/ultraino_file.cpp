// The names, defaults and conventions are those of Transducer.java, Transform.java and
// CalcField.java in https://github.com/asiermarzo/Ultraino.

#include "case/ultraino_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "case/java_beans.hpp"
#include "sonodrop/core/error.hpp"
#include "sonodrop/simulation/validation.hpp"

namespace sonodrop {
namespace {

// A file leaves out what a new transducer has. All its other numbers start as zero.
constexpr double kFrequency = 40e3;
constexpr double kAperture = 0.009;
constexpr double kPower = 2.53;

/// An object's members, or none if the file has left it as it was made.
class Members {
 public:
  explicit Members(const Bean* bean) : bean_(bean) {}

  [[nodiscard]] double number(std::string_view name, double unless_given = 0) const {
    const double* value = bean_ ? bean_->member<double>(name) : nullptr;
    return value ? *value : unless_given;
  }

  [[nodiscard]] const Bean* object(std::string_view name) const {
    Bean* const* value = bean_ ? bean_->member<Bean*>(name) : nullptr;
    return value ? *value : nullptr;
  }

  [[nodiscard]] Vec3 vector() const { return {number("x"), number("y"), number("z")}; }

 private:
  const Bean* bean_;
};

/// A quarter turn about x, and no mirror image, so that a vortex keeps its sense.
Vec3 upright(const Vec3& a) { return {a.x, 0 - a.z, a.y}; }

/// A transducer faces along y, until this quaternion turns it.
Vec3 facing(const Members& rotation) {
  const auto [x, y, z] = rotation.vector();
  const double w = rotation.number("w", 1);
  return {2 * (x * y - w * z), w * w - x * x + y * y - z * z, 2 * (y * z + w * x)};
}

Transducer transducer_of(const Bean& bean, const std::string& name) {
  const Members own(&bean);
  const Members transform(own.object("transform"));
  // Ultraino has two names for the rotation, and two for the amplitude.
  const Bean* rotation = transform.object("rot");
  Transducer one;
  one.line = bean.line;
  one.position = upright(Members(transform.object("translation")).vector());
  one.normal = upright(facing(Members(rotation ? rotation : transform.object("rotation"))));
  one.phase = std::numbers::pi * own.number("phase");
  one.gain = own.number("amplitude", own.number("pAmplitude"));
  one.strength = own.number("power", kPower);
  one.radius = own.number("apperture", kAperture) / 2;
  one.frequency = own.number("frequency", kFrequency);
  if (own.number("type") != 0) {
    throw InputError(fmt::format("{}:{}: {}", name, bean.line, kSquareTransducer));
  }
  return one;
}

}  // namespace

std::vector<Transducer> read_ultraino_file(std::string_view bytes, const std::string& name) {
  const std::deque<Bean> beans = read_beans(bytes, name);
  const auto simulation = std::ranges::find_if(
      beans, [](const Bean& bean) { return bean.type.ends_with(".simulation.Simulation"); });
  if (simulation == beans.end()) {
    throw InputError(name + ": this is not a simulation that Ultraino has saved");
  }
  const Bean* list = Members(&*simulation).object("transducers");
  if (list == nullptr || list->items.empty()) throw InputError(name + ": there is no transducer");
  if (list->items.size() > kMaxWaves) {
    throw InputError(
        fmt::format("{}: there are more transducers than the limit of {}", name, kMaxWaves));
  }
  std::vector<Transducer> transducers;
  for (const Bean* bean : list->items) transducers.push_back(transducer_of(*bean, name));
  if (std::ranges::all_of(transducers, [](const Transducer& one) { return one.gain == 0; })) {
    throw InputError(name +
                     ": every transducer is switched off; set their amplitudes in Ultraino, and "
                     "save it again");
  }
  return transducers;
}

}  // namespace sonodrop
