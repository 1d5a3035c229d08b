#include "stepping/nonlinear_solver.hpp"

#include <petscsnes.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <limits>
#include <string>
#include <utility>

#include "case/memory_need.hpp"
#include "sonodrop/core/petsc.hpp"
#include "stepping/constants.hpp"

namespace sonodrop {
namespace {

using namespace stepping;

static_assert(kAndersonVectors == 2 * kMostSecants + 8, "the estimate of the memory counts them");

/// A vector's local values, for as long as this lives.
template <class Value, PetscErrorCode (*get)(Vec, Value**), PetscErrorCode (*restore)(Vec, Value**)>
class Access {
 public:
  Access(Vec vector, std::size_t size) : vector_(vector), size_(size) {
    check_petsc(get(vector, &values_), "VecGetArray");
  }
  Access(const Access&) = delete;
  Access& operator=(const Access&) = delete;
  ~Access() { static_cast<void>(restore(vector_, &values_)); }  // fails only without the above

  [[nodiscard]] std::span<Value> values() const { return {values_, size_}; }

 private:
  Vec vector_;
  std::size_t size_;
  Value* values_ = nullptr;
};

using Reading = Access<const double, VecGetArrayRead, VecRestoreArrayRead>;
using Writing = Access<double, VecGetArray, VecRestoreArray>;

}  // namespace

struct NonlinearSolver::Snes {
  Snes(const Communicator& comm, std::size_t count);

  /// Exceptions cannot cross PETSc, so they wait in `failure` while `judge` ends the solve.
  static PetscErrorCode function(SNES /*snes*/, Vec at, Vec result, void* context) {
    auto& own = *static_cast<Snes*>(context);
    own.residual = INFINITY;
    try {
      own.residual =
          own.problem->evaluate(Reading(at, own.size).values(), Writing(result, own.size).values())
              .value_or(INFINITY);
    } catch (...) {
      own.failure = std::current_exception();
    }
    own.is_undefined = !std::isfinite(own.residual);
    return own.is_undefined ? VecSet(result, 0) : kPetscSuccess;
  }

  /// F cannot fall below the noise of the sound. So the longer it has not halved, the more may
  /// remain, up to what a step may err by when the oldest secant is lost.
  static PetscErrorCode judge(SNES /*snes*/, PetscInt iteration, double /*x*/, double /*change*/,
                              double length, SNESConvergedReason* reason, void* context) {
    auto& own = *static_cast<Snes*>(context);
    if (iteration == 0 || length < own.best_length / 2) {
      own.best_length = length;
      own.best_iteration = iteration;
    }
    const PetscInt idle = iteration - own.best_iteration;
    *reason =
        idle >= own.patience || own.is_undefined ? SNES_DIVERGED_DTOL : SNES_CONVERGED_ITERATING;
    const double stall = static_cast<double>(idle) / kMostSecants;
    if (own.residual <= own.goal * std::lerp(1, 1 / kConverged, stall)) {
      *reason = SNES_CONVERGED_FNORM_ABS;
    }
    return kPetscSuccess;
  }

  std::size_t size;
  PetscHandle<PetscOptions, PetscOptionsDestroy> options;
  PetscHandle<Vec, VecDestroy> x;
  PetscHandle<Vec, VecDestroy> f;
  PetscHandle<SNES, SNESDestroy> snes;

  // The solve under way.
  Problem* problem = nullptr;
  double goal = 0;
  int patience = 0;
  double residual = 0;  ///< at x, in the problem's norm
  double best_length = 0;
  PetscInt best_iteration = 0;
  bool is_undefined = false;  ///< F has no value at x
  std::exception_ptr failure;
};

NonlinearSolver::Snes::Snes(const Communicator& comm, std::size_t count) : size(count) {
  check_petsc(VecCreateMPI(comm.handle(), static_cast<PetscInt>(count), PETSC_DETERMINE, x.out()),
              "VecCreateMPI");
  check_petsc(VecDuplicate(x, f.out()), "VecDuplicate");
  check_petsc(SNESCreate(comm.handle(), snes.out()), "SNESCreate");
  check_petsc(SNESSetType(snes, SNESANDERSON), "SNESSetType");
  check_petsc(SNESSetFunction(snes, f, &function, this), "SNESSetFunction");
  check_petsc(SNESSetConvergenceTest(snes, &judge, this, nullptr), "SNESSetConvergenceTest");
  constexpr PetscInt kUnlimited = std::numeric_limits<int>::max();
  check_petsc(SNESSetTolerances(snes, 0, 0, 0, kUnlimited - 1, kUnlimited), "SNESSetTolerances");

  // PETSc takes these two only as options.
  const std::string words = "-snes_anderson_m " + std::to_string(kMostSecants) +
                            " -snes_anderson_beta " + std::to_string(kMixingPercent) + "e-2";
  check_petsc(PetscOptionsCreate(options.out()), "PetscOptionsCreate");
  check_petsc(PetscOptionsInsertString(options, words.c_str()), "PetscOptionsInsertString");
  check_petsc(PetscObjectSetOptions(reinterpret_cast<PetscObject>(SNES{snes}), options),
              "PetscObjectSetOptions");
  check_petsc(SNESSetFromOptions(snes), "SNESSetFromOptions");
}

NonlinearSolver::NonlinearSolver(Communicator comm) : comm_(comm) {}
NonlinearSolver::~NonlinearSolver() = default;

NonlinearSolver::Outcome NonlinearSolver::solve(Problem& problem, std::span<const double> x,
                                                std::span<const double> f, double goal,
                                                int patience) {
  if (comm_.max(!snes_ || snes_->size != x.size() ? 1.0 : 0.0) > 0) {
    snes_.reset();
    snes_ = std::make_unique<Snes>(comm_, x.size());
  }
  Snes& own = *snes_;
  own.problem = &problem;
  own.goal = goal;
  own.patience = patience;
  own.residual = INFINITY;
  own.is_undefined = false;
  PetscHandle<Vec, VecDestroy> first;
  check_petsc(VecDuplicate(own.x, first.out()), "VecDuplicate");
  std::ranges::copy(x, Writing(own.x, own.size).values().begin());
  std::ranges::copy(f, Writing(first, own.size).values().begin());
  check_petsc(SNESSetInitialFunction(own.snes, first), "SNESSetInitialFunction");

  check_petsc(SNESSolve(own.snes, nullptr, own.x), "SNESSolve");
  if (own.failure) std::rethrow_exception(std::exchange(own.failure, nullptr));
  SNESConvergedReason reason{};
  check_petsc(SNESGetConvergedReason(own.snes, &reason), "SNESGetConvergedReason");
  if (reason > 0) return Outcome::converged;
  return own.is_undefined ? Outcome::undefined : Outcome::stalled;
}

}  // namespace sonodrop
