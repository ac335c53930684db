#pragma once

#include <functional>
#include <string>

// The HDF5 library belongs to the whole process, need not be safe for threads, and can crash.

namespace hebbline::hdf5 {

/// Hold one around any use of the library. It keeps other threads of Hebbline out, silences the
/// library and turns its plugins off, and then leaves all as it was. Locks may nest.
class Lock {
 public:
  Lock();
  Lock(const Lock&) = delete;
  Lock& operator=(const Lock&) = delete;
  ~Lock();

  /// Lets the library read LZF until the last lock goes.
  static void lend_lzf();
};

/// For a program that has the library to itself: after a damaged file, the library's clean-up at
/// exit prints complaints.
void skip_cleanup_at_exit();

/// For a process that must outlive any file, such as Python's: from now on, `guarded` reads in a
/// child process.
void guard_against_crashes();
[[nodiscard]] bool is_guarding();

/// What `read` returns or throws. If guarding, a crash or a stall is an InputError about `path`.
std::string guarded(const std::string& path, const std::function<std::string()>& read);

}  // namespace hebbline::hdf5
