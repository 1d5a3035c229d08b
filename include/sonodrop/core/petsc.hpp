#pragma once

// Header-only, so that only the targets that include it need to link PETSc.

#include <petscsys.h>

#include <cstddef>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "sonodrop/core/error.hpp"

namespace sonodrop {

static_assert(std::is_same_v<PetscScalar, double>, "PETSc must use real double-precision scalars");

/// PETSC_SUCCESS, which PETSc 3.18 lacks.
inline constexpr PetscErrorCode kPetscSuccess = static_cast<PetscErrorCode>(0);

namespace detail {
template <class... Parameters>
std::tuple<Parameters...> parameters_of(PetscErrorCode (*)(Parameters...));
}

/// The type of a PETSc function's parameter, for those that differ between versions.
template <std::size_t index, class Function>
using PetscParameter =
    std::tuple_element_t<index, decltype(detail::parameters_of(std::declval<Function*>()))>;

/// Throws RunError unless `result` is success.
inline void check_petsc(PetscErrorCode result, const char* call) {
  if (result == kPetscSuccess) return;
  const char* kind = nullptr;
  std::remove_pointer_t<PetscParameter<2, decltype(PetscErrorMessage)>> specific = nullptr;
  std::string message = std::string(call) + " failed";
  if (PetscErrorMessage(result, &kind, &specific) == kPetscSuccess) {
    const char* cause = specific != nullptr && *specific != '\0' ? specific : kind;
    if (cause != nullptr) message += std::string(": ") + cause;
  }
  throw RunError(message);
}

/// Owns a PETSc object, as in `PetscHandle<Vec, VecDestroy>`.
template <class Object, PetscErrorCode (*destroy)(Object*)>
class PetscHandle {
 public:
  PetscHandle() = default;
  PetscHandle(PetscHandle&& other) noexcept : object_(std::exchange(other.object_, nullptr)) {}
  PetscHandle& operator=(PetscHandle&& other) noexcept {
    std::swap(object_, other.object_);
    return *this;
  }
  ~PetscHandle() { reset(); }

  /// Where a creating call puts the new object.
  [[nodiscard]] Object* out() {
    reset();
    return &object_;
  }

  operator Object() const { return object_; }

 private:
  void reset() noexcept {
    // A failure here leaks the object at worst, and a destructor has nobody to tell.
    if (object_ != nullptr) static_cast<void>(destroy(&object_));
    object_ = nullptr;
  }

  Object object_ = nullptr;
};

/// Keeps PETSc initialised, and MPI too unless it already was. Signals are left to the program,
/// and PETSc's errors come back as codes for `check_petsc` without being printed.
class PetscSession {
 public:
  /// `options` are PETSc's, such as {"-log_view"}.
  explicit PetscSession(std::vector<std::string> options = {}) : words_(std::move(options)) {
    words_.insert(words_.begin(), {"sonodrop", "-no_signal_handler"});
    for (std::string& word : words_) arguments_.push_back(word.data());
    arguments_.push_back(nullptr);
    int count = static_cast<int>(words_.size());
    char** arguments = arguments_.data();
    check_petsc(PetscInitialize(&count, &arguments, nullptr, nullptr), "PetscInitialize");
    check_petsc(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr), "PetscPushErrorHandler");
  }
  PetscSession(const PetscSession&) = delete;
  PetscSession& operator=(const PetscSession&) = delete;
  ~PetscSession() {
    static_cast<void>(PetscPopErrorHandler());
    static_cast<void>(PetscFinalize());
  }

 private:
  // PETSc keeps pointers to its arguments.
  std::vector<std::string> words_;
  std::vector<char*> arguments_;
};

}  // namespace sonodrop
