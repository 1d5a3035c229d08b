#include "sonodrop/math/bessel.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <vector>

namespace sonodrop {
namespace {

TEST(ScaledBessel, MatchesTheStandardLibrary) {
  // pi and 4.4934 are zeros of j_0 and j_1.
  for (const double x : {1e-3, 0.5, 1.0, std::numbers::pi, 4.493409457909064, 30.0, 300.0}) {
    std::vector<double> bessel(41);
    std::vector<std::complex<double>> hankel(41);
    scaled_bessel(x, bessel);
    scaled_hankel(x, hankel);
    double limit = 1;  // x^l / (2l + 1)!!
    for (unsigned l = 0; l <= 40; limit *= x / (2 * ++l + 1)) {
      const std::complex<double> h(std::sph_bessel(l, x), std::sph_neumann(l, x));
      const double envelope = l > x ? h.real() : std::abs(h);
      EXPECT_NEAR(bessel[l] * limit, h.real(), 1e-11 * envelope) << x << " " << l;
      const std::complex<double> expected = std::complex<double>(0, x * (2 * l + 1) * limit) * h;
      EXPECT_LT(std::abs(hankel[l] / expected - 1.0), 1e-11) << x << " " << l;
    }
  }
}

TEST(ScaledBessel, IsOneAtZeroForAnyDegree) {
  std::vector<double> bessel(200);
  std::vector<std::complex<double>> hankel(200);
  scaled_bessel(0, bessel);
  scaled_hankel(0, hankel);
  for (int l = 0; l < 200; ++l) {
    EXPECT_EQ(bessel[l], 1);
    EXPECT_EQ(hankel[l], 1.0);
  }
}

}  // namespace
}  // namespace sonodrop
