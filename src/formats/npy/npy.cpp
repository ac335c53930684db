#include "formats/npy/npy.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/arrays/literal.hpp"
#include "system/text_encoding.hpp"

namespace hebbline {
namespace {

template <class Number, bool kIsSwapped>
double load(const char* from) {
  std::array<char, sizeof(Number)> bytes{};
  std::memcpy(bytes.data(), from, bytes.size());
  if (kIsSwapped) std::reverse(bytes.begin(), bytes.end());
  return static_cast<double>(std::bit_cast<Number>(bytes));
}

struct Loader {
  std::string_view code;
  double (*native)(const char*);
  double (*swapped)(const char*);
};

template <class Number>
constexpr Loader loader(std::string_view code) {
  return {code, load<Number, false>, load<Number, true>};
}

constexpr std::array kLoaders{
    loader<std::int8_t>("i1"),   loader<std::uint8_t>("u1"),  loader<std::int16_t>("i2"),
    loader<std::uint16_t>("u2"), loader<std::int32_t>("i4"),  loader<std::uint32_t>("u4"),
    loader<std::int64_t>("i8"),  loader<std::uint64_t>("u8"), loader<float>("f4"),
    loader<double>("f8"),        loader<std::uint8_t>("b1"),  loader<std::int64_t>("m8")};

bool is_extent(double number) {
  return number >= 0 && number <= 0x1p62 && number == std::floor(number);
}

}  // namespace

/// A code is a byte order, a letter and a size, as in "<f8", "<U12" or "<m8[ns]".
NpyArray::Type NpyArray::type_of(std::string_view code) {
  const std::size_t bracket = std::min(code.find('['), code.size());
  const double size = bracket > 2 ? parse_number(code.substr(2, bracket - 2)).value_or(0) : 0;
  if (!is_extent(size) || size == 0 || size > 0x1p30) return {};
  Type type{.bytes = static_cast<std::size_t>(code[1] == 'U' ? 4 * size : size)};
  if (code[1] == 'U') type.encoding = code[0] == '>' ? "UTF-32BE" : "UTF-32LE";
  if (code[1] == 'U' || code[1] == 'S') type.kind = Kind::texts;
  for (const Loader& known : kLoaders) {
    if (code.substr(1, bracket - 1) != known.code) continue;
    const bool is_swapped = code[0] == (std::endian::native == std::endian::little ? '>' : '<');
    type.load = is_swapped ? known.swapped : known.native;
    type.kind = code[1] == 'b' ? Kind::flags : Kind::numbers;
    if (bracket + 2 < code.size()) type.unit = code.substr(bracket + 1, code.size() - bracket - 2);
  }
  return type;
}

void NpyArray::take_type(Type type) {
  type_ = std::move(type);
  kind = type_.kind == Kind::texts && shape.empty() ? Kind::text : type_.kind;
  unit = type_.unit;
}

NpyArray::NpyArray(std::string bytes, const std::string& name)
    : bytes_(std::make_shared<const std::string>(std::move(bytes))) {
  const auto refuse = [&](std::string_view problem) {
    fail("{} {}. Copy or export it again.", quote(name), problem);
  };
  const std::string_view all = *bytes_;
  if (all.empty()) refuse("is empty");
  if (!all.starts_with(kMagic)) refuse("is not a NumPy array");
  if (all.size() < 12) refuse("is truncated");
  if (all[6] < 1 || all[6] > 3) refuse("has an unknown version of the .npy format");
  const std::size_t header_start = all[6] == 1 ? 10 : 12;
  std::size_t length = 0;
  for (std::size_t i = header_start; i-- > 8;) {
    length = length << 8U | static_cast<unsigned char>(all[i]);
  }
  start_ = header_start + length;
  if (length == 0 || start_ > all.size()) refuse("is truncated");
  const Pointer header =
      arrays::parse_literal(all.substr(header_start, length), "the header of " + quote(name));
  if (!header->is_record() || !header->has_field("shape")) refuse("has no shape");
  is_column_major = header->field("fortran_order", 0)->numbers() == std::vector{1.0};

  const Pointer extents = header->field("shape", 0);
  if (!extents->is_vector()) refuse("has a damaged shape");
  double count = 1;
  for (const double extent : extents->numbers()) {
    if (!is_extent(extent)) refuse("has a damaged shape");
    shape.push_back(static_cast<std::size_t>(extent));
    count *= extent;
  }

  const Pointer descr = header->field("descr", 0);
  if (descr->kind == Kind::text) take_type(type_of(descr->text()));
  stride_ = type_.bytes;
  std::vector<std::shared_ptr<NpyArray>> columns;
  std::vector<std::string> names;
  // A field is a name and a code, and then a shape if it is an array itself.
  for (std::size_t i = 0; descr->kind == Kind::cell && i < descr->size(); ++i) {
    const Pointer entry = descr->cell(i);
    const bool is_array = entry->kind == Kind::cell && entry->size() == 3;
    const std::vector<std::string> parts =
        is_array ? std::vector{entry->cell(0)->text(), entry->cell(1)->text()} : entry->texts();
    const Type type = parts.size() == 2 ? type_of(parts[1]) : Type();
    auto width = static_cast<double>(type.bytes);
    for (const double extent : is_array ? entry->cell(2)->numbers() : std::vector<double>()) {
      width *= extent;
    }
    if (!is_extent(width) || width == 0 || width > 0x1p32) return;
    const auto& column = columns.emplace_back(std::make_shared<NpyArray>(*this));
    column->take_type(is_array ? Type() : type);
    column->start_ += stride_;
    names.push_back(parts[0]);
    stride_ += static_cast<std::size_t>(width);
  }
  if (stride_ == 0) return;
  const std::size_t stored = (all.size() - start_) / stride_;
  if (!(count <= static_cast<double>(stored))) {
    refuse(fmt::format("is truncated: its header claims {} values, but it holds {}",
                       format_number(count), stored));
  }
  if (columns.empty()) return;
  for (const auto& column : columns) column->stride_ = stride_;
  columns_.assign(columns.begin(), columns.end());
  fields = std::move(names);
  kind = Kind::structure;
  shape.clear();
}

std::vector<double> NpyArray::numbers() const {
  std::vector<double> all(type_.load != nullptr ? size() : 0);
  for (std::size_t i = 0; i < all.size(); ++i) all[i] = (*this)[i];
  return all;
}

bool NpyArray::visit_nonzeros(const Visit& visit) const {
  for (std::size_t i = 0, count = type_.load != nullptr ? size() : 0; i < count; ++i) {
    if (const double number = (*this)[i]; number != 0 && !visit(i, number)) return false;
  }
  return true;
}

std::string NpyArray::text() const { return kind == Kind::text ? texts()[0] : ""; }

std::vector<std::string> NpyArray::texts() const {
  std::vector<std::string> all(type_.kind == Kind::texts ? size() : 0);
  for (std::size_t i = 0; i < all.size(); ++i) {
    const std::string padded = bytes_->substr(start_ + i * stride_, type_.bytes);
    all[i] = type_.encoding != nullptr ? to_utf8(padded, type_.encoding) : valid_utf8(padded);
    all[i].resize(std::min(all[i].find('\0'), all[i].size()));
  }
  return all;
}

arrays::Value::Pointer NpyArray::field(const std::string& name, std::size_t index) const {
  const auto found = std::find(fields.begin(), fields.end(), name);
  if (found == fields.end()) return Value::field(name, index);
  return columns_[static_cast<std::size_t>(found - fields.begin())];
}

}  // namespace hebbline
