#include "formats/document/document.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "system/text_encoding.hpp"

namespace hebbline {
namespace {

const std::vector<Node>& members_of(const Node& node) {
  if (node.kind != Node::Kind::table) {
    node.refuse(fmt::format("{} must be a table of keys and values.", quote(node.key)));
  }
  return node.children;
}

}  // namespace

const Node* Node::find(std::string_view name) const {
  for (const Node& member : members_of(*this)) {
    if (member.key == name) return &member;
  }
  return nullptr;
}

const Node& Node::operator[](std::string_view name) const {
  if (const Node* member = find(name)) return *member;
  refuse(fmt::format("the key {} is missing. Add it.", quote(name)));
}

void Node::allow_only(std::span<const std::string> names) const {
  for (const Node& member : members_of(*this)) {
    if (std::find(names.begin(), names.end(), member.key) != names.end()) continue;
    member.refuse(fmt::format("unknown key {}. {}", quote(member.key), suggest(member.key, names)));
  }
}

const std::string& Node::text() const {
  if (kind == Kind::list || kind == Kind::table) {
    refuse(fmt::format("{} must be a single value, not a {}.", quote(key),
                       kind == Kind::list ? "list" : "table"));
  }
  return value;
}

double Node::number() const {
  if (const auto number = parse_number(text())) return *number;
  refuse(fmt::format("{} must be a number, not {}.", quote(key), quote(value)));
}

std::span<const Node> Node::items() const {
  return kind == Kind::list ? std::span(children) : std::span(this, 1);
}

std::vector<Node> Node::flattened() const {
  std::vector<Node> leaves;
  for (const Node& member : members_of(*this)) {
    if (member.kind != Kind::table) {
      leaves.push_back(member);
      continue;
    }
    for (Node& leaf : member.flattened()) {
      leaf.key = member.key + '.' + leaf.key;
      leaves.push_back(std::move(leaf));
    }
  }
  std::stable_sort(leaves.begin(), leaves.end(), [](const Node& a, const Node& b) {
    return std::tie(a.line, a.column) < std::tie(b.line, b.column);
  });
  return leaves;
}

std::string Node::where() const {
  const std::string name = quote(file ? *file : "");
  return line == 0 ? name : fmt::format("{}, line {}", name, line);
}

void Node::refuse(std::string_view problem) const { fail("{}: {}", where(), problem); }

void check_format_version(const Node& table, int newest) {
  const Node* const version = table.find("version");
  if (version == nullptr) return;
  const double number = version->number();
  if (number >= 1 && number <= newest && number == std::floor(number)) return;
  version->refuse(
      fmt::format("format version {} is unknown; this program reads up to version {}. "
                  "Update Hebbline.",
                  version->value, newest));
}

std::string json_text(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : valid_utf8(std::string(text))) {
    if (letter == '"' || letter == '\\') quoted += '\\';
    if (static_cast<unsigned char>(letter) >= 0x20) {
      quoted += letter;
    } else {
      quoted += letter == '\n' ? "\\n" : fmt::format("\\u{:04x}", static_cast<int>(letter));
    }
  }
  return quoted + '"';
}

}  // namespace hebbline
