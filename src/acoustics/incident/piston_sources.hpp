#pragma once

#include <array>
#include <span>
#include <vector>

#include "acoustics/incident/disc_quadrature.hpp"
#include "acoustics/incident/source_pairs.hpp"

namespace sonodrop {

/// Point sources whose sum is the integral of exp(i k r) / r over a piston's face.
///
/// Beyond its radius a, a disc has the field of sources at i a cos(phi) along its axis, of density
/// (2 a / k) sin(k a sin(phi)) sin(phi) in phi: both have the far field 2 J1(k a sin(theta)) /
/// (k a sin(theta)). The midpoint rule in phi needs a tenth of the points of a rule on the disc.
class PistonSources {
 public:
  /// `disc` may be null if no piston is to be covered.
  PistonSources(const DiscQuadrature* disc, double wavenumber)
      : disc_(disc), wavenumber_(wavenumber) {}

  /// They hold throughout a ball in front of the piston, whose direction must have unit length,
  /// and last until the next call.
  std::span<const SourcePair> cover(const Wave& piston, const Vec3& centre, double radius);

 private:
  struct Node {
    double place = 0;  ///< m, along the imaginary axis
    double weight = 0;
  };

  /// For a ball that is at least 2^octave of the piston's radii from its centre.
  std::span<const Node> line_rule(double piston_radius, int octave);

  /// From here on, the wavelength alone decides the rule.
  static constexpr int kFarthestOctave = 4;

  const DiscQuadrature* disc_;
  double wavenumber_;
  double ruled_radius_ = 0;  // of the pistons that the rules are for
  std::array<std::vector<Node>, kFarthestOctave + 1> rules_;
  std::vector<FaceElement> face_;
  std::vector<SourcePair> pairs_;
};

}  // namespace sonodrop
