#include "store/checkpoint.hpp"

#include <fmt/format.h>

#include <filesystem>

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
  file_.emplace(path_, "checkpoint");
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
  if (!file_) file_.emplace(path_, "checkpoint");
  if (!is_writing_) file_->truncate(bytes_to_keep_);
  is_writing_ = true;
  file_->append(pending_);
  pending_.clear();
  if (Clock::now() - synced_ < kSyncInterval) return;
  file_->sync();
  synced_ = Clock::now();
}

void Checkpoint::remove() {
  std::error_code ignored;
  if (is_in_use()) std::filesystem::remove(path_, ignored);
  has_begun_ = false;
}

}  // namespace hebbline
