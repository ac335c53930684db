#pragma once

#include <span>
#include <string>
#include <vector>

#include "store/parts.hpp"

namespace hebbline {

/// Every shard of one run.
class Shards {
 public:
  /// In any order. Throws InputError if one is missing, repeated or from another run.
  explicit Shards(std::span<const std::string> paths);

  /// Those of the first shard.
  [[nodiscard]] const RunIdentity& identity() const { return identity_; }
  [[nodiscard]] const std::string& path() const { return readers_.front().path(); }
  /// The parts of the run, in order. Throws InputError if the next is cut short or damaged.
  StoredPart next();

 private:
  RunIdentity identity_;
  std::vector<PartReader> readers_;
  std::size_t taken_ = 0;
};

}  // namespace hebbline
