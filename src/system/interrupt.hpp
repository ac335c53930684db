#pragma once

#include <atomic>

namespace hebbline {

/// From now on Ctrl-C, SIGTERM and SIGHUP raise the returned flag, so that the work can clean up
/// after itself. If it has not within a few seconds, or at a second signal, the process ends.
const std::atomic<bool>& catch_interrupts();

/// If a signal was caught, dies of it, which tells a calling script to stop too.
void end_if_interrupted();

/// From now on a closed pipe or a file past its size limit fails the write, instead of killing the
/// process with a file half written.
void survive_failed_writes();

}  // namespace hebbline
