#pragma once

// What the grid carries between two spheres, on average over its orientations and their places in
// its cells. It is the integral of wave_tables.hpp with the factor exp(i k . D), in steady flow:
//
//     (2 / pi) sum over n of i^(power - power' + n) g_n  integral of G(k h) T T' j_n(k D) dk,
//
// where G is the share of a wave that the grid passes, and g_n is (2 n + 1) times the integral of
// P_n(cos theta) times the two parts' directions in Fourier space. Lengths here are in cells.

#include <map>
#include <vector>

#include "coupling/transfer_function.hpp"
#include "spheres/sphere_pair.hpp"

namespace sonodrop {

class GridPairModel {
 public:
  GridPairModel();

  /// The waves that the grid lacks, as the width in k R that each lump of a droplet stands for.
  /// A pair that remembers them so does it as each of its droplets does, and the lag of the longest
  /// waves then cancels between the two.
  [[nodiscard]] const Vector& restored_widths(double cells_per_radius);

  /// Fits the quadrature to pairs whose far sides are at most this far apart.
  void set_span(double span);

  /// T, with a row for each wave of the quadrature and a column for each slot up to `degree`.
  [[nodiscard]] Matrix transforms(double radius, int degree) const;

  /// The grid's part of a sphere's own mobility, by degree from 1.
  [[nodiscard]] std::vector<Eigen::Matrix3d> own_mobility(double radius, int degree) const;

  /// Takes the grid's part from a pair's entries, given its spheres' transforms. `spacing` is in m.
  void subtract(const Matrix& first, const Matrix& second, double spacing, SpherePair& pair);

 private:
  /// All but the integral, for one n between two slots.
  struct Term {
    int bessel_order = 0;
    std::array<double, kPairDegree + 1> by_order{};
  };

  [[nodiscard]] double share(double kh) const;  ///< G
  [[nodiscard]] Vector tabulate_widths(double cells) const;
  void tabulate_terms();
  void tabulate_bessels(double distance, int highest);

  TransferFunction grid_{3};
  std::vector<double> shares_;
  std::map<long, Vector> widths_;         ///< by size
  std::vector<std::vector<Term>> terms_;  ///< by the source's slot, and within it the target's
  Vector wavenumbers_;
  Vector weights_;
  Matrix bessels_;  ///< j_n(k D) times the weights
};

}  // namespace sonodrop
