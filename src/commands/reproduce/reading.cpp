#include "commands/reproduce/reading.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"

namespace hebbline::reproduce {
namespace {

void erase_member(Node& table, std::string_view key) {
  std::erase_if(table.children, [&](const Node& member) { return member.key == key; });
}

/// In its place, since the order of sweeps is the order of a table's rows.
void put_member(Node& table, const Node& member) {
  const auto old = std::find_if(table.children.begin(), table.children.end(),
                                [&](const Node& other) { return other.key == member.key; });
  if (old == table.children.end()) return table.children.push_back(member);
  const bool is_merged = member.key == "set" || member.key == "sweep" || member.key == "where";
  if (is_merged && old->kind == Node::Kind::table && member.kind == Node::Kind::table) {
    for (const Node& inner : member.children) put_member(*old, inner);
  } else {
    *old = member;
  }
}

}  // namespace

std::string name_of(Reading reading) {
  return reading == Reading::text ? "from the text" : "as reconstructed";
}

std::string run_name(const std::string& name, Reading reading) {
  return reading == Reading::text ? name : "reconstructed." + name;
}

Node as_read(Node table, Reading reading) {
  if (table.find("reconstructed") == nullptr) return table;
  const Node changes = table["reconstructed"];
  if (changes.kind != Node::Kind::table) changes.refuse("reconstructed must be a table of keys.");
  erase_member(table, "reconstructed");
  if (reading == Reading::text) return table;
  for (const Node& change : changes.children) {
    // What is now set is no longer swept, and the reverse.
    const std::string_view rival = change.key == "set"     ? "sweep"
                                   : change.key == "sweep" ? "set"
                                                           : "";
    for (Node& old : table.children) {
      if (old.key != rival) continue;
      for (const Node& parameter : change.children) erase_member(old, parameter.key);
    }
    put_member(table, change);
  }
  return table;
}

Node with_reading(Node table, Reading reading) {
  put_member(table,
             {Node::Kind::text, "reading", reading == Reading::text ? "text" : "reconstructed"});
  return table;
}

Reading reading_of(const Node& table) {
  const Node* const member = table.find("reading");
  if (member == nullptr || member->text() == "text") return Reading::text;
  if (member->value == "reconstructed") return Reading::reconstructed;
  member->refuse(fmt::format("unknown reading {}. Write \"text\" or \"reconstructed\".",
                             quote(member->value)));
}

}  // namespace hebbline::reproduce
