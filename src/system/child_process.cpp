#include "system/child_process.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdint>

#include "hebbline/error.hpp"

namespace hebbline {
namespace {

enum class Outcome : std::uint64_t { result, input_error, file_error, error };

/// Goes ahead of the child's bytes.
struct Reply {
  Outcome outcome = Outcome::result;
  std::uint64_t bytes = 0;
};

/// Calls read or write until all is through.
template <class Call>
bool transfer(Call call, int pipe_end, void* data, std::size_t bytes) {
  constexpr std::size_t kMostAtOnce = 1U << 30U;
  for (char* at = static_cast<char*>(data); bytes > 0;) {
    const ssize_t done = call(pipe_end, at, std::min(bytes, kMostAtOnce));
    if (done < 0 && errno == EINTR) continue;
    if (done <= 0) return false;
    at += done;
    bytes -= static_cast<std::size_t>(done);
  }
  return true;
}

[[noreturn]] void serve_parent(const std::function<std::string()>& work, double most_seconds,
                               int pipe_end) {
  // The parent's handlers and terminal have no business with a crash that is expected.
  for (const int number : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGXCPU, SIGINT, SIGTERM}) {
    std::signal(number, SIG_DFL);
  }
  if (pipe_end != STDERR_FILENO) dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
  const auto seconds = static_cast<rlim_t>(most_seconds);
  const rlimit no_core{0, 0};
  const rlimit time{seconds, seconds};
  setrlimit(RLIMIT_CORE, &no_core);
  setrlimit(RLIMIT_CPU, &time);
  Reply reply;
  std::string text;
  try {
    text = work();
  } catch (const std::exception& error) {
    text = error.what();
    reply.outcome = dynamic_cast<const FileError*>(&error) != nullptr    ? Outcome::file_error
                    : dynamic_cast<const InputError*>(&error) != nullptr ? Outcome::input_error
                                                                         : Outcome::error;
  }
  reply.bytes = text.size();
  const bool is_sent = transfer(write, pipe_end, &reply, sizeof reply) &&
                       transfer(write, pipe_end, text.data(), text.size());
  _exit(is_sent ? 0 : 1);
}

}  // namespace

std::optional<std::string> in_child_process(const std::function<std::string()>& work,
                                            double most_seconds) {
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) return work();
  for (const int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
  const pid_t child = fork();
  close(ends[child == 0 ? 0 : 1]);
  if (child == 0) serve_parent(work, most_seconds, ends[1]);

  Reply reply;
  std::string text;
  bool is_whole = child > 0 && transfer(read, ends[0], &reply, sizeof reply);
  if (is_whole) {
    text.resize(reply.bytes);
    is_whole = transfer(read, ends[0], text.data(), text.size());
  }
  close(ends[0]);
  if (child < 0) return work();
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGINT) throw Interrupted();
  if (!is_whole) return std::nullopt;
  if (reply.outcome == Outcome::file_error) throw FileError(text);
  if (reply.outcome == Outcome::input_error) throw InputError(text);
  if (reply.outcome == Outcome::error) throw Error(text);
  return text;
}

}  // namespace hebbline
