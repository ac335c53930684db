#include "system/interrupt.hpp"

#include <unistd.h>

#include <csignal>

#include "system/output_file.hpp"

namespace hebbline {
namespace {

constexpr unsigned kGraceS = 2;

std::atomic<bool> should_stop = false;
std::atomic<int> caught = 0;

void on_signal(int number) {
  if (caught != 0) return end_if_interrupted();
  caught = number;
  should_stop = true;
  alarm(kGraceS);
}

}  // namespace

const std::atomic<bool>& catch_interrupts() {
  struct sigaction action {};
  action.sa_handler = on_signal;
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGALRM}) {
    struct sigaction inherited {};
    sigaction(number, nullptr, &inherited);
    // nohup and background jobs rely on a signal staying ignored.
    if (inherited.sa_handler != SIG_IGN) sigaction(number, &action, nullptr);
  }
  return should_stop;
}

void end_if_interrupted() {
  if (caught == 0) return;
  remove_drafts();
  std::signal(caught, SIG_DFL);
  std::raise(caught);
}

void survive_failed_writes() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

}  // namespace hebbline
