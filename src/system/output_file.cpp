#include "system/output_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <utility>

#include "core/fail.hpp"
#include "core/text.hpp"

namespace hebbline {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kBufferBytes = 1U << 18U;

/// The drafts that exist now, where a signal handler can find them.
std::array<std::atomic<const char*>, 16> open_drafts;

void swap_open_draft(const char* before, const char* after) {
  for (std::atomic<const char*>& slot : open_drafts) {
    const char* expected = before;
    if (slot.compare_exchange_strong(expected, after)) return;
  }
}

[[noreturn]] void cannot_create(const std::string& path, int reason) {
  fail<FileError>("cannot write {}: {}. {}", quote(path), std::strerror(reason),
                  reason == ENOENT ? "Create its folder first." : "Choose another path.");
}

/// Renaming onto a symbolic link would replace the link and leave its file stale.
fs::path behind_links(fs::path path) {
  constexpr int kMostLinks = 40;
  std::error_code ignored;
  for (int link = 0; link < kMostLinks && fs::is_symlink(path, ignored); ++link) {
    path = path.parent_path() / fs::read_symlink(path, ignored);
  }
  return path;
}

std::string draft_prefix(const fs::path& target) {
  return fmt::format(".hebbline-{:016x}-", std::hash<std::string>()(target.filename().string()));
}

std::string temporary_folder() {
  const char* const chosen = std::getenv("TMPDIR");
  return chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
}

/// -1 if there is no place for one.
int open_nameless_file() {
  std::string name = temporary_folder() + "/hebbline-XXXXXX";
  const int descriptor = mkostemp(name.data(), O_CLOEXEC);
  if (descriptor >= 0) unlink(name.c_str());
  return descriptor;
}

}  // namespace

OutputFile::OutputFile(const std::string& path) : name_(path) {
  if (is_stream(path)) {
    descriptor_ = path == kStandardOutput || path == "/dev/stdout"
                      ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                      : open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
    if (descriptor_ < 0) cannot_create(path, errno);
    return;
  }
  const fs::path target = behind_links(path);
  target_ = target.string();
  struct stat older {};
  const bool replaces = stat(path.c_str(), &older) == 0;
  if (!replaces && errno != ENOENT) cannot_create(path, errno);
  if (replaces && S_ISDIR(older.st_mode)) cannot_create(path, EISDIR);
  if (replaces && access(path.c_str(), W_OK) != 0) cannot_create(path, errno);
  // Beside the target, since only a rename within one file system is atomic.
  for (int attempt = 0; descriptor_ < 0; ++attempt) {
    draft_ =
        target.parent_path() / fmt::format("{}{}-{}.part", draft_prefix(target), getpid(), attempt);
    descriptor_ = open(draft_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor_ < 0 && errno != EEXIST) cannot_create(path, errno);
  }
  swap_open_draft(nullptr, draft_.c_str());
  if (replaces) fchmod(descriptor_, older.st_mode & 0777U);
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (spool_ >= 0) close(spool_);
  if (!draft_.empty()) unlink(draft_.c_str());
  swap_open_draft(draft_.c_str(), nullptr);
}

void OutputFile::write(std::string_view bytes) {
  const std::size_t before = buffer_.size();
  buffer_ += bytes;
  if (buffer_.size() / kBufferBytes > before / kBufferBytes) flush();
}

void OutputFile::flush() {
  if (draft_.empty() && spool_ < 0) spool_ = open_nameless_file();
  if (!draft_.empty()) {
    write_all(descriptor_, buffer_, name_);
  } else if (spool_ >= 0) {
    write_all(spool_, buffer_, temporary_folder());
  } else {
    return;  // Memory is all that is left.
  }
  buffer_.clear();
}

void OutputFile::send_spool() {
  std::string block(kBufferBytes, '\0');
  for (off_t sent = 0;;) {
    const ssize_t size = pread(spool_, block.data(), block.size(), sent);
    if (size < 0) cannot_finish_writing(temporary_folder());
    if (size == 0) return;
    write_all(descriptor_, std::string_view(block).substr(0, size), name_);
    sent += size;
  }
}

void OutputFile::commit() {
  if (spool_ >= 0) send_spool();
  write_all(descriptor_, buffer_, name_);
  // Without the sync, a power cut could leave the new name on an empty file.
  if (!draft_.empty() && fsync(descriptor_) != 0 && errno != EINVAL) cannot_finish_writing(name_);
  if (close(std::exchange(descriptor_, -1)) != 0) cannot_finish_writing(name_);
  if (!draft_.empty() && rename(draft_.c_str(), target_.c_str()) != 0) cannot_finish_writing(name_);
  swap_open_draft(draft_.c_str(), nullptr);
  draft_.clear();
}

void cannot_finish_writing(const std::string& name) {
  const int reason = errno;
  if (reason == EPIPE) throw ClosedPipe();
  fail<Error>("could not finish writing {}: {}. Make room, or write elsewhere.",
              name == kStandardOutput ? "standard output" : quote(name), std::strerror(reason));
}

void write_all(int descriptor, std::string_view bytes, const std::string& name) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) cannot_finish_writing(name);
    if (written > 0) bytes.remove_prefix(written);
  }
}

void remove_abandoned_drafts(const std::string& path) {
  const fs::path target = behind_links(path);
  const std::string prefix = draft_prefix(target);
  std::error_code problem;
  for (fs::directory_iterator entry(target.parent_path() / ".", problem), end;
       !problem && entry != end; entry.increment(problem)) {
    if (entry->path().filename().string().starts_with(prefix)) unlink(entry->path().c_str());
  }
}

void remove_drafts() {
  for (const std::atomic<const char*>& slot : open_drafts) {
    if (const char* const draft = slot) unlink(draft);
  }
}

bool is_stream(const std::string& path) {
  // These name an open descriptor, even when it leads to a regular file.
  for (const char* prefix : {"/dev/std", "/dev/fd/", "/proc/self/fd/"}) {
    if (path.starts_with(prefix)) return true;
  }
  std::error_code ignored;
  return path == kStandardOutput || fs::is_other(path, ignored);
}

void check_writable(const std::string& path) {
  if (!is_stream(path)) {
    const OutputFile trial(path);
  } else if (path != kStandardOutput && access(path.c_str(), W_OK) != 0) {
    // Opening a pipe just to try it would tell its reader that the data has ended.
    cannot_create(path, errno);
  }
}

void write_file(const std::string& path, std::string_view bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.commit();
}

}  // namespace hebbline
