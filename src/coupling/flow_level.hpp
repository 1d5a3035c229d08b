#pragma once

// The medium's flow at one time, and its arithmetic, which works in place.

#include <span>

#include "core/history.hpp"
#include "coupling/long_waves.hpp"
#include "coupling/sum.hpp"

namespace sonodrop {

struct FlowLevel {
  VectorField cells;     ///< m/s, with ghosts. In an open box these are the short waves alone.
  VectorSpectrum waves;  ///< the long waves of an open box, alike on every rank, or empty
};

/// Sets `result` to `factor` times the weighted sum of a history, or adds that to it.
void put_sum(const History<FlowLevel>& history, const LevelWeights& weights, double factor, Sum sum,
             VectorField& result);
void put_sum(const History<FlowLevel>& history, const LevelWeights& weights, double factor, Sum sum,
             VectorSpectrum& result);

void add_to(const VectorField& addend, VectorField& sum);

/// A flow as a vector over all ranks, whose sum of squares is the integral of the velocity's
/// square.
class FlowCoordinates {
 public:
  /// Both must outlive this. `long_waves` is null in a periodic box.
  FlowCoordinates(const Grid& grid, const LongWaves* long_waves)
      : grid_(&grid), long_waves_(long_waves) {}

  [[nodiscard]] std::size_t size() const;  ///< on this rank

  /// `unit` is the length that becomes 1. Reading is collective.
  void write(const FlowLevel& flow, double unit, std::span<double> vector) const;
  void read(std::span<const double> vector, double unit, FlowLevel& flow) const;

  struct Lengths {
    double whole = 0;
    double difference = 0;
  };

  /// Collective. Of a flow, and of that less another.
  [[nodiscard]] Lengths lengths(const FlowLevel& flow, const FlowLevel& other) const;

 private:
  [[nodiscard]] double cell_measure() const;
  [[nodiscard]] bool holds_waves() const {
    return long_waves_ != nullptr && grid_->comm().is_root();
  }

  const Grid* grid_;
  const LongWaves* long_waves_;
};

}  // namespace sonodrop
