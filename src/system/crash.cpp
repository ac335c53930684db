#include "system/crash.hpp"

#include <unistd.h>

#include <array>
#include <csignal>
#include <string_view>

namespace hebbline {
namespace {

constexpr std::array kCrashes{SIGSEGV, SIGBUS, SIGFPE, SIGABRT};

std::array<struct sigaction, kCrashes.size()> earlier_actions;
int crash_status = 0;
const char* (*suspect)() = nullptr;
// A file that refers to itself can overflow the stack.
std::array<char, 1U << 17U> spare_stack;

void on_crash(int number) {
  const char* const name = suspect();
  if (name == nullptr) {
    for (std::size_t k = 0; k < kCrashes.size(); ++k)
      sigaction(kCrashes[k], &earlier_actions[k], nullptr);
    std::raise(number);
    return;
  }
  for (const std::string_view piece :
       {"error: ", name,
        " is so damaged that the HDF5 library crashed. Copy or export it again.\n"}) {
    if (write(STDERR_FILENO, piece.data(), piece.size()) < 0) break;
  }
  _exit(crash_status);
}

}  // namespace

void blame_crashes_on_hdf5_input(int status, const char* (*file_being_read)()) {
#ifdef __SANITIZE_ADDRESS__
  return;  // The sanitizer has more to say about a crash.
#endif
  crash_status = status;
  suspect = file_being_read;
  stack_t stack{};
  stack.ss_sp = spare_stack.data();
  stack.ss_size = spare_stack.size();
  sigaltstack(&stack, nullptr);
  struct sigaction action {};
  action.sa_handler = on_crash;
  action.sa_flags = SA_ONSTACK;
  for (std::size_t k = 0; k < kCrashes.size(); ++k)
    sigaction(kCrashes[k], &action, &earlier_actions[k]);
}

}  // namespace hebbline
