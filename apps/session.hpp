#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "launch.hpp"
#include "sonodrop/core/communicator.hpp"

namespace sonodrop {
class PetscSession;
}

namespace sonodrop::app {

inline constexpr int kBadInput = 2;
inline constexpr int kRunFailed = 3;

struct Failure {
  int status = kRunFailed;
  std::string message;

  void print() const;
};

/// The life of MPI and PETSc in this process, and the ranks' agreement on how their work ended.
/// Without a launcher, MPI does not start until PETSc is needed. Something else in the process,
/// such as mpi4py or petsc4py, may start or end either: a session ends only what it started, and
/// sends nothing on MPI_COMM_WORLD.
class Session {
 public:
  /// A launched session joins the other ranks at once. `patience` is how long a rank that failed
  /// waits for them.
  explicit Session(bool is_launched = find_launch().has_value(),
                   std::chrono::milliseconds patience = std::chrono::seconds(10));
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  [[nodiscard]] const Communicator& comm() const { return comm_; }

  /// Collective. Throws InputError if a word is neither an option nor its value. Once PETSc has
  /// started, here or elsewhere, a call does nothing.
  void start_petsc(const std::vector<std::string>& options);

  /// Warns of the PETSc options that nothing has read, the first time that it is called.
  void warn_of_unused_options();

  /// Collective. Runs `work`, and gives every rank the failure of the lowest rank that threw.
  /// If other ranks are still waiting for a failed one, it prints that failure and aborts them all.
  std::optional<Failure> attempt(const std::function<void()>& work);

 private:
  void start_mpi();
  void end_petsc();
  [[noreturn]] void abort(const Failure& failure) const;

  std::chrono::milliseconds patience_;
  Communicator comm_;
  MPI_Comm work_ = MPI_COMM_NULL;
  MPI_Comm verdicts_ = MPI_COMM_NULL;  ///< apart from the work, whose messages may be unmatched
  std::unique_ptr<PetscSession> petsc_;
  bool owns_mpi_ = false;
  bool warned_ = false;
};

}  // namespace sonodrop::app
