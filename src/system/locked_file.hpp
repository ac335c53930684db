#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace hebbline {

/// A file that one process at a time appends to. Writing throws Error if the disk is full.
class LockedFile {
 public:
  /// `kind` names the file in errors. Throws InputError if another process has it, and FileError
  /// if it cannot be opened.
  LockedFile(std::string path, std::string_view kind);
  LockedFile(const LockedFile&) = delete;
  LockedFile& operator=(const LockedFile&) = delete;
  ~LockedFile();

  void truncate(std::uint64_t bytes);
  void append(std::string_view bytes);
  /// Returns once the disk has what was appended.
  void sync();

 private:
  std::string path_;
  int descriptor_;
};

}  // namespace hebbline
