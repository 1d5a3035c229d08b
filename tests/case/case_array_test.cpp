// Arrays of transducers, from files as spreadsheets and Ultraino write them.

#include <zlib.h>

#include <numbers>
#include <random>

#include "case/case_text.hpp"
#include "case/drive.hpp"
#include "case_folder.hpp"
#include "sonodrop/acoustics/incident.hpp"

namespace sonodrop::test {
namespace {

using std::numbers::pi;

constexpr const char* kCase = R"(medium = {material = "air"}
droplet = [{material = "water", radius = "1 mm"}]
time = {end = 1}
[sound]
frequency = "40 kHz"
[[sound.array]]
file = "a.csv"
radius = "4.5 mm"
strength = "2.4 Pa m"
)";

constexpr const char* kClean = R"(x,y,z,nx,ny,nz,phase,gain
0.0105,0,-0.06,0,0,1,0,1
0,-0.002,0.06,0,0.5,-1,1.5,0.25
)";

class Arrays : public CaseFolder {
 protected:
  [[nodiscard]] Case read(const std::string& csv, const Strings& overrides = {}) const {
    write("a.csv", csv);
    return parse_here(kCase, overrides);
  }

  static std::string edited(const std::string& from, const std::string& to) {
    return replaced(kClean, from, to);
  }
};

std::string gzipped(std::string text) {
  z_stream stream{};
  deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY);
  std::string bytes(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = text.size();
  stream.next_out = reinterpret_cast<Bytef*>(bytes.data());
  stream.avail_out = bytes.size();
  deflate(&stream, Z_FINISH);
  bytes.resize(stream.total_out);
  deflateEnd(&stream);
  return bytes;
}

TEST_F(Arrays, BecomePistonsThatNeedNoFile) {
  const Case setup = read(kClean, {"sound.wave=[{kind=standing, amplitude=5}]", "sound.gain=2"});
  const std::vector<Wave>& waves = setup.sound->waves;
  ASSERT_EQ(waves.size(), 3U);
  EXPECT_EQ(waves[0].amplitude, 10);
  EXPECT_EQ(waves[2].kind, WaveKind::piston);
  EXPECT_EQ(waves[2].origin, (Vec3{0, -0.002, 0.06}));
  EXPECT_EQ(waves[2].direction, (Vec3{0, 0.5, -1}));
  EXPECT_EQ(waves[2].phase, 1.5);
  EXPECT_EQ(waves[2].amplitude, waves[1].amplitude / 4);
  EXPECT_EQ(flatten(parse(to_toml(setup))), flatten(setup));
}

// Rayleigh's integral knows nothing of the formula that turns a strength into an amplitude.
TEST_F(Arrays, TheStrengthIsPressureTimesDistanceFarAlongTheAxis) {
  for (const auto& [text, strength] :
       std::map<std::string, double>{{"2.4 Pa m", 2.4},
                                     {"240 Pa cm pp", 1.2},
                                     {"120 dB SPL at 30 cm", 6 * std::numbers::sqrt2}}) {
    const Case setup = read("x,y,z,nx,ny,nz\n0,0,-1,0,0,1", {"sound.array.0.strength=" + text});
    const IncidentField field(setup.medium.fluid, *setup.sound);
    EXPECT_NEAR(10 * std::abs(field.at({0, 0, 9}).pressure) / strength, 1, 1e-6) << text;
  }
}

TEST_F(Arrays, AreReadAsSpreadsheetsSaveThem) {
  const std::string german = replaced(edited(",", ";"), ".", ",");
  const auto clean = flatten(read(kClean));
  for (const std::string& csv : Strings{
           german, "sep=;\r\n" + german, "\xEF\xBB\xBF" + edited("\n", "\r\n"),
           "\xFF\xFE" + utf16(replaced(german, ";", "\t"), true), edited(",", " , "),
           edited(",", "  "), edited("\n", ",,\n,,,\n\n"), edited("-", "\u2212"),
           "\"Bowls, 5\"\" apart\nv2\",,\nx axis to the east,,\n\n" +
               edited("gain\n", "gain\n# top\n"),
           edited("gain\n0.0105", "gain\n[mm],m,,-,-,-,(rad)\n10.5"), "# " + edited(",", " "),
           edited("x,y,z,nx,ny,nz,phase,gain\n", "x (m),y,z_m,nx,ny,nz,phase,gain\nM,m,metre\n"),
           edited("x,y,z,nx", "X,\"Y\",Z (M),N_x"),
           "\"" + replaced(replaced(german, ";", "\",\""), "\n", "\"\n\"") + "\"",
           std::string(",Gain,phase [rad],nz,ny,nx,z_cm,y/um,x in mm,Notes\n") +
               "0,1,0,1,0,0,-6,0,10.5,\"left, low\"\n1,0.25,1.5,-1,0.5,0,6,-2000,0 m,\n"}) {
    EXPECT_EQ(flatten(read(csv)), clean) << csv;
  }
  EXPECT_DOUBLE_EQ(read("x;y;z;nx;ny;nz;Phase (\xB0)\n0;0;-1;0;0;1;180").sound->waves[0].phase, pi);
}

TEST_F(Arrays, WhatCouldBeMisreadIsRefusedWithItsLine) {
  std::string many = "x,y,z,nx,ny,nz\n";
  for (int row = 0; row < 10'001; ++row) many += "0,0,-1,0,0,1\n";
  for (const auto& row : std::map<std::string, std::string>{
           {edited("phase", "phaze"), "a.csv:1: unknown column \"phaze\"; did you mean \"phase\""},
           {edited("gain", "x"), "a.csv:1: there are two columns \"x\""},
           {edited("ny", "id"), "a.csv:1: the column \"ny\" is missing"},
           {edited("1.5", ""), "a.csv:3: phase is empty"},
           {edited("1.5", "#N/A"), "a.csv:3: phase: \"#N/A\""},
           {edited("gain\n", "gain\nn/a,n/a\n"),
            "a.csv:2: x: \"n/a\" is neither a number nor a unit"},
           {edited("1.5", "180"), "a.csv:3: a phase of 180 looks like degrees"},
           {edited("-0.06", "-60"), "a.csv:2: z is -60 m"},
           {edited("0.0105", "0,0105"), "a.csv:2: cell 9 has no heading"},
           {replaced(edited(",", ";"), "1.5", "1,5"), "a.csv:3: phase: \"1,5\" has a comma"},
           {"x_um,y,z,nx,ny,nz\n\"1,500\",0,-1,0,0,1", "a.csv:2: x: \"1,500\" has a comma"},
           {edited("0.25", "-1"), "a.csv:3: gain is negative"},
           {edited("0,0,1,0", "0,0,0,0"), "a.csv:2: nx, ny and nz are all zero"},
           {edited("0.5,-1", "0.5,1"), "a.csv:3: origin: droplet 0 is not wholly in front"},
           {edited("z,nx", "z (kg),nx"), "a.csv:2: z: "},
           {"x,y,z,nx,ny,nz\n", "no transducer"},
           {"0,0,-1,0,0,1\n", "no header"},
           {"", "no header"},
           {"PK\x03\x04", "save it as text"},
           {many, "limit of 10000"}}) {
    EXPECT_TRUE(
        refuses([&] { return read(row.first); }, {"c.toml:7: sound.array.0.file: ", row.second}));
  }
  for (const auto& row :
       std::map<std::string, std::string>{{"file=b.csv", "b.csv: cannot read the array file"},
                                          {"file=/dev/zero", "limit of 32 MiB"},
                                          {"radius=0", "sound.array.0.radius: must be positive"},
                                          {"strength=2.4 Pa", "wrong dimension"},
                                          {"strength=120 dB SPL", "needs its distance"}}) {
    EXPECT_TRUE(
        refuses([&] { return read(kClean, {"sound.array.0." + row.first}); }, {row.second}));
  }
  EXPECT_TRUE(refuses([&] { return read(kClean, {"sound.array.0={file=a.csv, radius=1 mm}"}); },
                      {"sound.array.0.strength: missing"}));
}

// Java's floats, in the columns x,y,z,nx,ny,nz,power,frequency,aperture,type,sx,sy,sz,phase.
TEST_F(Arrays, UltrainosExportGivesItsOwnStrengthsAndRadii) {
  const std::string exported =
      "0.0105,-0.0,-0.06,0.0,-0.0,1.0,2.4,40000.0,0.009,0,0.01,0.01,0.003,0.0\n"
      "0.0,-2.0E-3,0.06,0.0,0.5,-1.0,0.6,40000.0,0.009,0,0.01,0.01,0.003,1.5\n";
  const Strings bare{"sound.array.0={file=a.csv}"};
  EXPECT_EQ(flatten(read(exported, bare)), flatten(read(kClean)));
  EXPECT_EQ(flatten(read(exported)), flatten(read(edited("0.25", "1"))));
  EXPECT_TRUE(refuses([&] { return read(exported, {"sound.frequency=25 kHz"}); },
                      {"sound.frequency: is 25000 Hz, but a.csv:1 has 40000 Hz"}));
  EXPECT_TRUE(refuses([&] { return read(replaced(exported, "0.009,0", "0.009,1")); }, {"square"}));
  // A damaged first row must not pass for a title.
  EXPECT_TRUE(refuses([&] { return read(replaced(exported, "0.003,0.0\n", "0.003\n")); },
                      {"a.csv:1: phase is empty"}));
}

// Ultraino's y is upwards. These are turned by 30 degrees about its z, and by 150 about its x.
TEST_F(Arrays, UltrainosSavedSimulationGivesEverything) {
  const std::string xml = read_bytes(SONODROP_TEST_DATA "/ultraino.xml", "the sample");
  const Strings bare{"sound.array.0={file=a.csv}"};
  const Case setup = read(gzipped(xml), bare);
  EXPECT_EQ(flatten(read(xml, bare)), flatten(setup));
  std::vector<Wave> waves = setup.sound->waves;
  ASSERT_EQ(waves.size(), 3U);
  std::ranges::sort(waves, {}, [](const Wave& wave) { return wave.origin.z; });
  const auto strength = [&](const Wave& wave) {
    return wave.amplitude * wavenumber_of(setup) * square(wave.radius) / 2;
  };
  EXPECT_EQ(waves[0].origin, (Vec3{0.0105, 0, -0.06}));
  EXPECT_LT(norm(waves[0].direction - Vec3{-0.5, 0, std::sqrt(0.75)}), 1e-6);
  EXPECT_DOUBLE_EQ(strength(waves[0]), 2.4);
  EXPECT_EQ(waves[1].direction, (Vec3{0, 0, 1}));
  EXPECT_EQ(waves[1].radius, 0.008);
  EXPECT_EQ(waves[1].amplitude, 0);
  EXPECT_EQ(waves[2].origin, (Vec3{0, -0.002, 0.06}));
  EXPECT_LT(norm(waves[2].direction - Vec3{0, -0.5, -std::sqrt(0.75)}), 1e-6);
  EXPECT_DOUBLE_EQ(strength(waves[2]), 0.25 * 2.53);
  EXPECT_EQ(waves[2].phase, pi / 2);

  for (const auto& row : std::map<std::string, std::string>{
           {gzipped(xml).substr(0, 500), "cut short"},
           {xml.substr(0, 2000), "not valid XML"},
           {gzipped(kClean), "not valid XML"},
           {"<svg/>", "not XML that a Java program has saved"},
           {"<java/>", "not a simulation"},
           {replaced(xml, ">0.25<", ">0,25<"), "\"0,25\" is not a number"},
           {replaced(xml, ">0.25<", ">NaN<"), "amplitude"},
           {replaced(xml, ">amplitude<", ">height<"), "switched off"},
           {replaced(xml, ">phase<", ">type<"), "square"},
           {replaced(xml, " id=\"Transducer0\"", ""), "nothing is named"}}) {
    EXPECT_TRUE(refuses([&] { return read(row.first, bare); }, {"file: a.csv:", row.second}));
  }
}

TEST_F(Arrays, RowsWithoutNormalsTakeADirection) {
  const Strings up{"sound.array.0.direction=[0, 0, 2]"};
  const auto whole = flatten(read("x,y,z,nx,ny,nz\n0,0,-0.06,0,0,2\n0.01,0,-0.05,0,0,2\n"));
  for (const char* csv : {"0,0,-0.06\n0.01,0,-0.05\n", "Flat board\n0;0;-0,06\n0,01;0;-0,05\n",
                          "0 0 -6e-2\n1e-2 0 -5e-2", "z_mm,y_mm,x_mm\n-60,0,0\n-50,0,10\n"}) {
    EXPECT_EQ(flatten(read(csv, up)), whole) << csv;
  }
  EXPECT_TRUE(refuses([&] { return read("0,0,-0.06\n"); }, {"sound.array.0.direction: missing"}));
  EXPECT_TRUE(refuses([&] { return read(kClean, up); }, {"direction: ", "leave it out"}));
  EXPECT_TRUE(refuses([&] { return read("0,-0.06\n0,0,-0.05\n", up); }, {"a.csv:1: z is empty"}));
  EXPECT_TRUE(refuses([&] { return read("0,0,-60\n", up); }, {"a.csv:1: z is -60 m"}));
}

TEST_F(Arrays, AStrengthPerVoltTakesAVoltage) {
  const auto at = [&](const std::string& strength, const std::string& voltage) {
    const Strings keys{"sound.array.0.strength=" + strength, "sound.array.0.voltage=" + voltage};
    return 2.4 * read(kClean, keys).sound->waves[0].amplitude /
           read(kClean).sound->waves[0].amplitude;
  };
  EXPECT_NEAR(at("0.17 Pa m/Vpp", "12 Vpp"), 2.04, 1e-12);
  EXPECT_NEAR(at("0.17 Pa m / V p-p", "6 V peak"), 2.04, 1e-12);
  EXPECT_NEAR(at("0.2 Pa m per volt", "500 mV"), 0.1, 1e-12);
  EXPECT_NEAR(at("120 dB SPL at 30 cm per 10 V rms", "20 Vpp"), 6, 1e-12);
  EXPECT_TRUE(refuses([&] { return at("0.17 Pa m/Vpp", "12 V"); }, {"voltage: ", "say which"}));
  EXPECT_TRUE(refuses([&] { return at("0.17 Pa m/V", "12 Vpp"); }, {"strength: ", "say which"}));
  EXPECT_TRUE(refuses([&] { return at("2 Pa m", "12 V"); }, {"needs a strength per volt"}));
  EXPECT_TRUE(refuses([&] { return read(kClean, {"sound.array.0.strength=1 Pa m/V"}); },
                      {"voltage: missing"}));
  EXPECT_EQ(parse_variation("sound.array.0.voltage=linear(8 Vpp, 12 Vpp, 2)").values,
            (Strings{"4", "6"}));
}

// In phase, the far fields of small pistons add up: to the sum of strength / distance.
TEST_F(Arrays, AFocusBringsEveryTransducerIntoPhaseAsItMoves) {
  const std::string csv = "x,y,z\n0.03,0,-0.1\n-0.011,0.02,-0.1\n0,-0.037,-0.12\n";
  const Strings small{"sound.array.0={file=a.csv, radius=0.01 mm, strength=2, direction=[0,0,1]}"};
  const auto with = [&](const Strings& keys) {
    Strings all = small;
    for (const std::string& key : keys) all.push_back("sound.array.0." + key);
    return parse(to_toml(read(csv, all)));
  };
  const Vec3 focus{0.002, 0, 0.004};
  const Case moving =
      with({"focus={times=[0, 2], values=[[0, 0, 0], [4 mm, 0, 8 mm]]}",
            "phase={times=[0, 2], values=[0, 1]}", "gain={times=[0, 4], values=[1, 3]}"});
  for (const Case& setup :
       {frozen_at(moving, 1), with({"focus=[2 mm, 0, 4 mm]", "phase=0.5", "gain=1.5"})}) {
    double sum = 0;
    for (const Wave& wave : setup.sound->waves) sum += 1.5 * 2 / norm(wave.origin - focus);
    const std::complex<double> found =
        IncidentField(setup.medium.fluid, *setup.sound).at(focus).pressure;
    EXPECT_LT(std::abs(found / std::polar(sum, 0.5 - pi / 2) - 1.0), 1e-5);
    EXPECT_FALSE(is_driven(setup));
  }
  EXPECT_NEAR(pattern_travel(moving, 2), std::hypot(4e-3, 8e-3) + 1 / wavenumber_of(moving), 1e-12);
  EXPECT_TRUE(refuses([&] { return with({"gain=-1"}); }, {"sound.array.0.gain: "}));
  EXPECT_TRUE(refuses([&] { return with({"gain={times=[1, 0], values=[1, 1]}"}); },
                      {"sound.array.0.gain.times.1: "}));
  expect_refusals(to_toml(moving), {{{"sound.group.0.count=4"}, {"sound.group.0.count: "}},
                                    {{"sound.group.0.first=-1"}, {"sound.group.0.first: "}}});
}

TEST_F(Arrays, ADamagedFileIsReadWholeOrRefusedInOneLine) {
  std::mt19937 engine(8);
  const std::string marks = ",;\t\"\n .#-e1x(\xB5";
  int accepted = 0;
  for (int trial = 0; trial < 150; ++trial) {
    std::string csv = kClean;
    csv.replace(engine() % csv.size(), engine() % 2, 1, marks[engine() % marks.size()]);
    try {
      EXPECT_EQ(read(csv).sound->waves.size(), 2U) << csv;
      ++accepted;
    } catch (const InputError& error) {
      EXPECT_EQ(std::string(error.what()).find('\n'), std::string::npos) << error.what();
    }
  }
  EXPECT_GT(accepted, 10);
}

}  // namespace
}  // namespace sonodrop::test
