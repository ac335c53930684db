#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "store/parts.hpp"
#include "system/locked_file.hpp"

namespace hebbline {

/// The finished parts of a run, in a file beside its output that only ever grows. Wherever the
/// process dies, what is whole in the file is right. A short run never creates it.
class Checkpoint {
 public:
  /// Takes over what an earlier run left. Throws InputError if that run is still going.
  explicit Checkpoint(const std::string& output);

  [[nodiscard]] const std::string& path() const { return path_; }
  /// Null if no earlier run left anything.
  [[nodiscard]] const RunIdentity* earlier() const;
  /// Whether this run has a file that --resume could use.
  [[nodiscard]] bool is_in_use() const { return has_begun_ && file_.has_value(); }

  /// An earlier file of another identity is replaced, once there is something to save.
  void begin(const RunIdentity& identity);
  /// The parts that the file already has, in order, and then nothing.
  std::optional<StoredPart> next_saved();
  /// The record of the next part. Throws Error if the disk is full.
  void add(std::string_view record);
  /// Once the output is safe. It spares an earlier file if this run never began.
  void remove();

 private:
  using Clock = std::chrono::steady_clock;

  void write_pending();

  std::string path_;
  std::optional<LockedFile> file_;
  std::optional<PartReader> reader_;
  bool has_begun_ = false;
  bool is_writing_ = false;
  std::uint64_t bytes_to_keep_ = 0;
  std::string pending_;
  Clock::time_point synced_ = Clock::now();
};

}  // namespace hebbline
