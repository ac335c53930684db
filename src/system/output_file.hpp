#pragma once

#include <string>
#include <string_view>

#include "hebbline/error.hpp"

namespace hebbline {

/// Whoever read the pipe has gone, as `head` does once it has enough.
class ClosedPipe : public Error {
 public:
  ClosedPipe() : Error("the pipe was closed") {}
};

inline constexpr std::string_view kStandardOutput = "-";

/// A file that appears whole or not at all: until `commit`, an older file of that name is
/// untouched. A stream (see is_stream) gets nothing until then, and much waits in a temporary file.
class OutputFile {
 public:
  /// Throws FileError if the file cannot be created.
  explicit OutputFile(const std::string& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  /// Buffered. Throws Error if the disk is full.
  void write(std::string_view bytes);
  /// For a library that insists on opening the file itself. Empty for a stream.
  [[nodiscard]] const std::string& draft_path() const { return draft_; }
  void commit();

 private:
  void flush();
  void send_spool();

  std::string name_;
  std::string target_;
  std::string draft_;
  std::string buffer_;
  int descriptor_ = -1;
  int spool_ = -1;
};

/// For a process that is about to die without unwinding. Safe in a signal handler.
void remove_drafts();
/// Those of one file, which a process left when it was killed outright.
void remove_abandoned_drafts(const std::string& path);
/// Standard output, a pipe or a device.
bool is_stream(const std::string& path);
/// Throws FileError now if writing would fail later, and leaves nothing behind.
void check_writable(const std::string& path);
void write_file(const std::string& path, std::string_view bytes);

/// Throws ClosedPipe, or Error with the reason in errno.
[[noreturn]] void cannot_finish_writing(const std::string& name);
void write_all(int descriptor, std::string_view bytes, const std::string& name);

}  // namespace hebbline
