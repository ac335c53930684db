#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "core/description.hpp"
#include "hebbline/table.hpp"

namespace hebbline {

/// One built-in thing, for `list` and `show`.
struct CatalogueEntry {
  std::string name;
  std::string title;
  std::string presets;
  std::function<std::string(std::string_view preset)> page;
};

/// The kinds of thing that are built in, such as "rules".
std::span<const std::string> catalogue_kinds();
/// Names and titles of one kind, or of every kind if `kind` is empty.
Table list_catalogue(std::string_view kind);
/// A page of plain text on one rule, protocol or other built-in thing.
std::string describe(std::string_view name);
std::string describe(const Description& description, std::string_view preset);

}  // namespace hebbline
