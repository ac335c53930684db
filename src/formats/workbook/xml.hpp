#pragma once

#include <cstddef>
#include <memory>
#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

// XML by local names, since each program that writes workbooks chooses its own prefixes.

namespace hebbline::xml {

using Document = std::shared_ptr<const pugi::xml_document>;

/// Throws InputError, which names `file`, unless the bytes are well formed. Entities that the
/// document defines are never expanded.
Document parse(const std::string& bytes, const std::string& file);

bool is(pugi::xml_node node, std::string_view name);
pugi::xml_node child(pugi::xml_node parent, std::string_view name);
std::vector<pugi::xml_node> children(pugi::xml_node parent, std::string_view name);
/// Empty if it is absent.
std::string_view attribute(pugi::xml_node node, std::string_view name);
/// A whole number, or `otherwise` if the text is none.
std::size_t count(std::string_view text, std::size_t otherwise);

/// Visits the nodes under `root` in order, and those under a node if `visit` returns true for it.
template <class Visit>
void walk(pugi::xml_node root, Visit visit) {
  for (pugi::xml_node node = root.first_child(); node;) {
    if (visit(node) && node.first_child()) {
      node = node.first_child();
      continue;
    }
    while (!node.next_sibling() && node.parent() != root) node = node.parent();
    node = node.next_sibling();
  }
}

}  // namespace hebbline::xml
