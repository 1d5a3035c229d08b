#pragma once

#include "acoustics/group/tree_sum.hpp"
#include "core/deal.hpp"

namespace sonodrop {

/// Carries the waves that each droplet scatters to the others: pair by pair in a small group, and
/// through a tree in a large one. Each rank receives for the targets that Deal gives it, and all
/// members but the constructor are collective.
class Rescattering {
 public:
  /// The least number of sources, images included, for which a tree is the faster.
  static constexpr std::size_t kLeastForTree = 500;

  /// The first `targets` bodies receive, and the others are images. The translator must outlive
  /// this.
  Rescattering(std::span<const Body> bodies, std::size_t targets, double wavenumber,
               double tolerance, Translator& translator, Communicator comm);
  Rescattering(const Rescattering&) = delete;
  Rescattering& operator=(const Rescattering&) = delete;

  /// Takes the scattered series of all bodies, joined.
  void set_sources(Series scattered);

  /// Sets the accuracy from the present sources, which should be near the solution. `fields` are
  /// the sizes of the surface fields (Pa) of this rank's targets.
  void calibrate(std::span<const double> fields);

  /// Adds what all other bodies send to the joined series of this rank's targets.
  void add_to(std::span<Complex> incoming);

 private:
  void share_importance();
  void add_through(TreeSum& tree, std::span<Complex> incoming);

  Communicator comm_;
  std::size_t targets_;
  Deal deal_;
  Series scattered_;
  std::vector<Site> sites_;
  std::vector<const Site*> all_;
  PairSum pairs_;
  std::optional<TreeSum> tree_;
};

}  // namespace sonodrop
