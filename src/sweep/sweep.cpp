#include "sweep/sweep.hpp"

#include <fmt/format.h>

#include "sonodrop/core/error.hpp"
#include "sweep/sweep_table.hpp"

namespace sonodrop {

void Sweep::validate(std::size_t index) const {
  const Case setup = plan_.case_of(index);
  if (!overwrite_) plan_.require_own_results(index, setup);
}

void Sweep::validate() const {
  comm_.together([&] {
    const auto [begin, end] = comm_.share(plan_.size());
    for (std::size_t index = begin; index < end; ++index) validate(index);
  });
}

void Sweep::open_folder(bool must_exist) const {
  comm_.together([&] {
    if (!comm_.is_root()) return;
    const std::string name = plan_.folder().string();
    std::error_code error;
    if (must_exist && !std::filesystem::is_directory(plan_.folder(), error)) {
      throw InputError(name, "there is no sweep to collect here");
    }
    if (std::filesystem::exists(plan_.folder() / "droplets.csv", error)) {
      throw InputError(name, "this folder holds a single run; choose another --output");
    }
    std::filesystem::create_directories(plan_.folder(), error);
    if (error) throw RunError(fmt::format("cannot create {}: {}", name, error.message()));
  });
}

void Sweep::run_alone(std::size_t index, const Caller& caller) {
  comm_.together([&] {
    if (comm_.is_root()) validate(index);
  });
  open_folder(false);
  run_one(index, caller);
}

bool Sweep::run_one(std::size_t index, const Caller& caller) {
  const Case setup = plan_.case_of(index);
  const bool is_done =
      comm_.is_root() && !overwrite_ && has_finished(plan_.folder_of(index), setup.time);
  if (comm_.max(is_done ? 1 : 0) > 0) {
    caller.skip(index);
    return false;
  }
  std::optional<double> seconds = max_wall_;
  if (seconds) {
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start_;
    *seconds -= comm_.max(elapsed.count());
    // The first case always gets a turn, so that repeating the command makes progress.
    if (*seconds <= 0 && has_run_) return true;
  }
  has_run_ = true;
  return caller.run(index, setup, seconds);
}

bool Sweep::run_all(const Caller& caller) {
  for (std::size_t index = 0; index < plan_.size(); ++index) {
    bool is_stopped = false;
    if (const auto failure = caller.attempt(index, [&] { is_stopped = run_one(index, caller); })) {
      failures_[index] = *failure;
    } else if (is_stopped) {
      return true;
    }
  }
  return false;
}

std::map<std::string, std::size_t> Sweep::write_table() const {
  return write_sweep_table(plan_, failures_);
}

}  // namespace sonodrop
