#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <set>

#include "core/excerpt.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "rules/equations/constants.hpp"
#include "rules/equations/names.hpp"

namespace hebbline::equations {
namespace {

using Name = Names::Name;
using Place = Names::Place;

/// "mV" from "volt (event-driven)".
std::string unit_of(const Line& line) {
  const std::string_view annotation = line.back().text;
  return std::string(unit_held(trim(annotation.substr(0, annotation.find(" (")))));
}

bool is_definition(const Line& line) {
  return line[0].kind == Token::Kind::name && line[1].is("=");
}

/// The x of "dx/dt = ..." or of "x : 1".
std::optional<Token> variable_in(const Line& line) {
  const Token& first = line[0];
  if (first.kind != Token::Kind::name) return std::nullopt;
  if (line.size() == 2 && !line[1].text.empty()) return first;
  if (first.text.size() < 2 || first.text[0] != 'd' || line.size() < 5 || !line[1].is("/") ||
      !line[2].is("dt") || !line[3].is("=")) {
    return std::nullopt;
  }
  return Token{first.kind, first.text.substr(1), first.offset + 1};
}

class Reader {
 public:
  Reader(const Definition& definition, Graph& graph)
      : definition_(definition), source_(definition.source), graph_(graph) {}

  System read() && {
    declare_names();
    // Other variables may start from the voltage, so that comes first.
    for (const bool is_input : {true, false}) {
      for (std::size_t k = 0; k < definition_.starts.size(); ++k) {
        if (system_.variables[k].is_input != is_input) continue;
        const Term start = expression(definition_.starts[k].value, Place::start);
        system_.variables[k].start = start;
      }
    }
    read_timing();
    for (const WrittenValue& derived : definition_.derived) {
      const Line name{{Token::Kind::name, derived.name, derived.offset}, {Token::Kind::end, {}, 0}};
      if (!is_name(derived.name)) continue;
      mistakes_.attempt([&] {
        system_.definitions.push_back({derived.name, names_.parse(name, Place::setting)});
      });
    }
    for (const Line& line : equations_) mistakes_.attempt([&] { read_equation(line); });
    system_.dw = definition_.dw ? expression(*definition_.dw, Place::definition) : default_dw();
    for (const Event event : kEvents) read_handler(event);
    check_values();
    mistakes_.raise();
    connect_voltages();
    return std::move(system_);
  }

 private:
  [[noreturn]] void refuse(const Token& name, std::string_view problem) const {
    source_.refuse(name.offset, fmt::format("{} {}", quote(name.text), problem));
  }

  void declare_names() {
    for (std::size_t k = 0; k < definition_.parameters.size(); ++k) {
      system_.parameters.push_back(graph_.fixed_slot());
    }
    system_.site_mv = graph_.fixed_slot();
    system_.size = graph_.changing_slot();
    if (definition_.lookback_ms) system_.lookback_ms = graph_.nothing();
    // All the factors come first, since a parameter may have the name of a unit.
    std::vector<Term> factors;
    for (const WrittenParameter& each : definition_.parameters) factors.push_back(factor_of(each));
    for (std::size_t k = 0; k < factors.size(); ++k) {
      const WrittenParameter& parameter = definition_.parameters[k];
      names_.declare(parameter.name, parameter.offset,
                     {Name::parameter, system_.parameters[k] * factors[k]});
    }
    for (const WrittenValue& derived : definition_.derived) {
      Name name{Name::mistaken, graph_.number(1)};
      mistakes_.attempt([&] { name = {Name::definition, {}, 0, one_line(derived.value)}; });
      names_.declare(derived.name, derived.offset, name);
    }
    for (const WrittenValue& start : definition_.starts) {
      names_.declare_variable(start.name, start.offset);
    }
    for (const Line& line : equations_) {
      if (!is_definition(line)) continue;
      names_.declare(line[0].text, line[0].offset,
                     {.kind = Name::definition, .tokens = std::span(line).subspan(2)});
    }
    // As in Brian2, what is declared with a unit starts at 0.
    for (const Line& line : equations_) {
      const std::optional<Token> name = variable_in(line);
      if (name && line.size() > 2) changed_.emplace(name->text);
      if (!name || line.back().text.empty() || names_.find(name->text) != nullptr) continue;
      names_.declare_variable(name->text, name->offset);
      startless_.push_back(*name);
    }
  }

  /// What a parameter is multiplied by, so that time is in ms and voltage in mV.
  Term factor_of(const WrittenParameter& parameter) {
    if (parameter.factor) return expression(*parameter.factor, Place::setting);
    if (const auto unit = parse_unit(parameter.unit)) return graph_.number(unit->scale);
    mistakes_.add(source_.mistake(
        parameter.offset,
        fmt::format("the unit {} cannot be converted, and time is in ms. Give {} in a unit built "
                    "on ms.",
                    quote(parameter.unit), parameter.name)));
    return graph_.number(1);
  }

  const Line& one_line(const Passage& passage) {
    std::vector<Line> lines = split_lines(passage);
    for (const Line& line : lines) refuse_strays(source_, line);
    if (lines.size() != 1 || !lines[0].back().text.empty()) {
      source_.refuse(lines.empty() ? passage.offsets[0] : lines.back()[0].offset,
                     "exactly one expression belongs here, such as \"w - 1\".");
    }
    return kept_lines_.emplace_back(std::move(lines[0]));
  }

  Term expression(const Passage& passage, Place place) {
    Term value = graph_.number(1);
    mistakes_.attempt([&] { value = names_.parse(one_line(passage), place); });
    return value;
  }

  void read_timing() {
    const auto timing = [&](const std::optional<Passage>& passage) {
      return passage ? std::optional(expression(*passage, Place::setting)) : std::nullopt;
    };
    system_.pre_delay_ms = timing(definition_.pre_delay_ms).value_or(graph_.nothing());
    system_.post_delay_ms = timing(definition_.post_delay_ms).value_or(graph_.nothing());
    system_.lookback_ms = timing(definition_.lookback_ms);
    system_.tail_ms = timing(definition_.tail_ms);
    if (const Passage& late = definition_.handlers[on_late_post];
        !late.text.empty() && !system_.lookback_ms) {
      mistakes_.add(source_.mistake(
          late.offsets[0],
          "on_late_post runs lookback_ms after on_post. Add lookback_ms = ... to the rule."));
    }
  }

  /// The fractional change of a variable w.
  Term default_dw() {
    const Name* const name = names_.find("w");
    const bool has_w = name != nullptr && name->kind == Name::variable;
    if (has_w) {
      const Variable& w = system_.variables[name->index];
      if (!w.start.is(graph_.number(0))) return w.value / w.start - 1;
    }
    mistakes_.add(source_.mistake(
        0, has_w ? "the rule has no result, since w starts at 0. Give w a start value under "
                   "[start] for its fractional change, or add dw = \"w\" above the first [table]."
                 : "the rule has no result. Add a line such as dw = \"w - 1\" above the first "
                   "[table]."));
    return has_w ? system_.variables[name->index].value : graph_.number(0);
  }

  /// What an equation or statement may change.
  Name& target(const Token& token) {
    if (token.is("dw")) refuse(token, "is the result. Change a variable w, and write dw = \"w\".");
    if (token.is(kVoltageNames[0]) && !is_local(token)) {
      refuse(token, "comes from the cell. Add a variable of your own to it.");
    }
    if (names_.find(token.text) == nullptr) names_.report_startless(token);
    Name& name = *names_.find(token.text);
    if (name.kind != Name::variable && name.kind != Name::local && name.kind != Name::mistaken) {
      refuse(token, "is not a variable, so it cannot change. Declare variables under [start].");
    }
    return name;
  }

  bool is_local(const Token& token) {
    const Name* const name = names_.find(token.text);
    return name != nullptr && name->kind == Name::local;
  }

  void read_equation(const Line& line) {
    refuse_strays(source_, line);
    if (is_definition(line)) {
      const Named named{std::string(line[0].text),
                        names_.parse(Line{line[0], line.back()}, Place::definition), unit_of(line)};
      system_.definitions.push_back(named);
      if (!named.value->is_fixed) system_.observables.push_back(named);
      return;
    }
    const std::optional<Token> token = variable_in(line);
    if (!token) {
      source_.refuse(line[0].offset,
                     "this is not an equation. Write \"dx/dt = ...\" or \"name = ...\".");
    }
    const Name& name = line.size() == 2 ? *names_.find(token->text) : target(*token);
    if (name.kind == Name::variable) system_.observables[name.index].unit = unit_of(line);
    if (line.size() == 2) return;
    const Term slope = names_.parse(std::span(line).subspan(4), Place::slope);
    if (name.kind != Name::variable) return;
    Variable& variable = system_.variables[name.index];
    if (!variable.slope.is_nothing()) refuse(*token, "has two equations. Merge them.");
    variable.slope = slope;
    if ((slope->reads & kNoiseBit) != 0) separate_noise(*token, variable);
  }

  void separate_noise(const Token& name, Variable& variable) {
    std::vector<Assignment> silenced;
    for (const Named& noise : system_.noises) {
      if (!graph_.is_linear(variable.slope, noise.value)) {
        refuse(name, "has noise inside a function, a comparison or other noise. Write a + b*xi.");
      }
      const Term gain = graph_.derivative(variable.slope, noise.value);
      if (!gain.is_nothing()) variable.noise.push_back({noise.value, gain});
      silenced.push_back({noise.value, graph_.nothing()});
    }
    variable.slope = graph_.substitute(variable.slope, silenced);
    if (variable.slope.is_nothing()) variable.slope = graph_.number(0);
    noisy_.push_back(name);
  }

  /// Whether a statement such as Brian2's "ge += w" passes the spike on to the neuron.
  bool acts_on_neuron(const Token& token, const Term& value, Event event) {
    const bool is_voltage = token.is(kVoltageNames[0]);
    if (event != on_pre || token.is("dw")) return false;
    if (names_.find(token.text) != nullptr && !is_voltage) return false;
    const bool is_brian = std::any_of(equations_.begin(), equations_.end(),
                                      [](const Line& line) { return !line.back().text.empty(); });
    const bool passes_weight = (value->reads & system_.dw->reads) != 0;
    return is_brian && (passes_weight || (!is_voltage && token.text.ends_with("_post")));
  }

  void read_statement(const Line& line, Event event, std::vector<Token>& locals) {
    changed_.emplace(line[0].text);
    refuse_strays(source_, line);
    const Token &first = line[0], &sign = line[1];
    if (first.is("if")) refuse(first, "cannot start a statement. Write \"x += a if c else 0\".");
    const Op op = sign.is("+=")   ? Op::add
                  : sign.is("-=") ? Op::subtract
                  : sign.is("*=") ? Op::multiply
                  : sign.is("/=") ? Op::divide
                                  : Op::copy;
    if (first.kind != Token::Kind::name || (op == Op::copy && !sign.is("="))) {
      source_.refuse(first.offset, "this is not a statement. Write \"x = ...\" or \"x += ...\".");
    }
    if (!line.back().text.empty()) {
      source_.refuse(line.back().offset, "a statement takes nothing after a ':'. Remove that.");
    }
    Term value = graph_.number(1);
    mistakes_.attempt(
        [&] { value = names_.parse(std::span(line).subspan(2), Place::handler, event); });
    if (op != Op::copy && acts_on_neuron(first, value, event)) {
      system_.warnings.push_back(fmt::format(
          "{}: {} is no variable of the synapse, so this statement is taken to act on the neuron "
          "and is left out. Remove it, or declare the variable.",
          place_of(source_.name, source_.text, first.offset), quote(first.text)));
      return;
    }
    if (op == Op::copy && names_.find(first.text) == nullptr) {
      names_.declare(first.text, first.offset, {Name::local, graph_.changing_slot()});
      locals.push_back(first);
    }
    const Term changed = target(first).value.value_or(value);
    system_.statements.at(event).push_back(
        {{std::string(first.text), changed}, op == Op::copy ? value : apply(op, changed, value)});
  }

  void read_handler(Event event) {
    const std::vector<Line> lines = split_lines(definition_.handlers.at(event));
    const std::size_t mistakes_before = mistakes_.count();
    std::vector<Token> locals;
    for (const Line& line : lines) mistakes_.attempt([&] { read_statement(line, event, locals); });
    // A local that nothing reads was meant to last until the next spike.
    const bool has_read_all = mistakes_.count() == mistakes_before;
    for (const Token& local : locals) {
      if (has_read_all && !names_.find(local.text)->was_read) names_.report_startless(local);
    }
    names_.forget_locals();

    std::vector<Assignment> values;
    for (const Statement& statement : system_.statements.at(event)) {
      const Term value = graph_.substitute(statement.value, values);
      const Term changed = statement.target.value;
      std::erase_if(values, [&](const Assignment& old) { return old.target.is(changed); });
      values.push_back({changed, value});
    }
    for (Variable& variable : system_.variables) {
      variable.after.at(event) = graph_.substitute(variable.value, values);
    }
  }

  void check_values() {
    const auto report = [&](std::size_t offset, std::string_view name, std::string_view problem) {
      mistakes_.add(source_.mistake(offset, fmt::format("{} {}", quote(name), problem)));
    };
    for (const Token& token : startless_) {
      const Name& name = *names_.find(token.text);
      if (name.kind != Name::variable || !name.was_read || changed_.contains(token.text)) continue;
      report(token.offset, token.text, "never gets a value. Give it one under [parameters].");
    }
    Variables noisy = 0;
    const auto variable_of = [&](const Token& token) -> const Variable& {
      return system_.variables[names_.find(token.text)->index];
    };
    for (const Token& token : noisy_) noisy |= variable_of(token).bit();
    for (const Token& token : noisy_) {
      for (const Assignment& noise : variable_of(token).noise) {
        if ((noise.value->reads & noisy & ~variable_of(token).bit()) == 0) continue;
        report(token.offset, token.text,
               "has noise whose strength reads another noisy variable. Filter that one first.");
      }
    }
    for (const WrittenParameter& parameter : definition_.parameters) {
      const auto unit = parse_unit(parameter.unit);
      if (!names_.has_labelled_units() || parameter.factor || !unit || !unit->has_label) continue;
      report(parameter.offset, parameter.name,
             "has a unit that is only a label, while the rule computes with such units. Write it "
             "as a product, as in \"2*nS\".");
    }
  }

  /// A supplied voltage is linear between its values.
  void connect_voltages() {
    for (std::size_t k = 0; k < kVoltageNames.size(); ++k) {
      const Name* const name = names_.find(kVoltageNames.at(k));
      if (name == nullptr || name->kind != Name::input) continue;
      const Term slope = names_.add_input("", graph_.nothing()).value;
      Variable& voltage = system_.variables[name->index];
      voltage.slope = slope;
      const Name* const prompt = system_.voltages[0] ? names_.find(kVoltageNames[0]) : nullptr;
      voltage.start = prompt != nullptr ? system_.variables[prompt->index].start
                                        : choose(system_.in_cell(), system_.site_mv, voltage.start);
      system_.voltages.at(k) = {voltage.value.slot(), slope.slot()};
    }
  }

  const Definition& definition_;
  const Source& source_;
  Graph& graph_;
  System system_;
  Mistakes mistakes_ = definition_.mistakes;
  Names names_{source_, graph_, system_, mistakes_};
  std::vector<Line> equations_ = split_lines(definition_.equations);
  std::deque<Line> kept_lines_;
  /// The variables that only an equation declares, and those with noise.
  std::vector<Token> startless_, noisy_;
  std::set<std::string, std::less<>> changed_;
};

}  // namespace

System read_system(const Definition& definition, Graph& graph) {
  return Reader(definition, graph).read();
}

}  // namespace hebbline::equations
