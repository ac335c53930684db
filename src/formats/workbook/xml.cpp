#include "formats/workbook/xml.hpp"

#include <charconv>
#include <cstdint>

#include "core/fail.hpp"
#include "core/text.hpp"

namespace hebbline::xml {
namespace {

std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

}  // namespace

Document parse(const std::string& bytes, const std::string& file) {
  auto document = std::make_shared<pugi::xml_document>();
  const pugi::xml_parse_result result = document->load_buffer(
      bytes.data(), bytes.size(), pugi::parse_default | pugi::parse_ws_pcdata_single);
  if (!result) {
    fail("{} is damaged (XML: {}). Open it and save it again.", quote(file), result.description());
  }
  return document;
}

bool is(pugi::xml_node node, std::string_view name) { return local_name(node.name()) == name; }

pugi::xml_node child(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node node) { return is(node, name); });
}

std::vector<pugi::xml_node> children(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node node : parent) {
    if (is(node, name)) found.push_back(node);
  }
  return found;
}

std::string_view attribute(pugi::xml_node node, std::string_view name) {
  return node
      .find_attribute([&](pugi::xml_attribute each) { return local_name(each.name()) == name; })
      .value();
}

std::size_t count(std::string_view text, std::size_t otherwise) {
  std::uint32_t number = 0;
  const auto [stop, problem] = std::from_chars(text.data(), text.data() + text.size(), number);
  return problem == std::errc() && stop == text.data() + text.size() ? number : otherwise;
}

}  // namespace hebbline::xml
