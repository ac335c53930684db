#include "export/form.hpp"

#include <algorithm>
#include <cmath>

#include "core/embedded.hpp"
#include "core/fail.hpp"
#include "core/text.hpp"
#include "readers/rules/equation_file.hpp"
#include "rules/equations/system.hpp"
#include "rules/equations/tokens.hpp"

namespace hebbline::exporting {
namespace {

using equations::Definition;
using equations::Passage;

constexpr std::string_view kFrontEnd = "stp_";

Passage passage_of(std::string text) {
  std::vector<std::size_t> offsets(text.size() + 1);
  return {std::move(text), std::move(offsets)};
}

/// Choices and toggles become constants, so that what they switch off is not exported.
void add_values(Definition& definition, const Rule& rule, const Values& values) {
  for (std::size_t k = 0; k < rule.places.accuracy; ++k) {
    const Parameter& parameter = rule.parameters[k];
    const std::string name(parameter.name);
    const double value = values.numbers()[k];
    if (parameter.kind == Parameter::Kind::choice) {
      for (const std::string_view option : split(parameter.text, '|')) {
        definition.derived.push_back({fmt::format("{}_{}", name, option), 0,
                                      passage_of(values.is(name, option) ? "1" : "0")});
      }
    } else if (parameter.kind == Parameter::Kind::count) {
      definition.derived.push_back({name, 0, passage_of(format_number(value))});
    } else if (parameter.kind == Parameter::Kind::real) {
      definition.parameters.push_back({name,
                                       0,
                                       value,
                                       std::string(parameter.unit),
                                       std::string(parameter.help),
                                       {},
                                       parameter.fit,
                                       passage_of("1")});
    }
  }
}

Form built_in_form(const Rule& rule, const Values& values) {
  const std::string path = fmt::format("src/rules/forms/{}.toml", rule.name);
  const auto files = embedded_files();
  const auto file = std::find_if(files.begin(), files.end(),
                                 [&](const EmbeddedFile& each) { return each.path == path; });
  if (file == files.end()) fail("{} cannot be exported: it has no form as equations.", rule.name);
  Node root = parse_toml(std::string(file->bytes), path);
  const auto take = [&](std::string_view key) {
    Node taken = root.find(key) != nullptr ? root[key] : Node{};
    std::erase_if(root.children, [&](const Node& member) { return member.key == key; });
    return taken;
  };
  const Node refusal = take("refusal");
  const Node refusals = take("refusals");
  const Node warnings = take("warnings");
  if (!refusal.value.empty()) fail("{} cannot be exported: {}.", rule.name, refusal.value);

  Form form{equation_definition(root, {path, std::string(file->bytes)}), true};
  add_values(form.definition, rule, values);
  for (const equations::WrittenValue& constant : form.definition.derived) {
    if (constant.value.text == "0") continue;
    if (const Node* reason = refusals.find(constant.name)) {
      fail("{} cannot be exported with these values: {}.", rule.name, reason->value);
    }
    if (const Node* warning = warnings.find(constant.name)) {
      form.warnings.push_back(fmt::format("{}: {}", rule.name, warning->value));
    }
  }
  return form;
}

/// The same text with the front end's prefix before each of its own names.
Passage prefixed(const Passage& passage) {
  std::string text;
  for (const equations::Line& line : equations::split_lines(passage)) {
    for (std::size_t k = 0; k + 1 < line.size(); ++k) {
      const equations::Token& token = line[k];
      const bool is_own = token.kind == equations::Token::Kind::name && !line[k + 1].is("(") &&
                          !equations::is_keyword(token.text) && !token.is("t") && !token.is("size");
      text += fmt::format("{}{} ", is_own ? kFrontEnd : "", token.text);
    }
    text += '\n';
  }
  return passage_of(std::move(text));
}

bool reads_size(const Definition& definition) {
  equations::Graph graph;
  const equations::System system = equations::read_system(definition, graph);
  for (const equations::Statement& statement : system.statements[equations::on_pre]) {
    for (const equations::Term& term : graph.cone(statement.value)) {
      if (term.is(system.size)) return true;
    }
  }
  return false;
}

void add_front_end(Definition& definition, const Rule& rule, const Values& values) {
  if (!rule.places.stp || values.is("stp", "none") || !reads_size(definition)) return;
  const std::size_t place = *rule.places.stp;
  const Rule& stp = find_rule("stp");
  Definition front =
      built_in_form(stp, Values(stp, format_value(rule.parameters[place], values.at(place))))
          .definition;
  for (equations::WrittenParameter& parameter : front.parameters) {
    parameter.name.insert(0, kFrontEnd);
    if (!std::isnan(values[parameter.name])) parameter.value = values[parameter.name];
    definition.parameters.push_back(parameter);
  }
  for (equations::WrittenValue& start : front.starts) {
    start.name.insert(0, kFrontEnd);
    definition.starts.push_back(start);
  }
  definition.equations = passage_of(prefixed(front.equations).text + definition.equations.text);
  Passage& on_pre = definition.handlers[equations::on_pre];
  on_pre = passage_of(fmt::format("{}size = {}efficacy\n{}",
                                  prefixed(front.handlers[equations::on_pre]).text, kFrontEnd,
                                  on_pre.text));
}

}  // namespace

Form form_of(const ChosenRule& chosen) {
  Form form = chosen.equations.empty() ? built_in_form(*chosen.rule, chosen.values)
                                       : Form{equation_definition(chosen.equations, chosen.label)};
  for (equations::WrittenParameter& parameter : form.definition.parameters) {
    parameter.value = chosen.values[parameter.name];
  }
  add_front_end(form.definition, *chosen.rule, chosen.values);
  return form;
}

}  // namespace hebbline::exporting
