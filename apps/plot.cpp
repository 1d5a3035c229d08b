// `sonodrop plot` finds the Python package's plotting tool, and an interpreter that can run it.

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <sstream>
#include <string_view>
#include <system_error>
#include <utility>

#include "commands.hpp"
#include "sonodrop/core/error.hpp"

namespace sonodrop::app {
namespace {

namespace fs = std::filesystem;

constexpr const char* interpreter_variable = "SONODROP_PYTHON";

void check_posix(int error, const char* call) {
  if (error != 0) throw std::system_error(error, std::generic_category(), call);
}

fs::path own_folder() { return fs::read_symlink("/proc/self/exe").parent_path(); }

fs::path find_package() {
  const fs::path folder = own_folder();
  for (const char* relative : {SONODROP_INSTALLED_PLOTTING, SONODROP_BUILT_PLOTTING}) {
    if (fs::exists(folder / relative / "__main__.py"))
      return (folder / relative).lexically_normal();
  }
  throw RunError(fmt::format("the plotting tool is missing from {}",
                             (folder / SONODROP_INSTALLED_PLOTTING).lexically_normal().string()));
}

/// The python3 beside the program, as in a virtual environment; each on PATH; and then the
/// system's, which a version manager may have hidden.
std::vector<std::string> find_interpreters() {
  const char* path = std::getenv("PATH");
  std::istringstream folders(
      fmt::format("{}:{}:/usr/bin", own_folder().string(), path != nullptr ? path : ""));
  std::vector<std::string> interpreters;
  for (std::string folder; std::getline(folders, folder, ':');) {
    std::error_code absent;
    const std::string file = fs::canonical(folder, absent) / "python3";
    if (!absent && access(file.c_str(), X_OK) == 0 &&
        std::ranges::find(interpreters, file) == interpreters.end()) {
      interpreters.push_back(file);
    }
  }
  return interpreters;
}

/// Ours, less the launcher's variables: with them, a parallel h5py would try to join the MPI job.
std::vector<char*> child_environment() {
  std::vector<char*> variables;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text(*entry);
    if (!text.starts_with("OMPI_COMM_") && !text.starts_with("PMI") && !text.starts_with("MPI_")) {
      variables.push_back(*entry);
    }
  }
  variables.push_back(nullptr);
  return variables;
}

class Pipe {
 public:
  Pipe() { check_posix(pipe2(ends_.data(), O_CLOEXEC) == 0 ? 0 : errno, "pipe2"); }
  Pipe(const Pipe&) = delete;
  Pipe& operator=(const Pipe&) = delete;
  ~Pipe() {
    for (const int end : ends_) {
      if (end >= 0) close(end);
    }
  }

  [[nodiscard]] int write_end() const { return ends_[1]; }

  /// Gives up our write end, and reads until the other writers have closed theirs.
  std::string drain() {
    close(std::exchange(ends_[1], -1));
    std::string text;
    std::array<char, 4096> buffer{};
    while (const ssize_t count = read(ends_[0], buffer.data(), buffer.size())) {
      if (count > 0) text.append(buffer.data(), count);
      if (count < 0 && errno != EINTR) check_posix(errno, "read");
    }
    return text;
  }

 private:
  std::array<int, 2> ends_{-1, -1};
};

struct Outcome {
  int status = 0;
  std::string messages;  ///< standard error

  /// The last line of the messages, which names the cause of a failure.
  [[nodiscard]] std::string cause() const {
    const std::string text = messages.substr(0, messages.find_last_not_of('\n') + 1);
    return text.empty() ? fmt::format("exit status {}", status) : text.substr(text.rfind('\n') + 1);
  }
};

/// Runs a program with no shell, so that its arguments stay text.
Outcome execute(std::vector<std::string> command) {
  std::vector<char*> arguments;
  arguments.reserve(command.size() + 1);
  for (std::string& word : command) arguments.push_back(word.data());
  arguments.push_back(nullptr);

  Pipe messages;
  posix_spawn_file_actions_t actions;
  check_posix(posix_spawn_file_actions_init(&actions), "posix_spawn_file_actions_init");
  const std::unique_ptr<posix_spawn_file_actions_t, int (*)(posix_spawn_file_actions_t*)> guard(
      &actions, posix_spawn_file_actions_destroy);
  check_posix(posix_spawn_file_actions_adddup2(&actions, messages.write_end(), STDERR_FILENO),
              "posix_spawn_file_actions_adddup2");

  std::fflush(nullptr);
  pid_t child = 0;
  const int error = posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(),
                                 child_environment().data());
  if (error != 0) return {127, std::generic_category().message(error)};
  std::string text = messages.drain();
  int status = 0;
  while (waitpid(child, &status, 0) < 0) check_posix(errno == EINTR ? 0 : errno, "waitpid");
  if (WIFSIGNALED(status)) {
    throw RunError(fmt::format("{} was ended by signal {}", command[0], WTERMSIG(status)));
  }
  return {WEXITSTATUS(status), std::move(text)};
}

}  // namespace

void plot(const PlotOptions& options) {
  std::vector<std::string> command{"", "-B", find_package()};
  command.insert(command.end(), options.arguments.begin(), options.arguments.end());
  if (!options.folder.empty()) command.insert(command.end(), {"--", options.folder});

  const char* chosen = std::getenv(interpreter_variable);
  const bool overridden = chosen != nullptr && *chosen != '\0';
  std::string attempts;
  for (const auto& interpreter :
       overridden ? std::vector<std::string>{chosen} : find_interpreters()) {
    command[0] = interpreter;
    const Outcome outcome = execute(command);
    if (outcome.status == 0) return fmt::print(stderr, "{}", outcome.messages);
    if (outcome.status == 2) throw InputError(outcome.cause());
    if (outcome.status == 3) throw RunError(outcome.cause());
    attempts += fmt::format(" {}: {}.", interpreter, outcome.cause());
  }
  throw RunError(fmt::format(
      "plotting needs Python 3.9 or later with matplotlib, h5py and scipy (on Debian, "
      "python3-matplotlib, python3-h5py and python3-scipy); {} may name the interpreter.{}",
      interpreter_variable, attempts));
}

}  // namespace sonodrop::app
