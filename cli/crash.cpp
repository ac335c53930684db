#include "crash.hpp"

#include <unistd.h>

#include <array>
#include <csignal>
#include <string_view>

#include "formats/hdf5/hdf5.hpp"

namespace hebbline::cli {
namespace {

constexpr std::array kCrashes{SIGSEGV, SIGBUS, SIGFPE, SIGABRT};

std::array<struct sigaction, kCrashes.size()> inherited;
int exit_status = 0;
// A file that refers to itself can overflow the stack.
std::array<char, 1U << 16U> spare_stack;

void on_crash(int number) {
  const char* const name = hdf5::file_being_read();
  if (name == nullptr) {
    for (std::size_t k = 0; k < kCrashes.size(); ++k)
      sigaction(kCrashes[k], &inherited[k], nullptr);
    std::raise(number);
    return;
  }
  for (const std::string_view piece :
       {"error: ", name,
        " is so damaged that the HDF5 library crashed. Copy or export it again.\n"}) {
    if (write(STDERR_FILENO, piece.data(), piece.size()) < 0) break;
  }
  _exit(exit_status);
}

}  // namespace

void blame_crashes_on_hdf5_input(int status) {
#ifdef __SANITIZE_ADDRESS__
  return;  // The sanitizer has more to say about a crash.
#endif
  exit_status = status;
  stack_t stack{};
  stack.ss_sp = spare_stack.data();
  stack.ss_size = spare_stack.size();
  sigaltstack(&stack, nullptr);
  struct sigaction action {};
  action.sa_handler = on_crash;
  action.sa_flags = SA_ONSTACK;
  for (std::size_t k = 0; k < kCrashes.size(); ++k) sigaction(kCrashes[k], &action, &inherited[k]);
}

}  // namespace hebbline::cli
