#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

struct zip;

namespace hebbline {

/// The most that one archive may unpack to. A few kilobytes can claim far more than any memory.
inline constexpr std::uint64_t kMostUnpackedBytes = 2ULL << 30U;

bool is_zip(std::string_view bytes);
bool is_gzip(std::string_view bytes);

/// Unpacks gzip, joined members too. Throws InputError, with `name`, if it is damaged or too large.
std::string gunzip(std::string_view bytes, const std::string& name,
                   std::uint64_t most_bytes = kMostUnpackedBytes);

/// A ZIP archive in memory. Whatever is damaged, encrypted or too large is an InputError.
class ZipArchive {
 public:
  /// `bytes` must outlive the archive. `most_bytes` limits the sum of all that is read from it.
  ZipArchive(std::string_view bytes, std::string name,
             std::uint64_t most_bytes = kMostUnpackedBytes);

  /// In their order, without folders and what macOS adds.
  [[nodiscard]] std::vector<std::string> members() const;
  /// Nothing if there is no such member.
  std::optional<std::string> read(const std::string& member);

 private:
  std::string name_;
  std::uint64_t most_bytes_;
  std::uint64_t unpacked_ = 0;
  std::unique_ptr<::zip, void (*)(::zip*)> archive_;
};

}  // namespace hebbline
