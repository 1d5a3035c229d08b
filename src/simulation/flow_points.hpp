#pragma once

// Points at which a report wants the flow. Each rank takes those in its own cells.

#include <array>
#include <span>
#include <vector>

#include "model/state.hpp"
#include "sonodrop/simulation/observables.hpp"

namespace sonodrop {

/// Points that every rank is given.
class GivenPoints {
 public:
  /// The state must outlive this.
  GivenPoints(std::span<const Vec3> points, const Case& setup, const State& state);

  [[nodiscard]] const std::vector<Vec3>& own() const { return own_; }

  /// Collective. The flow at them all, from that at this rank's. It is NaN beyond an open box.
  [[nodiscard]] std::vector<Vec3> gather(std::span<const Vec3> flow) const;

 private:
  const State* state_;
  std::vector<bool> is_in_box_;
  std::vector<std::size_t> indices_;
  std::vector<Vec3> own_;
};

/// The nodes of the spheres on which each droplet's streaming is measured.
class StreamingNodes {
 public:
  /// Both arguments must outlive this.
  StreamingNodes(const State& state, const AngularGrid& sphere);

  [[nodiscard]] const std::vector<Vec3>& own() const { return own_; }

  /// Collective. By droplet, from the flow at this rank's nodes.
  [[nodiscard]] std::vector<Streaming> streaming(std::span<const Vec3> flow) const;

 private:
  const State* state_;
  const AngularGrid* sphere_;
  std::vector<Vec3> own_;
  std::vector<std::array<std::size_t, 2>> sources_;  ///< the droplet and the node
};

}  // namespace sonodrop
