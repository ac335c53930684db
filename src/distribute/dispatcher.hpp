#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>

#include "engine/output.hpp"

namespace hebbline {

class Checkpoint;
class Ranks;
class Shards;
struct RunIdentity;

/// Ends the command of a process that was to make only some of the parts.
struct ShareDone {};

/// Decides where each part of a run comes from: this process, another rank, a checkpoint or a
/// shard.
class Dispatcher {
 public:
  struct Setup {
    Ranks* ranks = nullptr;
    Checkpoint* checkpoint = nullptr;
    bool resumes = false;
    /// To make one shard, counted from 1, and the file that it goes to. 0 for a whole run.
    std::uint64_t shard = 0;
    std::uint64_t shards = 1;
    std::string shard_path = {};
    /// To read all parts, and make none.
    Shards* merged = nullptr;
  };

  explicit Dispatcher(Setup setup);

  /// Its `distribute` throws ShareDone after a shard, and on all ranks but the leader.
  [[nodiscard]] Route route() const {
    return {std::bind_front(&Dispatcher::make_parts, this),
            sharers_,
            {},
            stored_parts_,
            is_of_first_release_};
  }

 private:
  void make_parts(Session& session, std::size_t parts, const MakePart& make,
                  const TakePart& take) const;
  [[nodiscard]] RunIdentity identity_of(const Session& session, std::size_t parts) const;
  void merge(Session& session, RunIdentity identity, const TakePart& take) const;
  void check_earlier_run(const Session& session, const RunIdentity& identity) const;

  Setup setup_;
  std::size_t sharers_;
  std::size_t stored_parts_ = 0;
  bool is_of_first_release_ = false;
};

}  // namespace hebbline
