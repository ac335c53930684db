// matio trusts a file: it pads a truncated one with zeros, and allocates what a header claims. So
// the tags are walked first, as "MAT-File Format" (The MathWorks) lays them out.

#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "formats/matlab/matlab.hpp"

namespace hebbline::matlab {
namespace {

constexpr std::size_t kHeaderBytes = 128;
constexpr std::uint32_t kMatrix = 14;
constexpr std::uint32_t kCompressed = 15;
/// Bytes per value, by data type.
constexpr std::array<double, 14> kWidths{0, 1, 1, 2, 2, 4, 4, 4, 0, 8, 0, 0, 8, 8};

enum ArrayClass : std::uint32_t {
  kCell = 1,
  kStruct = 2,
  kSparse = 5,
  kDouble = 6,
  kUint64 = 15,
  kOpaque = 17
};

struct Tag {
  std::uint32_t type;
  std::uint64_t bytes;
  /// Bytes after the tag's first word or two, padding included.
  std::uint64_t extent;
  std::uint64_t own_bytes;
};

class Walker {
 public:
  Walker(std::string_view bytes, bool is_big_endian, const std::string& name)
      : bytes_(bytes), is_big_endian_(is_big_endian), name_(name) {}
  Walker(const Walker&) = delete;
  Walker& operator=(const Walker&) = delete;
  ~Walker() { inflateEnd(&stream_); }

  void walk_file() {
    while (!bytes_.empty()) {
      // Some writers pad the end of the file.
      if (bytes_.size() < 8 && bytes_.find_first_not_of('\0') == std::string_view::npos) return;
      const Tag tag = read_tag();
      require(tag.bytes <= bytes_.size(), "truncated");
      require(tag.type == kMatrix || tag.type == kCompressed);
      Walker variable(bytes_.substr(0, tag.bytes), is_big_endian_, name_);
      tag.type == kMatrix ? variable.walk_matrix(tag.bytes, 0) : variable.walk_compressed();
      bytes_.remove_prefix(tag.bytes);
    }
  }

 private:
  void require(bool holds, std::string_view otherwise = "damaged") const {
    if (!holds)
      fail("{} is a MATLAB file that is {}. Copy or save it again.", quote(name_), otherwise);
  }

  int inflate_into(unsigned char* into, std::size_t count) {
    stream_.next_out = into;
    stream_.avail_out = static_cast<uInt>(count);
    return inflate(&stream_, Z_NO_FLUSH);
  }

  void read(unsigned char* into, std::size_t count) {
    if (is_compressed_) {
      require(inflate_into(into, count) >= Z_OK && stream_.avail_out == 0);
    } else {
      require(count <= bytes_.size(), "truncated");
      std::memcpy(into, bytes_.data(), count);
      bytes_.remove_prefix(count);
    }
  }

  void skip(std::uint64_t count) {
    while (count > 0) {
      const std::size_t step = std::min<std::uint64_t>(count, scratch_.size());
      read(scratch_.data(), step);
      count -= step;
    }
  }

  std::uint32_t read_word() {
    std::array<unsigned char, 4> bytes{};
    read(bytes.data(), bytes.size());
    if (!is_big_endian_) std::reverse(bytes.begin(), bytes.end());
    std::uint32_t word = 0;
    for (const unsigned char byte : bytes) word = word << 8U | byte;
    return word;
  }

  Tag read_tag() {
    const std::uint32_t first = read_word();
    // Up to four bytes of data may share a word with the type and their count.
    if (const std::uint32_t packed = first >> 16U; packed != 0) {
      require(packed <= 4);
      return {first & 0xFFFFU, packed, 4, 4};
    }
    const std::uint64_t bytes = read_word();
    return {first, bytes, (bytes + 7) / 8 * 8, 8};
  }

  void walk_compressed() {
    stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes_.data()));
    stream_.avail_in = static_cast<uInt>(bytes_.size());
    require(inflateInit(&stream_) == Z_OK);
    is_compressed_ = true;
    const Tag tag = read_tag();
    require(tag.type == kMatrix);
    walk_matrix(tag.bytes, 0);
    // The checksum is compared at the end of the stream.
    int status = Z_OK;
    while (status == Z_OK) status = inflate_into(scratch_.data(), scratch_.size());
    require(status == Z_STREAM_END);
  }

  /// An array is its flags, its shape and its name, and then what its class calls for.
  void walk_matrix(std::uint64_t left, int depth) {
    if (depth > limits::kNesting) {
      fail("{} nests arrays more than {} deep. Save a flatter one.", quote(name_),
           limits::kNesting);
    }
    if (left == 0) return;
    const auto room = static_cast<double>(left);
    std::uint32_t array_class = 0;
    double count = 1;
    double children = 0;
    double name_length = 0;
    double fields = 0;
    int part = 0;
    for (; left > 0; ++part) {
      const Tag tag = read_tag();
      require(tag.own_bytes + tag.bytes <= left);
      left -= tag.own_bytes;
      std::uint64_t unread = std::min(tag.extent, left);
      left -= unread;
      const auto take_word = [&] {
        require(unread >= 4);
        unread -= 4;
        return read_word();
      };
      if (part == 0) {
        array_class = take_word() & 0xFFU;
      } else if (part == 1 && array_class != kOpaque) {
        require(tag.bytes >= 4 && tag.bytes <= 1024);
        for (std::uint64_t i = 0; i < tag.bytes / 4; ++i) count *= take_word();
        require(array_class == kSparse || array_class == kStruct || count <= room);
      } else if (part == 3 && array_class == kStruct) {
        name_length = take_word();
      } else if (part == 4 && array_class == kStruct) {
        fields = name_length > 0 ? static_cast<double>(tag.bytes) / name_length : 0;
      } else if (part >= 3 && array_class >= kDouble && array_class <= kUint64) {
        require(tag.type < kWidths.size() && (count == 0 || kWidths[tag.type] > 0) &&
                static_cast<double>(tag.bytes) == count * kWidths[tag.type]);
      } else if (tag.type == kMatrix) {
        walk_matrix(tag.bytes, depth + 1);
        unread -= tag.bytes;
        ++children;
      }
      skip(unread);
    }
    require(part >= (count > 0 ? 4 : 3));
    if (array_class == kCell) require(children == count);
    if (array_class == kStruct) require(children == count * fields && count <= limits::kFileBytes);
  }

  std::string_view bytes_;
  bool is_big_endian_;
  const std::string& name_;
  bool is_compressed_ = false;
  z_stream stream_{};
  std::array<unsigned char, 1U << 14U> scratch_{};
};

}  // namespace

void check_v5(std::string_view bytes, const std::string& name) {
  if (bytes.size() < kHeaderBytes) {
    fail("{} is a MATLAB file that is truncated. Copy or save it again.", quote(name));
  }
  Walker(bytes.substr(kHeaderBytes), bytes[kHeaderBytes - 2] == 'M', name).walk_file();
}

}  // namespace hebbline::matlab
