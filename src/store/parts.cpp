#include "store/parts.hpp"

#include <zlib.h>

#include <algorithm>
#include <bit>
#include <cstdio>
#include <cstring>
#include <filesystem>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "system/file.hpp"

namespace hebbline {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::string_view kFormatName = "hebbline-parts ";
constexpr std::string_view kFirstLine = "hebbline-parts 1\n";
/// The length of the content, then its checksum.
constexpr std::size_t kFrameBytes = 16;
/// A column of equal cells is stored as one. The bound keeps a small file from claiming a huge
/// table.
constexpr std::size_t kMostRepeats = 1U << 16U;

class Packer {
 public:
  void add(std::uint64_t number) { bytes_.append(reinterpret_cast<const char*>(&number), 8); }
  void add(std::string_view text) {
    add(text.size());
    bytes_ += text;
  }

  void add(const Column& column) {
    add(column.name);
    add(column.unit);
    add(static_cast<std::uint64_t>(column.kind));
    add(column.is_key ? 1U : 0U);
    const std::size_t stored = is_constant(column) ? 1 : column.size();
    add(stored);
    if (column.kind == Column::Kind::text) {
      for (std::size_t row = 0; row < stored; ++row) add(column.text(row));
    } else if (stored > 0) {
      bytes_.append(reinterpret_cast<const char*>(column.numbers.data()), stored * sizeof(double));
    }
  }

  std::string record() && {
    const std::string_view content = std::string_view(bytes_).substr(kFrameBytes);
    const std::uint64_t frame[] = {content.size(), checksum(content)};
    std::memcpy(bytes_.data(), frame, kFrameBytes);
    return std::move(bytes_);
  }

 private:
  static bool is_constant(const Column& column) {
    const std::size_t rows = column.size();
    if (rows < 2 || rows > kMostRepeats || column.codes) return false;
    const std::vector<std::string>& texts = column.texts;
    if (!texts.empty()) return std::equal(texts.begin() + 1, texts.end(), texts.begin());
    return std::equal(column.numbers.begin() + 1, column.numbers.end(), column.numbers.begin(),
                      [](double a, double b) {
                        return std::bit_cast<std::uint64_t>(a) == std::bit_cast<std::uint64_t>(b);
                      });
  }

  std::string bytes_ = std::string(kFrameBytes, '\0');
};

/// Once a record has proved damaged, everything in it reads as zero or empty.
class Unpacker {
 public:
  explicit Unpacker(std::string_view record) : rest_(record) {
    const std::uint64_t length = number();
    const std::uint64_t sum = number();
    require(length == rest_.size() && sum == checksum(rest_));
  }

  [[nodiscard]] bool was_whole() const { return is_whole_ && rest_.empty(); }

  void require(bool condition) {
    is_whole_ = is_whole_ && condition;
    if (!is_whole_) rest_ = {};
  }

  std::uint64_t number() {
    std::uint64_t value = 0;
    take(sizeof value).copy(reinterpret_cast<char*>(&value), sizeof value);
    return value;
  }

  /// The number of some items that follow, each of eight bytes at least.
  std::size_t count() {
    const std::uint64_t value = number();
    require(value <= rest_.size() / 8);
    return is_whole_ ? value : 0;
  }

  std::string text() { return std::string(take(number())); }

  Column column(std::uint64_t rows) {
    Column column{text()};
    column.unit = text();
    const std::uint64_t kind = number();
    column.is_key = number() != 0;
    const std::size_t stored = count();
    require(kind <= static_cast<std::uint64_t>(Column::Kind::text));
    require(stored == rows || (stored == 1 && rows > 1 && rows <= kMostRepeats));
    if (!is_whole_) return {};
    column.kind = static_cast<Column::Kind>(kind);
    if (column.kind == Column::Kind::text) {
      for (std::size_t row = 0; row < stored; ++row) column.texts.push_back(text());
      if (stored < rows) column.texts.resize(rows, std::string(column.texts.front()));
    } else {
      column.numbers.resize(stored);
      take(stored * 8).copy(reinterpret_cast<char*>(column.numbers.data()), stored * 8);
      if (stored < rows) column.numbers.resize(rows, double{column.numbers.front()});
    }
    return column;
  }

 private:
  std::string_view take(std::uint64_t size) {
    require(size <= rest_.size());
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  std::string_view rest_;
  bool is_whole_ = true;
};

/// Shorter if the file ends or cannot be read.
std::string read_range(const std::string& path, std::uint64_t offset, std::size_t size) {
  std::string bytes(size, '\0');
  std::FILE* const file = std::fopen(path.c_str(), "rb");
  if (file == nullptr) return {};
  const bool is_there = fseeko(file, static_cast<off_t>(offset), SEEK_SET) == 0;
  bytes.resize(is_there ? std::fread(bytes.data(), 1, size, file) : 0);
  std::fclose(file);
  return bytes;
}

auto numbers_of(auto& identity) {
  return std::vector{&identity.experiment_sum, &identity.spikes_sum, &identity.sharers,
                     &identity.parts,          &identity.shard,      &identity.shards};
}

}  // namespace

std::string RunIdentity::difference_from(const RunIdentity& ours) const {
  if (experiment_sum != ours.experiment_sum) {
    return "another experiment: an option, a rule file or a data file differs";
  }
  if (spikes_sum != ours.spikes_sum) return "other spikes: an input file has changed";
  if (shards != ours.shards) {
    return fmt::format("a run in {} shard{}, not {}", shards, shards == 1 ? "" : "s", ours.shards);
  }
  if (isa != ours.isa) {
    return fmt::format("the instruction set {}, which rounds unlike {} (HEBBLINE_ISA picks one)",
                       quote(isa), quote(ours.isa));
  }
  const bool is_alike = parts == ours.parts && sharers == ours.sharers;
  return is_alike ? "" : "a build of Hebbline that divides the work differently";
}

std::uint64_t checksum(std::string_view bytes, std::uint64_t before) {
  if (bytes.empty()) return before;
  return crc32_z(before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

std::string record_of(const RunIdentity& identity) {
  Packer packer;
  packer.add(identity.program_version);
  packer.add(identity.isa);
  packer.add(identity.experiment);
  for (const std::uint64_t* number : numbers_of(identity)) packer.add(*number);
  return std::move(packer).record();
}

std::optional<RunIdentity> identity_in(std::string_view record) {
  Unpacker unpacker(record);
  RunIdentity identity{unpacker.text(), unpacker.text(), unpacker.text()};
  for (std::uint64_t* number : numbers_of(identity)) *number = unpacker.number();
  unpacker.require(identity.shard >= 1 && identity.shard <= identity.shards);
  unpacker.require(identity.sharers >= 1 && identity.sharers <= UINT32_MAX);
  return unpacker.was_whole() ? std::optional(std::move(identity)) : std::nullopt;
}

std::string record_of(std::uint64_t number, const Table& table,
                      const std::vector<std::string>& warnings) {
  Packer packer;
  packer.add(number);
  packer.add(table.rows());
  packer.add(table.columns.size());
  for (const Column& column : table.columns) packer.add(column);
  packer.add(warnings.size());
  for (const std::string& warning : warnings) packer.add(warning);
  return std::move(packer).record();
}

std::optional<StoredPart> part_in(std::string_view record) {
  Unpacker unpacker(record);
  StoredPart part{unpacker.number(), {}};
  const std::uint64_t rows = unpacker.number();
  for (std::size_t left = unpacker.count(); left > 0; --left) {
    part.table.columns.push_back(unpacker.column(rows));
  }
  part.warnings.resize(unpacker.count());
  for (std::string& warning : part.warnings) warning = unpacker.text();
  return unpacker.was_whole() ? std::optional(std::move(part)) : std::nullopt;
}

std::string start_of_part_file(const RunIdentity& identity) {
  return std::string(kFirstLine) + record_of(identity);
}

PartReader::PartReader(std::string path) : path_(std::move(path)) {
  const std::string head = read_head(path_, kFirstLine.size());
  if (!kFirstLine.starts_with(head)) {
    if (head.starts_with(kFormatName))
      fail("{} has a later format. Update Hebbline.", quote(path_));
    fail("{} is neither a shard nor a checkpoint of Hebbline. Check the name, or move the file.",
         quote(path_));
  }
  offset_ = kFirstLine.size();
  const std::string first = record();
  identity_ = identity_in(first);
  offset_ += first.size();
  if (identity_) next_number_ = identity_->shard - 1;
}

std::string PartReader::record() const {
  std::uint64_t length = 0;
  read_range(path_, offset_, sizeof length).copy(reinterpret_cast<char*>(&length), sizeof length);
  std::error_code has_no_size;
  if (length > std::filesystem::file_size(path_, has_no_size) || has_no_size) return {};
  return read_range(path_, offset_, kFrameBytes + length);
}

std::optional<StoredPart> PartReader::next() {
  if (!identity_ || next_number_ >= identity_->parts) return std::nullopt;
  const std::string bytes = record();
  std::optional<StoredPart> part = part_in(bytes);
  if (!part || part->number != next_number_) return std::nullopt;
  offset_ += bytes.size();
  next_number_ += identity_->shards;
  return part;
}

}  // namespace hebbline
