#pragma once

#include "acoustics/group/site.hpp"
#include "acoustics/waves/translation.hpp"

namespace sonodrop {

/// Carries waves from body to body, pair by pair.
///
/// Each pair uses only the multipoles that matter, judged by the actual amplitudes. So distant
/// pairs need few, and the small corrections of an iterative solve need only near neighbours.
/// Any list of sources may include the target, which is passed over.
class PairSum {
 public:
  using Sources = std::span<const Site* const>;

  /// The translator must outlive this.
  PairSum(double wavenumber, double tolerance, Translator& translator)
      : wavenumber_(wavenumber), tolerance_(tolerance), translator_(&translator) {}

  /// Sets a target's importance from the present strengths, which should be near the solution's.
  /// `field` is the size of its surface field (Pa). Fewer neighbours can only make it stricter.
  void calibrate(Site& target, Sources neighbours, double field) const;

  /// Adds what the sources send to a calibrated target. Its allowed error is divided among
  /// `shares` pairs, whose errors add up roughly at random.
  void add(const Site& target, Sources sources, std::size_t shares,
           std::span<Complex> incoming) const;

 private:
  double wavenumber_;
  double tolerance_;
  Translator* translator_;
};

}  // namespace sonodrop
