#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace hebbline {

/// A value of a TOML or JSON file. Whatever refuses it throws an InputError that says where it is.
struct Node {
  enum class Kind { text, number, boolean, list, table };

  Kind kind = Kind::table;
  /// Its name in its table. The items of a list have the list's.
  std::string key = {};
  /// A number or boolean as it is written on the command line, or the text itself.
  std::string value = {};
  /// In the order in which they are written. A dotted key makes nested tables.
  std::vector<Node> children = {};
  std::shared_ptr<const std::string> file = {};
  /// Where the value starts, from 1; 0 if unknown.
  std::size_t line = 0;
  std::size_t column = 0;

  /// The member of a table; null if there is none.
  [[nodiscard]] const Node* find(std::string_view name) const;
  /// A member that must be there.
  [[nodiscard]] const Node& operator[](std::string_view name) const;
  /// Refuses any other member, offering the nearest of these names.
  void allow_only(std::span<const std::string> names) const;

  /// `value`, refusing a list or table.
  [[nodiscard]] const std::string& text() const;
  [[nodiscard]] double number() const;
  /// The items of a list. Anything else counts as a list of one.
  [[nodiscard]] std::span<const Node> items() const;
  /// The members of a table and of the tables in it, under dotted keys, in the order of the file.
  [[nodiscard]] std::vector<Node> flattened() const;

  /// As in "'window.toml', line 3".
  [[nodiscard]] std::string where() const;
  [[noreturn]] void refuse(std::string_view problem) const;
};

Node read_toml(const std::string& path);
/// `bytes` may be in any encoding that decode_text knows. `name` is for messages.
Node parse_toml(std::string bytes, const std::string& name);
/// Reads no further than the top-level member `last_key`. An object {"hex": "ff00"} becomes text
/// with those bytes, and null becomes empty text.
Node parse_json(std::string_view text, const std::string& name, std::string_view last_key = {});

/// Refuses a table whose `version` is not one of 1 to `newest`. It may have none.
void check_format_version(const Node& table, int newest);

/// A JSON string. Bytes that are not UTF-8 are read as Windows-1252.
std::string json_text(std::string_view text);

}  // namespace hebbline
