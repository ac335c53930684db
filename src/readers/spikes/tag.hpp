#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "formats/arrays/value.hpp"
#include "formats/text/heading.hpp"

namespace hebbline::spikes {

/// A column beside spikes or units, in any format. Each distinct cell is kept once.
class Tag {
 public:
  /// Only a column of `names` keeps its cells. The others hold measurements, or count the rows.
  enum class Kind { names, measures, counter };

  explicit Tag(Heading title, Kind held = Kind::names) : heading(std::move(title)), kind(held) {}
  /// The vector of a binary file; nothing unless it has `rows` numbers or texts.
  static std::optional<Tag> of(const std::string& name, const arrays::Value& value,
                               std::size_t rows);
  static Tag of(const std::string& name, std::span<const std::string> cells);
  /// With cells such as "2.7".
  static Tag joined(const Tag& outer, const Tag& inner);

  void add(std::string_view cell);
  /// Lets go of the cells.
  void become(Kind other);
  [[nodiscard]] const std::string& operator[](std::size_t row) const { return names[codes[row]]; }
  /// Whether it has several names, and some recur.
  [[nodiscard]] bool makes_groups() const {
    return names.size() > 1 && names.size() < codes.size();
  }
  [[nodiscard]] bool holds_numbers() const;
  /// Whether rows that share a name of `groups` differ here.
  [[nodiscard]] bool varies_within(const Tag& groups) const;

  Heading heading;
  Kind kind;
  /// In the order in which they first occur.
  std::vector<std::string> names;
  std::vector<std::uint32_t> codes;

 private:
  struct Hash : std::hash<std::string_view> {
    using is_transparent = void;
  };
  std::unordered_map<std::string, std::uint32_t, Hash, std::equal_to<>> code_of_;
};

}  // namespace hebbline::spikes
