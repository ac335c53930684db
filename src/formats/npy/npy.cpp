#include "formats/npy/npy.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "core/fail.hpp"
#include "core/text.hpp"

namespace hebbline {
namespace {

template <class Number>
double load(const char* bytes) {
  Number number{};
  std::memcpy(&number, bytes, sizeof number);
  return static_cast<double>(number);
}

struct Type {
  std::string_view code;
  double (*load)(const char*);
};

constexpr std::array kTypes{Type{"i1", load<std::int8_t>},  Type{"u1", load<std::uint8_t>},
                            Type{"i2", load<std::int16_t>}, Type{"u2", load<std::uint16_t>},
                            Type{"i4", load<std::int32_t>}, Type{"u4", load<std::uint32_t>},
                            Type{"i8", load<std::int64_t>}, Type{"u8", load<std::uint64_t>},
                            Type{"f4", load<float>},        Type{"f8", load<double>}};

/// What follows a key and its colon in the header, which is a Python dictionary.
std::string_view after_key(std::string_view header, std::string_view key) {
  return trim(header.substr(std::min(header.find(':', header.find(key)), header.size() - 1) + 1));
}

}  // namespace

NpyArray::NpyArray(std::string bytes, const std::string& name) : bytes_(std::move(bytes)) {
  const auto refuse = [&](std::string_view problem) {
    fail("{} {}. Copy or export it again.", quote(name), problem);
  };
  if (bytes_.empty()) refuse("is empty");
  if (!bytes_.starts_with(kMagic)) refuse("is not a NumPy array");
  if (bytes_.size() < 12) refuse("is truncated");
  if (bytes_[6] < 1 || bytes_[6] > 3) refuse("has an unknown version of the .npy format");
  const std::size_t header_start = bytes_[6] == 1 ? 10 : 12;
  std::size_t length = 0;
  for (std::size_t i = header_start; i-- > 8;) {
    length = length << 8U | static_cast<unsigned char>(bytes_[i]);
  }
  start_ = header_start + length;
  if (length == 0 || start_ > bytes_.size()) refuse("is truncated");
  const std::string_view header(&bytes_[header_start], length);

  const std::string_view descr = after_key(header, "descr");
  const auto* const type = std::find_if(kTypes.begin(), kTypes.end(), [&](const Type& known) {
    return descr.size() > 4 && descr.substr(2, 2) == known.code && descr[4] == descr[0];
  });
  if (type == kTypes.end()) {
    fail("{} holds values of type {}, and not plain numbers. Save an array of float64 or int64.",
         quote(name), quote(descr.substr(0, descr.find_first_of(",}"))));
  }
  load_ = type->load;
  width_ = static_cast<std::size_t>(type->code[1] - '0');
  is_column_major_ = after_key(header, "fortran_order").starts_with("True");

  const std::string_view shape = after_key(header, "shape");
  if (!shape.starts_with('(') || shape.find(')') == std::string_view::npos) refuse("has no shape");
  double count = 1;
  for (std::string_view piece : split(shape.substr(1, shape.find(')') - 1), ',')) {
    if (piece.ends_with('L')) piece.remove_suffix(1);  // Python 2
    if (piece.empty()) continue;
    const double extent = parse_number(piece).value_or(-1);
    if (extent < 0 || extent > 0x1p62 || extent != std::floor(extent))
      refuse("has a damaged shape");
    shape_.push_back(static_cast<std::size_t>(extent));
    count *= extent;
  }
  const std::size_t stored = (bytes_.size() - start_) / width_;
  if (!(count <= static_cast<double>(stored))) {
    refuse(fmt::format("is truncated: its header claims {} values, but it holds {}",
                       format_number(count), stored));
  }
  size_ = static_cast<std::size_t>(count);

  if (descr[1] == (std::endian::native == std::endian::little ? '>' : '<')) {
    for (char* at = &bytes_[start_]; at != &bytes_[start_ + size_ * width_]; at += width_) {
      std::reverse(at, at + width_);
    }
  }
}

bool NpyArray::is_vector() const {
  return size_ == 0 ||
         std::count_if(shape_.begin(), shape_.end(), [](std::size_t n) { return n > 1; }) <= 1;
}

}  // namespace hebbline
