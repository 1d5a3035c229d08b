#pragma once

#include <memory>

#include "acoustics/waves/multipoles.hpp"

namespace sonodrop {

/// Waves about one centre, to be written about another.
struct Transfer {
  Vec3 offset;  ///< of the target from the source
  double source_radius = 0;
  std::span<const Complex> scattered;  ///< may stop short of `source_degree`
  int source_degree = 0;
  int target_degree = 0;
};

/// Puts the highest degrees first, and like degrees together.
void sort_by_degree(std::vector<Transfer>& transfers);

/// The translation theorem in O(degree^3) steps and with no stored matrix for any pair: rotate the
/// offset onto the z axis, translate along it, and rotate back.
class Translator {
 public:
  explicit Translator(double wavenumber);
  Translator(Translator&&) noexcept;
  Translator& operator=(Translator&&) noexcept;
  ~Translator();

  /// Adds outgoing waves to the regular waves about a target outside their sources. Transfers are
  /// done eight at a time, each to the highest degrees of its batch, so the caller should sort
  /// them.
  void add(std::span<const Transfer> transfers, double target_radius, std::span<Complex> incoming);

  /// Adds outgoing waves to the outgoing waves of a target whose sphere holds their sources.
  void merge(std::span<const Transfer> transfers, double target_radius,
             std::span<Complex> scattered);

  /// The sphere that receives one transfer.
  struct Recipient {
    double radius = 0;
    std::span<Complex> series;  ///< may stop short of the transfer's `target_degree`
  };

  /// As above, with a recipient for each transfer.
  void merge(std::span<const Transfer> transfers, std::span<const Recipient> recipients);

  /// Adds the regular waves of each transfer to those of its own recipient, which lies within them.
  void recentre(std::span<const Transfer> transfers, std::span<const Recipient> recipients);

 private:
  class Batch;
  std::unique_ptr<Batch> batch_;
};

}  // namespace sonodrop
