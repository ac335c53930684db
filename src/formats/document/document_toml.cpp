#include <toml++/toml.h>

#include <algorithm>
#include <cmath>

#include "core/excerpt.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "core/utf8.hpp"
#include "formats/document/document.hpp"
#include "system/file.hpp"
#include "system/text_encoding.hpp"

namespace hebbline {
namespace {

/// The parser's tree takes about a hundred times the memory of the text.
constexpr std::size_t kMostBytes = 16U << 20U;

bool is_beyond_ascii(std::string_view text, std::size_t at) {
  return at < text.size() && static_cast<unsigned char>(text[at]) > 127;
}

/// The letters beyond ASCII at which strings go on after a backslash that ends a line.
using Folds = std::vector<std::size_t>;

/// Past the string that starts at `at`.
std::size_t skip_string(std::string_view text, std::size_t at, const std::string& name,
                        Folds& folds) {
  const char mark = text[at];
  const std::string fence(text.substr(at).starts_with(std::string(3, mark)) ? 3 : 1, mark);
  for (at += fence.size(); at < text.size() && !text.substr(at).starts_with(fence); ++at) {
    if (text[at] == '\n' && fence.size() == 1) break;
    if (text[at] != '\\' || mark != '"') continue;
    const std::size_t next = text.find_first_not_of(" \t\r\n", at + 1);
    const bool ends_line = fence.size() == 3 && text.find('\n', at) < next;
    if (is_beyond_ascii(text, next) && ends_line) {
      folds.push_back(next);
    } else if (is_beyond_ascii(text, next)) {
      refuse_at(name, text, at,
                "the first letter after a backslash must be ASCII. Remove the backslash, or double "
                "it to keep it in the text.");
    }
    ++at;
  }
  return text.find_first_not_of(mark, at);
}

/// toml++ 3.3 overflows the stack on deeply dotted keys, and has undefined behaviour where it asks
/// whether some letters beyond ASCII are spaces: outside strings, and after a backslash.
Folds check_bare_text(std::string_view text, const std::string& name) {
  Folds folds;
  int dots = 0;
  for (std::size_t at = 0; at < text.size();) {
    const char letter = text[at];
    if (letter == ',' || letter == '=' || letter == '\n') dots = 0;
    if (letter == '.' && ++dots > limits::kNesting) {
      fail("{}, line {}: a key has more than {} parts. Shorten it.", quote(name),
           1 + std::count(text.data(), text.data() + at, '\n'), limits::kNesting);
    }
    if (is_beyond_ascii(text, at)) {
      refuse_at(
          name, text, at,
          "this character is allowed only in quotes and comments. Retype it: numbers carry no "
          "unit, and quotes, minus signs and spaces are the plain ones.");
    }
    const bool opens_string = letter == '"' || letter == '\'';
    at = letter == '#'  ? text.find('\n', at)
         : opens_string ? skip_string(text, at, name, folds)
                        : at + 1;
  }
  return folds;
}

/// The same TOML with each of those letters as an escape, which keeps it from the parser's test.
std::string with_escapes(std::string_view text, const Folds& folds) {
  std::string safe;
  std::size_t done = 0;
  for (const std::size_t letter : folds) {
    const std::string_view bytes = first_characters(text.substr(letter), 1);
    std::uint32_t code =
        static_cast<unsigned char>(bytes[0]) & (0x7FU >> std::min<std::size_t>(bytes.size(), 4));
    for (const char byte : bytes.substr(1))
      code = code << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
    safe += fmt::format("{}\\U{:08X}", text.substr(done, letter - done), code);
    done = letter + bytes.size();
  }
  return safe.append(text.substr(done));
}

Node convert(const toml::node& source, std::string_view key, const Node& parent, int depth) {
  const toml::source_position start = source.source().begin;
  Node node{Node::Kind::number, std::string(key), {}, {}, parent.file, start.line, start.column};
  if (depth > limits::kNesting) {
    node.refuse(
        fmt::format("values are nested more than {} deep. Flatten them.", limits::kNesting));
  }
  if (const toml::table* table = source.as_table()) {
    node.kind = Node::Kind::table;
    std::vector<std::pair<toml::source_position, const toml::key*>> order;
    for (const auto& [name, member] : *table) order.emplace_back(name.source().begin, &name);
    std::sort(order.begin(), order.end(), [](auto& a, auto& b) { return a.first < b.first; });
    for (const auto& [position, name] : order) {
      node.children.push_back(convert(*table->get(*name), *name, node, depth + 1));
    }
  } else if (const toml::array* array = source.as_array()) {
    node.kind = Node::Kind::list;
    for (const toml::node& item : *array)
      node.children.push_back(convert(item, key, node, depth + 1));
  } else if (const auto* text = source.as_string()) {
    node.kind = Node::Kind::text;
    node.value = text->get();
  } else if (const auto* boolean = source.as_boolean()) {
    node.kind = Node::Kind::boolean;
    node.value = boolean->get() ? "true" : "false";
  } else if (const auto* integer = source.as_integer()) {
    node.value = std::to_string(integer->get());
  } else if (const auto* real = source.as_floating_point()) {
    node.value = std::isnan(real->get()) ? "nan" : format_number(real->get());
  } else {
    node.refuse(fmt::format("{} reads as a date or time. Put it in quotes.", quote(key)));
  }
  return node;
}

}  // namespace

Node read_toml(const std::string& path) {
  return parse_toml(read_head(path, kMostBytes + 1), path);
}

Node parse_toml(std::string bytes, const std::string& name) {
  if (bytes.size() > kMostBytes) {
    fail("{} is larger than {} MiB, the limit for a TOML file. Keep spikes in files of their own.",
         quote(name), kMostBytes >> 20U);
  }
  std::string text = decode_text(std::move(bytes), name);
  text = with_escapes(text, check_bare_text(text, name));
  try {
    Node root = convert(toml::parse(text), {}, {.file = std::make_shared<std::string>(name)}, 0);
    root.line = root.column = 0;
    return root;
  } catch (const toml::parse_error& error) {
    refuse_at(name, text, offset_of(text, error.source().begin.line, error.source().begin.column),
              fmt::format("this is not TOML. {}. Write each line as key = value, with text and "
                          "ranges in double quotes.",
                          error.description()));
  }
}

}  // namespace hebbline
