#include "case/case_quantity.hpp"

#include <gtest/gtest.h>

#include <numbers>

#include "sonodrop/io/case_file.hpp"
#include "support/refusal.hpp"

namespace sonodrop {
namespace {

using test::refuses;

TEST(Quantity, ReadsUsualSpellingsExactly) {
  struct Row {
    const char* text;
    Dimension dimension;
    double value;
  };
  QuantityParser parser;
  for (const auto& [text, dimension, value] : std::vector<Row>{{"2um", kLength, 2e-6},
                                                               {" +.5 µm ", kLength, 5e-7},
                                                               {"3.3 microns", kLength, 3.3e-6},
                                                               {"-1.5E-3 mm", kLength, -1.5e-6},
                                                               {"7e-6", kLength, 7e-6},
                                                               {"15 bar", kPressure, 1.5e6},
                                                               {"1 atm", kPressure, 101325},
                                                               {"1 cP", kViscosity, 1e-3},
                                                               {"1 mPas", kViscosity, 1e-3},
                                                               {"1 mPa s", kViscosity, 1e-3},
                                                               {"1 mPa·s", kViscosity, 1e-3},
                                                               {"1 Pa.s", kViscosity, 1},
                                                               {"2 Pa-s", kViscosity, 2},
                                                               {"18.1 µPa*s", kViscosity, 1.81e-5},
                                                               {"1 kg/(m s)", kViscosity, 1},
                                                               {"1 Ns/m^2", kViscosity, 1},
                                                               {"0.01 P", kViscosity, 1e-3},
                                                               {"72 dyn/cm", kTension, 0.072},
                                                               {"72 mJ/m²", kTension, 0.072},
                                                               {"1.18 g/cm3", kDensity, 1180},
                                                               {"1.18 g/cc", kDensity, 1180},
                                                               {"998 kg m⁻³", kDensity, 998},
                                                               {"1 g / mL", kDensity, 1000},
                                                               {"9.81 m/s/s", kAcceleration, 9.81},
                                                               {"343 m s-1", kSpeed, 343},
                                                               {"2 MHz", kFrequency, 2e6},
                                                               {"40e3 1/s", kFrequency, 4e4},
                                                               {"5 ms", kTime, 5e-3},
                                                               {"2 min", kTime, 120},
                                                               {"1.5 rad", kAngle, 1.5}}) {
    EXPECT_EQ(parser.parse(text, dimension), value) << text;
  }
  EXPECT_DOUBLE_EQ(parser.parse("180 deg", kAngle), std::numbers::pi);
  EXPECT_DOUBLE_EQ(parser.parse("90°", kAngle), std::numbers::pi / 2);
}

TEST(Quantity, RefusesWhatCouldBeMisread) {
  struct Row {
    const char* text;
    Dimension dimension;
    std::string cause;
  };
  QuantityParser parser;
  for (const Row& row : std::vector<Row>{{"1,500 kPa", kPressure, "comma"},
                                         {"2 500 Pa", kPressure, "within its number"},
                                         {"1'500 Pa", kPressure, "within its number"},
                                         {"1.500.000 Pa", kPressure, "within its number"},
                                         {"1.5 x 10^6 Pa", kPressure, "1.5e6"},
                                         {"10^6 Pa", kPressure, "1.5e6"},
                                         {"1/2 Pa", kPressure, "unknown unit"},
                                         {"1 Pa 2", kPressure, "unknown unit"},
                                         {"1 Pa.2", kPressure, "unknown unit"},
                                         {"1 Pa @ 3", kPressure, "unknown unit"},
                                         {"160 lg(re 1 Pa)", kPressure, "unknown unit"},
                                         {"1 s since 2000", kTime, "unknown unit"},
                                         {"NaN Pa", kPressure, "finite number"},
                                         {"", kPressure, "finite number"},
                                         {"1e999 Pa", kPressure, "out of range"},
                                         {"1e308 atm", kPressure, "out of range"},
                                         {"1.5 Mpa", kPressure, "did you mean \"MPa\""},
                                         {"2 mhz", kFrequency, "did you mean \"MHz\""},
                                         {"2e6 rad/s", kFrequency, "wrong dimension"},
                                         {"60 rpm", kFrequency, "wrong dimension"},
                                         {"50 percent", kAngle, "wrong dimension"},
                                         {"1 g", kAcceleration, "wrong dimension"},
                                         {"1480 ms^-1", kSpeed, "m/s"},
                                         {"1 mm^2/s", kViscosity, "dynamic viscosity"},
                                         {"2 m", kPureNumber, "no unit"}}) {
    EXPECT_TRUE(refuses([&] { parser.parse(row.text, row.dimension); }, {row.cause})) << row.text;
  }
}

TEST(Duration, ReadsUnitsAndSlurmClocks) {
  for (const auto& [text, seconds] : std::map<std::string, double>{{"90", 90},
                                                                   {"45 min", 2700},
                                                                   {"2h", 7200},
                                                                   {"9:30", 570},
                                                                   {"1:30:00", 5400},
                                                                   {"2-12:00:01", 216001}}) {
    EXPECT_EQ(parse_duration(text), seconds) << text;
  }
  for (const char* text : {"", "0", "-5 s", "30 m", "1:2:3:4", "1-2:30", "1::3", "-1:00:00", "x"}) {
    EXPECT_THROW(parse_duration(text), InputError) << text;
  }
}

}  // namespace
}  // namespace sonodrop
