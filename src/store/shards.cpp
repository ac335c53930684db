#include "store/shards.hpp"

#include <map>

#include "core/fail.hpp"
#include "core/text.hpp"

namespace hebbline {
namespace {

using ByNumber = std::map<std::uint64_t, PartReader>;

/// As "2,5-7", which sbatch takes after --array.
std::string missing_numbers(const ByNumber& found, std::uint64_t shards) {
  std::vector<std::string> gaps;
  std::uint64_t first = 1;
  const auto gap_before = [&](std::uint64_t present) {
    if (present == first + 1) gaps.push_back(std::to_string(first));
    if (present > first + 1) gaps.push_back(fmt::format("{}-{}", first, present - 1));
    first = present + 1;
  };
  for (const auto& entry : found) gap_before(entry.first);
  gap_before(shards + 1);
  return join(gaps, ",");
}

[[noreturn]] void refuse_damaged(const std::string& path) {
  fail("the shard {} is cut short or damaged. Copy it again, or run it again.", quote(path));
}

}  // namespace

Shards::Shards(std::span<const std::string> paths) {
  if (paths.empty()) fail("there is nothing to merge. Name the files that --shard K/N wrote.");
  ByNumber found;
  for (const std::string& path : paths) {
    const PartReader reader(path);
    const std::optional<RunIdentity>& own = reader.identity();
    if (!own) refuse_damaged(path);
    if (found.empty()) identity_ = *own;
    if (const std::string difference = own->difference_from(identity_); !difference.empty()) {
      fail("{} does not go with {}: it is from {}. Give the shards of one run.", quote(path),
           quote(paths.front()), difference);
    }
    if (const auto [entry, is_new] = found.emplace(own->shard, reader); !is_new) {
      fail("shard {}/{} is repeated, as {} and {}. Give each shard once.", own->shard, own->shards,
           quote(entry->second.path()), quote(path));
    }
  }
  if (found.size() < identity_.shards) {
    fail("of {} shards, these are missing: {}. Run them, and give all shards to merge.",
         identity_.shards, missing_numbers(found, identity_.shards));
  }
  for (auto& entry : found) readers_.push_back(std::move(entry.second));
}

StoredPart Shards::next() {
  PartReader& reader = readers_[taken_++ % readers_.size()];
  std::optional<StoredPart> part = reader.next();
  if (!part) refuse_damaged(reader.path());
  return std::move(*part);
}

}  // namespace hebbline
