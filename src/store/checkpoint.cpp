#include "store/checkpoint.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "system/output_file.hpp"

namespace hebbline {
namespace {

constexpr std::chrono::seconds kShortRun{1};
constexpr std::size_t kMostPendingBytes = 1U << 20U;
/// A dying process loses nothing that it has written, but a dying machine loses this much.
constexpr std::chrono::seconds kSyncInterval{30};

std::string name_beside(const std::string& output) {
  constexpr std::size_t kLongestStem = 230;
  std::filesystem::path path(output);
  std::string name = path.filename().string();
  if (name.size() > kLongestStem) {
    name = fmt::format("{}-{:08x}", name.substr(0, kLongestStem), checksum(name));
  }
  return path.replace_filename(name + ".checkpoint").string();
}

}  // namespace

Checkpoint::Checkpoint(const std::string& output) : path_(name_beside(output)) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path_, ignored)) return;
  reader_.emplace(path_);
  open_locked(0);
}

Checkpoint::~Checkpoint() {
  if (descriptor_ >= 0) close(descriptor_);
}

void Checkpoint::open_locked(int flags) {
  const int opened =
      open(path_.c_str(), O_WRONLY | O_APPEND | O_NOFOLLOW | O_CLOEXEC | flags, 0666);
  if (opened < 0 && (errno == ENOSPC || errno == EDQUOT)) cannot_finish_writing(path_);
  if (opened < 0) {
    fail<FileError>("cannot write the checkpoint {}: {}. Move it, or choose another output.",
                    quote(path_), std::strerror(errno));
  }
  // Some network drives have no locks, and then there is nothing to learn.
  if (flock(opened, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(opened);
    fail("another run is still writing {}. Wait for it, or choose another output.", quote(path_));
  }
  descriptor_ = opened;
}

const RunIdentity* Checkpoint::earlier() const {
  if (!reader_) return nullptr;
  const std::optional<RunIdentity>& identity = reader_->identity();
  return identity ? &*identity : nullptr;
}

void Checkpoint::begin(const RunIdentity& identity) {
  has_begun_ = true;
  const RunIdentity* const old = earlier();
  if (old != nullptr && old->shard == identity.shard && old->difference_from(identity).empty()) {
    return;
  }
  reader_.reset();
  pending_ = start_of_part_file(identity);
}

std::optional<StoredPart> Checkpoint::next_saved() {
  if (!reader_) return std::nullopt;
  std::optional<StoredPart> part = reader_->next();
  if (!part) {
    bytes_to_keep_ = reader_->whole_bytes();
    reader_.reset();
  }
  return part;
}

void Checkpoint::add(std::string_view record) {
  // A run that starts again by mistake costs none of what the same experiment has saved.
  if (next_saved()) return;
  pending_ += record;
  if (is_writing_ || pending_.size() > kMostPendingBytes || Clock::now() - synced_ > kShortRun) {
    write_pending();
  }
}

void Checkpoint::write_pending() {
  if (!is_writing_) {
    if (descriptor_ < 0) open_locked(O_CREAT);
    if (ftruncate(descriptor_, static_cast<off_t>(bytes_to_keep_)) != 0) {
      cannot_finish_writing(path_);
    }
    is_writing_ = true;
  }
  write_all(descriptor_, pending_, path_);
  pending_.clear();
  if (Clock::now() - synced_ < kSyncInterval) return;
  if (fsync(descriptor_) != 0 && errno != EINVAL) cannot_finish_writing(path_);
  synced_ = Clock::now();
}

void Checkpoint::remove() {
  if (is_in_use()) unlink(path_.c_str());
  has_begun_ = false;
}

}  // namespace hebbline
