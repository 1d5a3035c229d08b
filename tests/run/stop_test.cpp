// A stop that arrives during an output.

#include <gtest/gtest.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <string>
#include <thread>

#include "core/file.hpp"
#include "sonodrop/io/case_file.hpp"
#include "sonodrop/io/run.hpp"

namespace sonodrop {
namespace {

namespace fs = std::filesystem;

constexpr const char* kCase = R"(
medium = {material = "water"}
droplet = [{radius = 2e-6, density = 1180, sound_speed = 1480, surface_tension = 3e-3}]
domain = {size = [12e-6, 12e-6, 12e-6], cells = [16, 16, 16]}
time = {step = 1e-6, end = 4e-6}
output = {fields_every = 2e-6}
)";

TEST(Stop, GivesUpAnOutputThatDragsOnAndTheRestartWritesIt) {
  const Communicator comm = Communicator::world();
  const Case setup = parse_case({"the case", kCase});
  std::string name = "sonodrop_stop_" + std::to_string(getpid());
  comm.broadcast(name);
  RunOptions options;
  options.output = fs::temp_directory_path() / name;
  const fs::path due = options.output / "snapshots/step_0000000002.h5";

  int asked = 0;  // while that snapshot is being written
  options.should_stop = [&] {
    const auto is_due = [&](const fs::directory_entry& file) {
      return file.path().string().starts_with(due.string());
    };
    if (!comm.is_root() ||
        std::ranges::none_of(fs::directory_iterator(due.parent_path()), is_due)) {
      return false;
    }
    if (++asked == 2) std::this_thread::sleep_for(std::chrono::seconds(3));
    return true;
  };
  const RunSummary stopped = run_case(setup, options, comm);
  EXPECT_EQ(stopped.stop_reason, StopReason::signal);
  EXPECT_EQ(stopped.steps, 2);
  EXPECT_FALSE(stopped.flow);
  EXPECT_NE(stopped.warnings.back().find("no time"), std::string::npos);
  EXPECT_EQ(std::distance(fs::directory_iterator(due.parent_path()), {}), 1);

  options.should_stop = nullptr;
  options.existing = ExistingResults::restart;
  const RunSummary finished = run_case(setup, options, comm);
  EXPECT_EQ(finished.stop_reason, StopReason::end);
  EXPECT_TRUE(finished.flow);
  EXPECT_TRUE(fs::exists(due));
  on_root(comm, [] {});  // all ranks have looked
  on_root(comm, [&] { fs::remove_all(options.output); });
}

}  // namespace
}  // namespace sonodrop
