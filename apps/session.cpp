#include "session.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <new>
#include <thread>
#include <tuple>
#include <utility>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "report.hpp"
#include "sonodrop/core/error.hpp"
#include "sonodrop/core/petsc.hpp"

namespace sonodrop::app {
namespace {

using namespace std::chrono_literals;

/// A lone process needs neither Open MPI's daemon nor its search for networks. The user's own
/// settings win.
void prefer_quick_start() {
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
}

/// SuperLU_DIST, which PETSc may link, confines malloc to the heap as it loads. One small block in
/// the hole left by an output array then raises the peak memory by a whole field. These are the
/// values that glibc reaches by itself.
void give_back_large_blocks() {
#ifdef __GLIBC__
  constexpr int kLargeBytes = 32 << 20;
  for (const auto& [parameter, value] : {std::pair{M_MMAP_MAX, 65536},
                                         {M_MMAP_THRESHOLD, kLargeBytes},
                                         {M_TRIM_THRESHOLD, 2 * kLargeBytes}}) {
    static_cast<void>(mallopt(parameter, value));  // only a hint, which other allocators refuse
  }
#endif
}

/// PETSc reads these only as it shuts down.
bool is_read_at_exit(std::string_view name) {
  constexpr std::array<std::string_view, 11> kNames{
      "citations", "get_total_flops", "log_view",     "malloc_dump",  "malloc_view", "memory_view",
      "mpidump",   "objects_dump",    "options_left", "options_view", "x_virtual"};
  return std::ranges::find(kNames, name) != kNames.end();
}

std::optional<Failure> failure_of(const std::function<void()>& work) {
  try {
    work();
    return std::nullopt;
  } catch (const InputError& error) {
    return Failure{kBadInput, error.what()};
  } catch (const std::bad_alloc&) {
    return Failure{kRunFailed, "out of memory"};
  } catch (const std::exception& error) {
    return Failure{kRunFailed, error.what()};
  }
}

bool has_mpi_started() {
  int has_started = 0;
  check_mpi(MPI_Initialized(&has_started), "MPI_Initialized");
  return has_started != 0;
}

/// If MPI cannot tell, it is not fit for use either.
bool has_mpi_ended() noexcept {
  int has_ended = 0;
  return MPI_Finalized(&has_ended) != MPI_SUCCESS || has_ended != 0;
}

void require_mpi_usable() {
  if (!has_mpi_ended()) return;
  throw RunError("MPI has been finalised, and cannot start again; finalise it after the last run");
}

bool is_petsc_running() noexcept {
  PetscBool is_running = PETSC_FALSE;
  return PetscInitialized(&is_running) == kPetscSuccess && is_running == PETSC_TRUE;
}

/// Whether `happened` came true in time.
bool poll(std::chrono::milliseconds limit, const std::function<bool()>& happened) {
  const auto deadline = std::chrono::steady_clock::now() + limit;
  while (!happened()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(1ms);
  }
  return true;
}

}  // namespace

void Failure::print() const {
  std::fflush(stdout);
  std::fputs(("error: " + message + "\n").c_str(), stderr);
}

Session::Session(bool is_launched, std::chrono::milliseconds patience) : patience_(patience) {
  if (is_launched || has_mpi_started()) start_mpi();
}

// The exit status is settled by now, so there is nothing to do about a failure.
Session::~Session() {
  const bool is_mpi_running = work_ != MPI_COMM_NULL && !has_mpi_ended();
  if (is_mpi_running) {
    static_cast<void>(MPI_Comm_free(&work_));
    static_cast<void>(MPI_Comm_free(&verdicts_));
  }
  end_petsc();
  if (is_mpi_running && owns_mpi_) static_cast<void>(MPI_Finalize());
}

void Session::end_petsc() {
  // PetscFinalize aborts if MPI or PETSc has been ended already.
  if (has_mpi_ended() || !is_petsc_running()) std::ignore = petsc_.release();
  petsc_.reset();
}

void Session::start_mpi() {
  require_mpi_usable();
  owns_mpi_ = !has_mpi_started();
  if (owns_mpi_) check_mpi(MPI_Init(nullptr, nullptr), "MPI_Init");
  check_mpi(MPI_Comm_dup(MPI_COMM_WORLD, &verdicts_), "MPI_Comm_dup");
  check_mpi(MPI_Comm_dup(MPI_COMM_WORLD, &work_), "MPI_Comm_dup");
  comm_ = Communicator(work_);
}

void Session::start_petsc(const std::vector<std::string>& options) {
  if (is_petsc_running()) {
    if (work_ == MPI_COMM_NULL) start_mpi();
    return;
  }
  end_petsc();
  // PETSc passes over such a word in silence.
  for (std::size_t index = 0; index < options.size(); ++index) {
    if (options[index].starts_with('-') || (index > 0 && options[index - 1].starts_with('-'))) {
      continue;
    }
    throw InputError(fmt::format("\"{}\" after -- is not a PETSc option, which starts with a dash",
                                 options[index]));
  }
  give_back_large_blocks();
  if (work_ == MPI_COMM_NULL) {
    forget_slurm_step();
    prefer_quick_start();
    start_mpi();
  }
  try {
    petsc_ = std::make_unique<PetscSession>(options);
  } catch (const RunError& error) {
    if (options.empty()) throw;
    throw InputError(fmt::format("the options after -- were refused: {}", error.what()));
  }
}

void Session::warn_of_unused_options() {
  if (std::exchange(warned_, true)) return;
  PetscInt count = 0;
  char** names = nullptr;
  char** values = nullptr;
  check_petsc(PetscOptionsLeftGet(nullptr, &count, &names, &values), "PetscOptionsLeftGet");
  std::vector<std::string> warnings;
  for (PetscInt index = 0; index < count; ++index) {
    if (is_read_at_exit(names[index])) continue;
    warnings.push_back(fmt::format(
        "the PETSc option -{} has no effect: it is misspelt, or this solver does not read it",
        names[index]));
  }
  check_petsc(PetscOptionsLeftRestore(nullptr, &count, &names, &values), "PetscOptionsLeftRestore");
  if (comm_.is_root()) print_warnings(warnings);
}

std::optional<Failure> Session::attempt(const std::function<void()>& work) {
  require_mpi_usable();
  std::optional<Failure> own = failure_of(work);
  if (comm_.size() == 1) return own;

  int first = own ? comm_.rank() : comm_.size();
  MPI_Request request = MPI_REQUEST_NULL;
  check_mpi(MPI_Iallreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, verdicts_, &request),
            "MPI_Iallreduce");
  const auto all_arrived = [&] {
    int done = 0;
    check_mpi(MPI_Test(&request, &done, MPI_STATUS_IGNORE), "MPI_Test");
    return done != 0;
  };
  if (own && !poll(patience_, all_arrived)) abort(*own);
  check_mpi(MPI_Wait(&request, MPI_STATUS_IGNORE), "MPI_Wait");
  if (first == comm_.size()) return std::nullopt;

  Failure failure = own.value_or(Failure{});
  check_mpi(MPI_Bcast(&failure.status, 1, MPI_INT, first, verdicts_), "MPI_Bcast");
  Communicator(verdicts_).broadcast(failure.message, first);
  return failure;
}

/// Each failed rank tells those above it, so that only the lowest one speaks.
void Session::abort(const Failure& failure) const {
  std::vector<MPI_Request> notices(comm_.size());
  for (int rank = comm_.rank() + 1; rank < comm_.size(); ++rank) {
    check_mpi(MPI_Isend(nullptr, 0, MPI_CHAR, rank, 0, verdicts_, &notices[rank]), "MPI_Isend");
  }
  const auto heard_from_below = [&] {
    int heard = 0;
    check_mpi(MPI_Iprobe(MPI_ANY_SOURCE, 0, verdicts_, &heard, MPI_STATUS_IGNORE), "MPI_Iprobe");
    return heard != 0;
  };
  if (poll(1s, heard_from_below)) {
    std::this_thread::sleep_for(30s);  // the lowest rank's abort comes first
  } else {
    failure.print();
  }
  static_cast<void>(MPI_Abort(MPI_COMM_WORLD, failure.status));
  std::_Exit(failure.status);
}

}  // namespace sonodrop::app
