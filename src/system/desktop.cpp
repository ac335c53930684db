#include "system/desktop.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <array>
#include <cstdlib>
#include <thread>

extern char** environ;

namespace hebbline {
namespace {

std::string browser_program() {
  if (const char* chosen = std::getenv("BROWSER"); chosen != nullptr && *chosen != 0) return chosen;
#ifdef __APPLE__
  return "open";
#else
  if (std::getenv("WSL_DISTRO_NAME") != nullptr) return "explorer.exe";
  // Without a desktop, xdg-open would start a text browser, which cannot run the page.
  return std::getenv("DISPLAY") || std::getenv("WAYLAND_DISPLAY") ? "xdg-open" : "";
#endif
}

}  // namespace

bool open_in_browser(const std::string& address) {
  std::string program = browser_program();
  if (program.empty()) return false;
  std::string argument = address;
  const std::array<char*, 3> words{program.data(), argument.data(), nullptr};
  posix_spawn_file_actions_t streams;
  posix_spawn_file_actions_init(&streams);
  for (const int stream : {0, 1, 2}) {
    posix_spawn_file_actions_addopen(&streams, stream, "/dev/null", O_RDWR, 0);
  }
  // In a group of its own, so that Ctrl-C here does not close the user's other tabs.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  pid_t child = 0;
  const int problem = posix_spawnp(&child, words[0], &streams, &attributes, words.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&streams);
  if (problem == 0) std::thread([child] { waitpid(child, nullptr, 0); }).detach();
  return problem == 0;
}

void allow_rebinding(int socket) {
  const int yes = 1;
  setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  // The browser must not inherit the socket, or the port would stay taken.
  fcntl(socket, F_SETFD, FD_CLOEXEC);
}

}  // namespace hebbline
