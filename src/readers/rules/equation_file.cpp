#include "readers/rules/equation_file.hpp"

#include <algorithm>
#include <cmath>

#include "core/excerpt.hpp"
#include "core/fail.hpp"
#include "core/text.hpp"
#include "core/utf8.hpp"
#include "formats/document/document.hpp"
#include "rules/equations/constants.hpp"
#include "rules/equations/tokens.hpp"
#include "system/text_encoding.hpp"

namespace hebbline {
namespace {

using equations::Passage;

constexpr int kEquationsVersion = 1;
constexpr std::size_t kMostBytes = 256U << 10U;
constexpr std::size_t kMostParameters = 256;
constexpr std::string_view kPassages =
    "equations model on_pre on_post on_reward on_late_post dw pre_delay_ms post_delay_ms "
    "lookback_ms tail_ms";

bool is_among(std::string_view key, std::string_view names) {
  const std::vector<std::string_view> each = words(names);
  return std::find(each.begin(), each.end(), key) != each.end();
}

/// Where each byte of a string's value is written, given where its opening quote is.
std::vector<std::size_t> offsets_in(std::string_view file, std::size_t at, std::string_view value) {
  const auto rest = [&] { return file.substr(std::min(at, file.size())); };
  const bool has_escapes = rest().starts_with('"');
  const bool is_long = rest().starts_with(has_escapes ? R"(""")" : "'''");
  if (has_escapes || rest().starts_with('\'')) at += is_long ? 3 : 1;
  if (is_long && rest().starts_with('\n')) ++at;
  std::vector<std::size_t> offsets;
  while (offsets.size() < value.size()) {
    const bool is_escape = has_escapes && rest().starts_with('\\') && rest().size() > 1;
    const char kind = is_escape ? rest()[1] : '\0';
    if (kind == '\n' || kind == ' ' || kind == '\t') {
      at = std::min(file.find_first_not_of("\n \t", at + 1), file.size());
      continue;
    }
    const std::size_t bytes =
        is_escape ? first_characters(value.substr(offsets.size()), 1).size() : 1;
    offsets.insert(offsets.end(), std::max<std::size_t>(bytes, 1), at);
    at += !is_escape ? 1 : kind == 'u' ? 6 : kind == 'U' ? 10 : 2;
  }
  offsets.push_back(at);
  return offsets;
}

/// Where the number ends in a product of one number and units, such as "-20*ms" or "5/second".
std::optional<std::size_t> end_of_amount(std::string_view text) {
  const std::size_t end = text.find_first_of("*/");
  if (end == std::string_view::npos || !parse_number(trim(text.substr(0, end))))
    return std::nullopt;
  const Passage rest{std::string(text.substr(end)), std::vector<std::size_t>(text.size() + 1)};
  const std::vector<equations::Line> lines = equations::split_lines(rest);
  if (lines.size() != 1 || lines[0][0].is("**")) return std::nullopt;
  bool is_exponent = false;
  for (const equations::Token& token : lines[0]) {
    const bool is_mark = token.kind == equations::Token::Kind::end || token.is("*") ||
                         token.is("/") || token.is("(") || token.is(")") || token.is("**");
    const bool is_power = is_exponent && (token.is("-") || parse_number(token.text));
    if (!is_mark && !is_power && !equations::unit_constant(token.text)) return std::nullopt;
    is_exponent = token.is("**") || (is_exponent && token.is("-"));
  }
  return end;
}

class Reader {
 public:
  explicit Reader(equations::Source source) : definition_{std::move(source)} {}

  equations::Definition read(const Node& root) && {
    check_format_version(root, kEquationsVersion);
    allow_only(root,
               fmt::format("version title citation parameters start ties delay {}", kPassages));
    const std::string& file = definition_.source.name;
    const std::string base = file.substr(file.rfind('/') + 1);
    definition_.name = base.substr(0, base.rfind('.'));
    if (definition_.name.empty()) definition_.name = "equations";
    attempt([&] { definition_.title = text(root.find("title"), "A rule written as equations"); });
    attempt([&] { definition_.citation = text(root.find("citation")); });
    for (const Node* member : members(root.find("parameters"))) {
      attempt([&] { add_parameter(*member); });
    }
    for (const Node* member : members(root.find("start"))) {
      definition_.starts.push_back({member->key, key_offset(*member), passage(*member)});
    }
    // The second names are Brian2's.
    const auto optional = [&](std::string_view key, std::string_view other_key = {}) {
      const Node* const node = root.find(key);
      const Node* const other = other_key.empty() ? nullptr : root.find(other_key);
      if (node != nullptr && other != nullptr) {
        attempt([&] { refuse(*other, fmt::format("is another name for {}. Keep one.", key)); });
      }
      if (node == nullptr && other == nullptr) return std::optional<Passage>();
      return std::optional(passage(node != nullptr ? *node : *other));
    };
    definition_.dw = optional("dw");
    definition_.equations = optional("equations", "model").value_or(Passage{});
    for (const equations::Event event : equations::kEvents) {
      definition_.handlers.at(event) =
          optional(equations::kHandlerKeys.at(event)).value_or(Passage{});
    }
    definition_.pre_delay_ms = optional("pre_delay_ms", "delay");
    definition_.post_delay_ms = optional("post_delay_ms");
    definition_.lookback_ms = optional("lookback_ms");
    definition_.tail_ms = optional("tail_ms");
    attempt([&] {
      const std::string ties = text(root.find("ties"), "pre_first");
      definition_.post_first = ties == "post_first";
      if (!is_among(ties, "pre_first post_first"))
        refuse(root["ties"], "is pre_first or post_first.");
    });
    return std::move(definition_);
  }

 private:
  template <class Part>
  void attempt(const Part& part) {
    definition_.mistakes.attempt(part);
  }

  [[nodiscard]] std::size_t offset(const Node& node) const {
    return offset_of(definition_.source.text, node.line, node.column);
  }

  /// The parser knows only where values are.
  [[nodiscard]] std::size_t key_offset(const Node& node) const {
    const std::string& file = definition_.source.text;
    const std::size_t value = offset(node);
    if (value < file.size() && file[value] == '[' && node.kind == Node::Kind::table) return value;
    const std::size_t key = file.rfind(node.key, value - std::min(value, node.key.size()));
    return key == std::string::npos || file.find('\n', key) < value ? value : key;
  }

  [[noreturn]] void refuse(const Node& node, std::string_view problem) const {
    definition_.source.refuse(offset(node), fmt::format("{} {}", quote(node.key), problem));
  }

  void allow_only(const Node& table, std::string_view names) {
    for (const Node& member : table.children) {
      if (is_among(member.key, names)) continue;
      const std::vector<std::string_view> each = words(names);
      const std::vector<std::string> known(each.begin(), each.end());
      const std::string remedy = is_among(member.key, "method dt namespace")
                                     ? "Remove it: the method and its steps follow from the "
                                       "equations, and values go under [parameters]."
                                     : suggest(member.key, known);
      definition_.mistakes.add(definition_.source.mistake(
          key_offset(member), fmt::format("unknown key {}. {}", quote(member.key), remedy)));
    }
  }

  std::vector<const Node*> members(const Node* table) {
    if (table == nullptr) return {};
    if (table->kind != Node::Kind::table)
      refuse(*table, "must be a table, with a line for each name.");
    if (table->children.size() > kMostParameters) {
      refuse(*table, fmt::format("has more than {} names. Remove some.", kMostParameters));
    }
    std::vector<const Node*> found;
    for (const Node& member : table->children) {
      attempt([&] {
        if (member.kind == Node::Kind::text && is_among(member.key, kPassages)) {
          refuse(member, fmt::format("has slipped into [{}]. Move it above the first [table].",
                                     table->key));
        }
        found.push_back(&member);
      });
    }
    return found;
  }

  [[nodiscard]] std::string text(const Node* node, std::string_view fallback = {}) const {
    if (node == nullptr) return std::string(fallback);
    if (node->kind == Node::Kind::table || node->kind == Node::Kind::list) {
      refuse(*node, "must be text. Write it in quotes, or in triple quotes for several lines.");
    }
    return node->value;
  }

  Passage passage(const Node& node) {
    std::string value;
    attempt([&] { value = text(&node); });
    if (node.kind == Node::Kind::boolean) value = value == "true" ? "1" : "0";
    std::vector<std::size_t> offsets = offsets_in(definition_.source.text, offset(node), value);
    return {std::move(value), std::move(offsets)};
  }

  [[nodiscard]] double number(const Node& node) const {
    if (node.kind == Node::Kind::boolean) return node.value == "true" ? 1 : 0;
    if (const auto value = parse_number(node.value)) return *value;
    refuse(node, "must be a number, perhaps with its unit, as in \"20*ms\".");
  }

  [[nodiscard]] std::pair<double, double> interval(const Node& node) const {
    if (node.kind != Node::Kind::list || node.children.size() != 2 ||
        number(node.children[0]) >= number(node.children[1])) {
      refuse(node, "must be [low, high], with low below high.");
    }
    return {number(node.children[0]), number(node.children[1])};
  }

  void read_value(const Node& node, equations::WrittenParameter& parameter) {
    const auto end = node.kind == Node::Kind::text ? end_of_amount(node.value) : std::nullopt;
    if (!end) {
      parameter.value = number(node);
      return;
    }
    parameter.value = parse_number(trim(std::string_view(node.value).substr(0, *end))).value_or(0);
    const std::string units(trim(std::string_view(node.value).substr(*end + 1)));
    parameter.unit = node.value[*end] == '*' ? units : "1/" + units;
    parameter.factor = {parameter.unit, std::vector(parameter.unit.size() + 1, offset(node))};
  }

  void add_parameter(const Node& node) {
    if (node.kind == Node::Kind::text && !parse_number(node.value) && !end_of_amount(node.value)) {
      definition_.derived.push_back({node.key, key_offset(node), passage(node)});
      return;
    }
    equations::WrittenParameter& parameter = definition_.parameters.emplace_back();
    parameter.name = node.key;
    parameter.offset = key_offset(node);
    if (node.kind != Node::Kind::table) return read_value(node, parameter);
    const std::size_t mistakes_before = definition_.mistakes.count();
    allow_only(node, "default unit fit free range help");
    if (definition_.mistakes.count() > mistakes_before) return;
    if (node.find("default") == nullptr) refuse(node, "has no value. Add default = ... to it.");
    read_value(node["default"], parameter);
    if (const Node* unit = node.find("unit")) {
      if (parameter.factor) refuse(*unit, "is in the default already. Keep one of them.");
      parameter.unit = text(unit);
    }
    parameter.help = text(node.find("help"));
    if (const Node* range = node.find("range")) {
      const auto [low, high] = interval(*range);
      parameter.range = Range{low, high};
    }
    const Node* const free = node.find("free");
    const bool is_free = free == nullptr || number(*free) != 0;
    if (const Node* fit = node.find("fit")) {
      const auto [low, high] = interval(*fit);
      if (!std::isfinite(high - low)) refuse(*fit, "must be finite. Give plausible bounds.");
      parameter.fit = {low, high, is_free};
    } else if (free != nullptr && is_free) {
      refuse(*free, "needs bounds to search in. Add fit = [low, high].");
    }
  }

  equations::Definition definition_;
};

/// Whether a file sets out to be such a rule, rightly written or not.
bool is_equation_rule(const Node& root) {
  return std::any_of(root.children.begin(), root.children.end(), [](const Node& member) {
    return is_among(member.key, kPassages) || member.key == "parameters" || member.key == "start";
  });
}

}  // namespace

equations::Definition equation_definition(const std::string& bytes, const std::string& name) {
  if (bytes.size() > kMostBytes) {
    fail("{} is larger than {} KiB, the limit for a rule. Shorten it.", quote(name),
         kMostBytes >> 10U);
  }
  const Node root = parse_toml(bytes, name);
  if (!is_equation_rule(root)) {
    fail(
        "{} is not a rule: it has neither equations nor fitted values. To run it as an experiment, "
        "leave out --rule.",
        quote(name));
  }
  return equation_definition(root, {name, decode_text(bytes, name)});
}

equations::Definition equation_definition(const Node& root, equations::Source source) {
  return Reader(std::move(source)).read(root);
}

EquationRule equation_rule(const std::string& bytes, const std::string& name) {
  return compile_rule(equation_definition(bytes, name));
}

}  // namespace hebbline
