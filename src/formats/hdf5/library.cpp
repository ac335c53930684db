#include "formats/hdf5/library.hpp"

#include <hdf5.h>

#include <atomic>
#include <cstring>
#include <filesystem>
#include <mutex>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/hdf5/lzf.hpp"
#include "system/child_process.hpp"

namespace hebbline::hdf5 {
namespace {

constexpr H5Z_filter_t kLzf = 32000;

/// Not a recursive mutex, which a child process could not take again.
std::mutex library_mutex;
thread_local int locks_held = 0;
std::atomic<bool> guards = false;

/// How the first lock found the library.
struct Found {
  H5E_auto2_t on_error = nullptr;
  void* error_data = nullptr;
  bool knows_on_error = false;
  unsigned plugins = 0;
  bool lacks_lzf = false;
} found;

std::size_t filter_lzf(unsigned flags, std::size_t /*count*/, const unsigned* /*settings*/,
                       std::size_t bytes, std::size_t* room, void** buffer) noexcept try {
  if ((flags & H5Z_FLAG_REVERSE) == 0) return 0;
  const std::optional<std::string> plain = unpack_lzf({static_cast<const char*>(*buffer), bytes});
  void* const copy = plain ? H5allocate_memory(plain->size(), false) : nullptr;
  if (copy == nullptr) return 0;
  std::memcpy(copy, plain->data(), plain->size());
  H5free_memory(*buffer);
  *buffer = copy;
  return *room = plain->size();
} catch (const std::bad_alloc&) {
  return 0;
}

}  // namespace

Lock::Lock() {
  if (locks_held++ > 0) return;
  library_mutex.lock();
  found = {};
  found.knows_on_error = H5Eget_auto2(H5E_DEFAULT, &found.on_error, &found.error_data) >= 0;
  if (found.knows_on_error) H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  H5PLget_loading_state(&found.plugins);
  H5PLset_loading_state(0);
}

Lock::~Lock() {
  if (--locks_held > 0) return;
  if (found.lacks_lzf) H5Zunregister(kLzf);
  H5PLset_loading_state(found.plugins);
  if (found.knows_on_error) H5Eset_auto2(H5E_DEFAULT, found.on_error, found.error_data);
  library_mutex.unlock();
}

void Lock::lend_lzf() {
  static constexpr H5Z_class2_t kFilter{H5Z_CLASS_T_VERS, kLzf,    0,         1, "lzf",
                                        nullptr,          nullptr, filter_lzf};
  if (H5Zfilter_avail(kLzf) <= 0) found.lacks_lzf = H5Zregister(&kFilter) >= 0;
}

void skip_cleanup_at_exit() { H5dont_atexit(); }

void guard_against_crashes() { guards = true; }

bool is_guarding() { return guards; }

std::string guarded(const std::string& path, const std::function<std::string()>& read) {
  if (!guards) return read();
  // The child must not inherit the library in the middle of another thread's call.
  const Lock lock;
  // A sound file is read at tens of megabytes a second.
  std::error_code unknown;
  const double megabytes = static_cast<double>(std::filesystem::file_size(path, unknown)) / 1e6;
  std::optional<std::string> result = in_child_process(read, 10 + (unknown ? 0 : 2 * megabytes));
  if (!result) {
    fail("{} is so damaged that its library crashed or stalled. Copy or export it again.",
         quote(path));
  }
  return std::move(*result);
}

}  // namespace hebbline::hdf5
