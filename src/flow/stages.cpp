#include "sonodrop/flow/stages.hpp"

#include <petsclog.h>

#include "sonodrop/core/petsc.hpp"

namespace sonodrop {

StageClock::StageClock() {
  for (std::size_t stage = 0; stage < kStageNames.size(); ++stage) {
    PetscLogStage id = -1;
    check_petsc(PetscLogStageGetId(kStageNames[stage], &id), "PetscLogStageGetId");
    if (id < 0) {
      check_petsc(PetscLogStageRegister(kStageNames[stage], &id), "PetscLogStageRegister");
    }
    petsc_stages_[stage] = id;
  }
}

void StageClock::switch_to(std::size_t stage) {
  const auto now = std::chrono::steady_clock::now();
  if (current_ != kIdle) seconds_[current_] += std::chrono::duration<double>(now - since_).count();
  current_ = stage;
  since_ = now;
}

StageClock::Scope::Scope(StageClock& clock, Stage stage) : clock_(clock), outer_(clock.current_) {
  const auto index = static_cast<std::size_t>(stage);
  check_petsc(PetscLogStagePush(clock.petsc_stages_[index]), "PetscLogStagePush");
  clock.switch_to(index);
}

StageClock::Scope::~Scope() {
  clock_.switch_to(outer_);
  static_cast<void>(PetscLogStagePop());  // fails only without the push above
}

}  // namespace sonodrop
