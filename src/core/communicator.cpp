#include "sonodrop/core/communicator.hpp"

#include <array>
#include <exception>
#include <limits>
#include <new>

#include "sonodrop/core/error.hpp"

namespace sonodrop {
namespace {

int to_count(std::size_t size) {
  if (size > static_cast<std::size_t>(std::numeric_limits<int>::max())) {
    throw RunError("a message is too long for MPI; use more ranks");
  }
  return static_cast<int>(size);
}

/// Where each part starts, followed by the total.
std::vector<int> offsets_of(const std::vector<int>& counts) {
  std::vector<int> offsets{0};
  for (const int count : counts) {
    offsets.push_back(to_count(static_cast<std::size_t>(offsets.back()) + count));
  }
  return offsets;
}

}  // namespace

void check_mpi(int result, const char* call) {
  if (result == MPI_SUCCESS) return;
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  if (MPI_Error_string(result, text.data(), &length) != MPI_SUCCESS) length = 0;
  throw RunError(std::string(call) + " failed: " + std::string(text.data(), length));
}

Communicator::Communicator(MPI_Comm comm) : comm_(comm) {
  check_mpi(MPI_Comm_rank(comm, &rank_), "MPI_Comm_rank");
  check_mpi(MPI_Comm_size(comm, &size_), "MPI_Comm_size");
}

Communicator::Range Communicator::share(std::size_t count) const {
  return {count * rank_ / size_, count * (rank_ + 1) / size_};
}

void Communicator::reduce(std::span<double> values, MPI_Op operation) const {
  if (size_ == 1 || values.empty()) return;
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, values.data(), to_count(values.size()), MPI_DOUBLE,
                          operation, comm_),
            "MPI_Allreduce");
}

void Communicator::sum(std::span<double> values) const { reduce(values, MPI_SUM); }
void Communicator::max(std::span<double> values) const { reduce(values, MPI_MAX); }

double Communicator::sum(double value) const {
  reduce({&value, 1}, MPI_SUM);
  return value;
}

double Communicator::max(double value) const {
  reduce({&value, 1}, MPI_MAX);
  return value;
}

void Communicator::broadcast(std::string& text, int root) const {
  if (size_ == 1) return;
  int length = to_count(text.size());
  check_mpi(MPI_Bcast(&length, 1, MPI_INT, root, comm_), "MPI_Bcast");
  text.resize(length);
  check_mpi(MPI_Bcast(text.data(), length, MPI_CHAR, root, comm_), "MPI_Bcast");
}

std::vector<double> Communicator::concatenate(std::span<const double> values) const {
  if (size_ == 1) return {values.begin(), values.end()};
  const int count = to_count(values.size());
  std::vector<int> counts(size_);
  check_mpi(MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, comm_), "MPI_Allgather");
  const std::vector<int> offsets = offsets_of(counts);
  std::vector<double> all(offsets.back());
  check_mpi(MPI_Allgatherv(values.data(), count, MPI_DOUBLE, all.data(), counts.data(),
                           offsets.data(), MPI_DOUBLE, comm_),
            "MPI_Allgatherv");
  return all;
}

std::vector<double> Communicator::exchange(const std::vector<std::vector<double>>& outgoing) const {
  if (size_ == 1) return outgoing.front();
  std::vector<int> sent_counts;
  std::vector<double> sent;
  for (const std::vector<double>& part : outgoing) {
    sent_counts.push_back(to_count(part.size()));
    sent.insert(sent.end(), part.begin(), part.end());
  }
  std::vector<int> counts(size_);
  check_mpi(MPI_Alltoall(sent_counts.data(), 1, MPI_INT, counts.data(), 1, MPI_INT, comm_),
            "MPI_Alltoall");
  const std::vector<int> sent_offsets = offsets_of(sent_counts);
  const std::vector<int> offsets = offsets_of(counts);
  std::vector<double> received(offsets.back());
  check_mpi(MPI_Alltoallv(sent.data(), sent_counts.data(), sent_offsets.data(), MPI_DOUBLE,
                          received.data(), counts.data(), offsets.data(), MPI_DOUBLE, comm_),
            "MPI_Alltoallv");
  return received;
}

void Communicator::together(const std::function<void()>& work) const {
  if (size_ == 1) return work();
  constexpr char kInput = 'i';
  constexpr char kRun = 'r';
  std::string failure;  // the kind of error, then its message
  std::string key;
  try {
    work();
  } catch (const InputError& error) {
    failure = kInput + std::string(error.what());
    key = error.key();
  } catch (const std::bad_alloc&) {
    failure = kRun + std::string("out of memory");
  } catch (const std::exception& error) {
    failure = kRun + std::string(error.what());
  }
  const int first = -static_cast<int>(max(failure.empty() ? -size_ : -rank_));
  if (first == size_) return;
  broadcast(failure, first);
  broadcast(key, first);
  const std::string message = failure.substr(1);
  if (failure.front() == kRun) throw RunError(message);
  if (key.empty()) throw InputError(message);
  throw InputError(key, message.substr(key.size() + 2));
}

}  // namespace sonodrop
