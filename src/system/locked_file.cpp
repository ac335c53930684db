#include "system/locked_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "system/output_file.hpp"

namespace hebbline {

LockedFile::LockedFile(std::string path, std::string_view kind)
    : path_(std::move(path)),
      descriptor_(
          open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0 && (errno == ENOSPC || errno == EDQUOT)) cannot_finish_writing(path_);
  if (descriptor_ < 0) {
    fail<FileError>("cannot write the {} {}: {}. Move it, or choose another output.", kind,
                    quote(path_), std::strerror(errno));
  }
  // Some network drives have no locks, and then there is nothing to learn.
  if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(descriptor_);
    fail("another run is still writing {}. Wait for it, or choose another output.", quote(path_));
  }
}

LockedFile::~LockedFile() { close(descriptor_); }

void LockedFile::truncate(std::uint64_t bytes) {
  if (ftruncate(descriptor_, static_cast<off_t>(bytes)) != 0) cannot_finish_writing(path_);
}

void LockedFile::append(std::string_view bytes) { write_all(descriptor_, bytes, path_); }

void LockedFile::sync() {
  if (fsync(descriptor_) != 0 && errno != EINVAL) cannot_finish_writing(path_);
}

}  // namespace hebbline
