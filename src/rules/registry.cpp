#include "core/fail.hpp"
#include "core/isa.hpp"
#include "core/text.hpp"
#include "rules/rule.hpp"

// The built-in rules. Each NAME is a file in published/ that defines `Rule NAME::rule()`.
#define HEBBLINE_RULES(RULE) \
  RULE(pair)                 \
  RULE(cd)                   \
  RULE(triplet)              \
  RULE(shouval)              \
  RULE(cai)                  \
  RULE(graupner)             \
  RULE(kumar)                \
  RULE(bcm)                  \
  RULE(lee)                  \
  RULE(stdp)                 \
  RULE(vogels)               \
  RULE(clopath)              \
  RULE(reward)               \
  RULE(calcium)              \
  RULE(btsp)                 \
  RULE(stp)

namespace hebbline {

#define HEBBLINE_DECLARE_RULE(name) HEBBLINE_DECLARE_KERNEL(namespace name { Rule rule(); })
HEBBLINE_RULES(HEBBLINE_DECLARE_RULE)

std::span<const Rule> rules() {
  static const std::vector<Rule> all = [] {
    std::vector<Rule> made;
#define HEBBLINE_MAKE_RULE(name) made.push_back(HEBBLINE_KERNEL(name::rule)());
    HEBBLINE_RULES(HEBBLINE_MAKE_RULE)
    for (Rule& rule : made) add_common_parameters(rule);
    return made;
  }();
  return all;
}

const Rule& find_rule(std::string_view name) {
  std::vector<std::string> names;
  for (const Rule& rule : rules()) {
    if (rule.name == name) return rule;
    names.emplace_back(rule.name);
  }
  names.emplace_back("all");
  fail("unknown rule {}. {}", quote(name), suggest(name, names));
}

}  // namespace hebbline
