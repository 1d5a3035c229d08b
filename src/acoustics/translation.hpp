#pragma once

#include <memory>

#include "multipoles.hpp"

namespace sonodrop {

/// Outgoing waves about one centre, to be written as regular waves about another.
struct Transfer {
  Vec3 offset;  ///< of the target from the source
  double source_radius = 0;
  std::span<const Complex> scattered;  ///< may stop short of `source_degree`
  int source_degree = 0;
  int target_degree = 0;
};

/// The translation theorem in O(degree^3) steps and with no stored matrix for any pair: rotate the
/// offset onto the z axis, translate along it, and rotate back.
class Translator {
 public:
  explicit Translator(double wavenumber);
  Translator(Translator&&) noexcept;
  Translator& operator=(Translator&&) noexcept;
  ~Translator();

  /// Adds the transfers to `incoming`. They are done four at a time, each to the highest degrees of
  /// its batch, so the caller should sort them by degree.
  void add(std::span<const Transfer> transfers, double target_radius, std::span<Complex> incoming);

 private:
  class Batch;
  std::unique_ptr<Batch> batch_;
};

}  // namespace sonodrop
