#pragma once

#include <array>
#include <mutex>
#include <vector>

#include "sonodrop/acoustics/sound.hpp"
#include "sonodrop/math/quadrature.hpp"

namespace sonodrop {

/// A node of the quadrature over a piston's face.
struct FaceElement {
  Vec3 offset;  ///< from the point of observation
  double area = 0;
};

/// Quadrature for Rayleigh's integral, good to about 1e-10 at any distance from the face.
class DiscQuadrature {
 public:
  explicit DiscQuadrature(double wavenumber) : wavenumber_(wavenumber) {}

  /// Replaces `elements` by a rule that holds throughout a ball in front of the piston, whose
  /// direction must have unit length.
  void cover(const Wave& piston, const Vec3& centre, double radius,
             std::vector<FaceElement>& elements) const;

 private:
  struct View;
  struct Sector;

  static constexpr int kMaxRings = 32;

  /// Made on first use, since a changing sound has a new field at every step and may need none.
  [[nodiscard]] const Quadrature& gauss(int points) const;
  [[nodiscard]] int rings_for(const View& view) const;
  void cover_whole(const View& view, int rings, std::vector<FaceElement>& elements) const;
  void cover_sector(const View& view, const Sector& sector,
                    std::vector<FaceElement>& elements) const;

  double wavenumber_;
  mutable std::array<std::once_flag, kMaxRings> made_;
  mutable std::array<Quadrature, kMaxRings> gauss_;  // gauss_[n - 1] has n points
};

}  // namespace sonodrop
