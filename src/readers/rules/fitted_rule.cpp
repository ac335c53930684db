#include "readers/rules/fitted_rule.hpp"

#include <algorithm>
#include <array>

#include "core/fail.hpp"
#include "core/text.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kFormat = "hebbline-fitted-rule";
constexpr int kFittedVersion = 1;
constexpr std::string_view kPosteriorFormat = "hebbline-posterior";
constexpr int kPosteriorVersion = 1;

bool is_control(char letter) { return static_cast<unsigned char>(letter) < ' ' || letter == 0x7F; }

/// JSON's escapes are TOML's too, but TOML also needs one for DEL.
std::string toml_text(const std::string& text) {
  std::string escaped;
  for (const char letter : json_text(text)) {
    escaped += letter == 0x7F ? std::string("\\u007f") : std::string(1, letter);
  }
  return escaped;
}

/// Keeps the lines readable where a literal string can hold them.
std::string toml_lines(const std::string& text) {
  const bool is_plain = std::none_of(text.begin(), text.end(), [](char letter) {
    return is_control(letter) && letter != '\n' && letter != '\t';
  });
  if (!is_plain || !text.ends_with('\n') || text.find("'''") != std::string::npos) {
    return toml_text(text);
  }
  return fmt::format("'''\n{}'''", text);
}

std::string toml_key(const std::string& key) {
  const bool is_bare = std::all_of(key.begin(), key.end(), [](unsigned char letter) {
    return letter < 0x80 && (std::isalnum(letter) != 0 || letter == '_');
  });
  return is_bare && !key.empty() ? key : toml_text(key);
}

std::string toml_value(const Node& node) {
  if (node.kind == Node::Kind::text) return toml_lines(node.value);
  if (node.kind != Node::Kind::list) {
    // Long runs of digits would overflow TOML's integers.
    const bool is_huge =
        node.value.size() > 18 && node.value.find_first_of(".e") == std::string::npos;
    return is_huge ? toml_text(node.value) : node.value;
  }
  std::vector<std::string> items(node.children.size());
  std::transform(node.children.begin(), node.children.end(), items.begin(), toml_value);
  return fmt::format("[{}]", join(items));
}

bool has_format(const Node& root, std::string_view wanted) {
  const Node* const format = root.find("format");
  return format != nullptr && format->value == wanted;
}

FittedRule fitted_rule_in(const Node& root, int newest_version) {
  check_format_version(root, newest_version);
  root.allow_only(
      std::array<std::string, 6>{"format", "version", "base", "equations", "values", "fit"});
  const Node* const equations = root.find("equations");
  if (equations != nullptr && root.find("base") != nullptr) {
    equations->refuse("a rule has either a base or equations. Remove one.");
  }
  FittedRule rule{.values = root["values"]};
  (equations != nullptr ? rule.equations : rule.base) =
      (equations != nullptr ? *equations : root["base"]).text();
  // The values must be a table of single values.
  rule.values.children = rule.values.flattened();
  for (const Node& value : rule.values.children) static_cast<void>(value.text());
  if (const Node* fit = root.find("fit")) rule.fit = *fit;
  return rule;
}

}  // namespace

std::optional<FittedRule> parse_fitted_rule(const std::string& bytes, const std::string& name) {
  const Node root = parse_toml(bytes, name);
  if (has_format(root, kPosteriorFormat)) {
    fail(
        "{} is a posterior, which has many sets of values and not one. Give it to 'hebbline "
        "predict' or "
        "'design', or fit without --posterior.",
        quote(name));
  }
  if (!has_format(root, kFormat)) return std::nullopt;
  return fitted_rule_in(root, kFittedVersion);
}

std::optional<FittedRule> parse_posterior_file(const std::string& bytes, const std::string& name) {
  const Node root = parse_toml(bytes, name);
  if (!has_format(root, kPosteriorFormat)) return std::nullopt;
  FittedRule rule = fitted_rule_in(root, kPosteriorVersion);
  rule.fit = root["fit"];
  rule.is_posterior = true;
  return rule;
}

std::string format_members(const Node& table, const std::string& path) {
  std::string lines = fmt::format("\n[{}]\n", path);
  std::string tables;
  for (const Node& member : table.children) {
    if (member.kind == Node::Kind::table) {
      tables += format_members(member, path + '.' + toml_key(member.key));
    } else {
      lines += fmt::format("{} = {}\n", toml_key(member.key), toml_value(member));
    }
  }
  return lines + tables;
}

std::string format_fitted_rule(const FittedRule& rule) {
  const std::string origin = rule.equations.empty() ? "base = " + toml_text(rule.base)
                                                    : "equations = " + toml_lines(rule.equations);
  return fmt::format("format = \"{}\"\nversion = {}\n{}\n{}{}",
                     rule.is_posterior ? kPosteriorFormat : kFormat,
                     rule.is_posterior ? kPosteriorVersion : kFittedVersion, origin,
                     format_members(rule.values, "values"), format_members(rule.fit, "fit"));
}

}  // namespace hebbline
