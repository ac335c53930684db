#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hebbline/table.hpp"

// The parts of a run as bytes: in checkpoints, in shards and between ranks.

namespace hebbline {

/// All that must agree before the parts of two processes can make one result.
struct RunIdentity {
  std::string program_version;
  std::string isa;
  /// As a result stores it. Only `experiment_sum` is compared, which leaves out the directory.
  std::string experiment;
  std::uint64_t experiment_sum = 0;
  /// Of the spikes that were read from disk.
  std::uint64_t spikes_sum = 0;
  /// Among how many processes the run was meant to be shared, which may have made its parts
  /// smaller.
  std::uint64_t sharers = 1;
  /// Of the whole run. Shard K of N has the parts K - 1, K - 1 + N, K - 1 + 2 N, ...
  std::uint64_t parts = 0;
  std::uint64_t shard = 1;
  std::uint64_t shards = 1;

  /// Completes "X is from ..."; empty if the two can be joined. It compares neither `shard`
  /// nor the version, since what one release stored must open in the next.
  [[nodiscard]] std::string difference_from(const RunIdentity& ours) const;
};

struct StoredPart {
  std::uint64_t number = 0;
  Table table;
  /// Those given since the part before.
  std::vector<std::string> warnings = {};
};

/// Continues a CRC-32, which starts at 0.
std::uint64_t checksum(std::string_view bytes, std::uint64_t before = 0);

/// A record states its length and its checksum.
std::string record_of(const RunIdentity& identity);
std::string record_of(std::uint64_t number, const Table& table,
                      const std::vector<std::string>& warnings = {});
/// Nothing if the record is cut short or damaged.
std::optional<RunIdentity> identity_in(std::string_view record);
std::optional<StoredPart> part_in(std::string_view record);

/// How a checkpoint or shard starts. The records of its parts follow.
std::string start_of_part_file(const RunIdentity& identity);

/// Reads a checkpoint or shard. It keeps no file open, since a merge may have thousands.
class PartReader {
 public:
  /// Throws InputError if the file is of another kind, or of a later format.
  explicit PartReader(std::string path);

  [[nodiscard]] const std::string& path() const { return path_; }
  /// Nothing if even the start of the file is cut short or damaged.
  [[nodiscard]] const std::optional<RunIdentity>& identity() const { return identity_; }
  /// Nothing at the end, or where the file is cut short or damaged.
  std::optional<StoredPart> next();
  /// The size of all that has been read and found whole.
  [[nodiscard]] std::uint64_t whole_bytes() const { return offset_; }

 private:
  [[nodiscard]] std::string record() const;

  std::string path_;
  std::optional<RunIdentity> identity_;
  std::uint64_t offset_ = 0;
  std::uint64_t next_number_ = 0;
};

}  // namespace hebbline
