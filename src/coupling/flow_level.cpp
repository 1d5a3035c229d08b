#include "coupling/flow_level.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "flow/rows.hpp"

namespace sonodrop {
namespace {

SONODROP_WIDE_VECTORS void put_values(std::array<const double*, kLevels> levels,
                                      LevelWeights weights, Sum sum, std::ptrdiff_t count,
                                      double* result) {
  const auto term = [=](std::ptrdiff_t i) {
    return weights[0] * levels[0][i] + weights[1] * levels[1][i] + weights[2] * levels[2][i];
  };
  if (sum == Sum::replaces) {
#pragma omp simd
    for (std::ptrdiff_t i = 0; i < count; ++i) result[i] = term(i);
    return;
  }
#pragma omp simd
  for (std::ptrdiff_t i = 0; i < count; ++i) result[i] += term(i);
}

SONODROP_WIDE_VECTORS void add_values(const double* addend, std::ptrdiff_t count, double* sum) {
#pragma omp simd
  for (std::ptrdiff_t i = 0; i < count; ++i) sum[i] += addend[i];
}

SONODROP_WIDE_VECTORS void add_squares(const double* values, const double* others,
                                       const double* weights, std::ptrdiff_t count,
                                       std::array<double, 2>& squares) {
  double whole = 0;
  double difference = 0;
#pragma omp simd reduction(+ : whole, difference)
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    whole += square(weights[i] * values[i]);
    difference += square(weights[i] * (values[i] - others[i]));
  }
  squares[0] += whole;
  squares[1] += difference;
}

}  // namespace

void put_sum(const History<FlowLevel>& history, const LevelWeights& weights, double factor, Sum sum,
             VectorField& result) {
  for (int c = 0; c < 3; ++c) {
    put_values({history[0].cells[c].data(), history[1].cells[c].data(), history[2].cells[c].data()},
               {factor * weights[0], factor * weights[1], factor * weights[2]}, sum,
               std::ssize(result[c]), result[c].data());
  }
}

void put_sum(const History<FlowLevel>& history, const LevelWeights& weights, double factor, Sum sum,
             VectorSpectrum& result) {
  for (int c = 0; c < 3; ++c) {
    result[c].resizeLike(history[0].waves[c]);
    put_values({history[0].waves[c].data(), history[1].waves[c].data(), history[2].waves[c].data()},
               {factor * weights[0], factor * weights[1], factor * weights[2]}, sum,
               result[c].size(), result[c].data());
  }
}

void add_to(const VectorField& addend, VectorField& sum) {
  for (int c = 0; c < 3; ++c) add_values(addend[c].data(), std::ssize(sum[c]), sum[c].data());
}

double FlowCoordinates::cell_measure() const {
  return std::pow(grid_->spacing(), grid_->dimension() / 2.0);
}

std::size_t FlowCoordinates::size() const {
  return grid_->axes().size() * grid_->owned().count() +
         (holds_waves() ? 3 * long_waves_->measure().size() : 0);
}

void FlowCoordinates::write(const FlowLevel& flow, double unit, std::span<double> vector) const {
  double* next = vector.data();
  const int length = grid_->owned().size(0);
  const double factor = cell_measure() / unit;
  for (const int c : grid_->axes()) {
    for_each_owned_row(*grid_, [&](std::ptrdiff_t start) {
      Vector::Map(std::exchange(next, next + length), length) =
          factor * Vector::Map(flow.cells[c].data() + start, length);
    });
  }
  for (int c = 0; c < 3 && holds_waves(); ++c) {
    const Spectrum& measure = long_waves_->measure();
    Matrix::Map(std::exchange(next, next + measure.size()), measure.rows(), measure.cols()) =
        flow.waves[c].cwiseProduct(measure) * (1 / unit);
  }
}

void FlowCoordinates::read(std::span<const double> vector, double unit, FlowLevel& flow) const {
  const double* next = vector.data();
  const int length = grid_->owned().size(0);
  const double factor = unit / cell_measure();
  for (const int c : grid_->axes()) {
    for_each_owned_row(*grid_, [&](std::ptrdiff_t start) {
      Vector::Map(&flow.cells[c][start], length) =
          factor * Vector::Map(std::exchange(next, next + length), length);
    });
  }
  grid_->fill_ghosts(flow.cells);
  for (int c = 0; c < 3 && long_waves_ != nullptr; ++c) {
    const Spectrum& measure = long_waves_->measure();
    Spectrum& waves = flow.waves[c];
    if (holds_waves()) {
      waves = unit * Matrix::Map(std::exchange(next, next + measure.size()), measure.rows(),
                                 measure.cols())
                         .cwiseQuotient(measure);
    } else {
      waves.setZero(measure.rows(), measure.cols());
    }
    grid_->comm().sum({waves.data(), static_cast<std::size_t>(waves.size())});
  }
}

FlowCoordinates::Lengths FlowCoordinates::lengths(const FlowLevel& flow,
                                                  const FlowLevel& other) const {
  std::array<double, 2> squares{};
  // A run goes from a plane's first owned cell to its last. The ghosts between have no weight.
  const IndexBox& owned = grid_->owned();
  std::vector<double> weights((owned.size(1) - 1) * grid_->stride(1) + owned.size(0));
  const double measure_of_cell = cell_measure();
  for (int j = 0; j < owned.size(1); ++j) {
    std::fill_n(weights.begin() + j * grid_->stride(1), owned.size(0), measure_of_cell);
  }
  for (const int c : grid_->axes()) {
    for (int k = owned.begin[2]; k < owned.end[2]; ++k) {
      const std::ptrdiff_t start = grid_->index(owned.begin[0], owned.begin[1], k);
      add_squares(flow.cells[c].data() + start, other.cells[c].data() + start, weights.data(),
                  std::ssize(weights), squares);
    }
  }
  for (int c = 0; c < 3 && holds_waves(); ++c) {
    const Spectrum& measure = long_waves_->measure();
    add_squares(flow.waves[c].data(), other.waves[c].data(), measure.data(), measure.size(),
                squares);
  }
  grid_->comm().sum(squares);
  return {std::sqrt(squares[0]), std::sqrt(squares[1])};
}

}  // namespace sonodrop
