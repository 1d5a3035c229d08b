#pragma once

#include <mpi.h>

#include <functional>
#include <span>
#include <string>
#include <vector>

namespace sonodrop {

/// Throws RunError unless `result` is MPI_SUCCESS.
void check_mpi(int result, const char* call);

/// A borrowed MPI communicator with checked collectives.
///
/// The default one is a single rank that never calls MPI, so serial users need no MPI_Init.
class Communicator {
 public:
  Communicator() = default;
  explicit Communicator(MPI_Comm comm);
  static Communicator world() { return Communicator(MPI_COMM_WORLD); }

  [[nodiscard]] MPI_Comm handle() const { return comm_; }
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_root() const { return rank_ == 0; }

  /// Half-open range of items.
  struct Range {
    std::size_t begin = 0;
    std::size_t end = 0;
  };

  /// This rank's contiguous part of `count` items. The parts ascend with the rank.
  [[nodiscard]] Range share(std::size_t count) const;

  void sum(std::span<double> values) const;
  void max(std::span<double> values) const;
  [[nodiscard]] double sum(double value) const;
  [[nodiscard]] double max(double value) const;
  void broadcast(std::string& text, int root = 0) const;

  /// Every rank's values, joined in rank order.
  [[nodiscard]] std::vector<double> concatenate(std::span<const double> values) const;

  /// Sends `outgoing[r]` to rank r, and returns what arrived, joined in rank order.
  [[nodiscard]] std::vector<double> exchange(
      const std::vector<std::vector<double>>& outgoing) const;

  /// Runs `work`, which must not communicate. If it throws on any rank, every rank throws the
  /// error of the lowest such rank, so that none is left waiting in a later collective.
  void together(const std::function<void()>& work) const;

 private:
  void reduce(std::span<double> values, MPI_Op operation) const;

  MPI_Comm comm_ = MPI_COMM_SELF;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace sonodrop
