#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "core/text.hpp"
#include "rules/equations/expression.hpp"
#include "rules/equations/system.hpp"

namespace hebbline::equations {
namespace {

/// Variables has 64 bits, and the clock and the voltage's slope need one each.
constexpr std::size_t kMostVariables = 60;
constexpr std::string_view kVoltage = "v_post";

constexpr auto kConstants = std::to_array<std::pair<std::string_view, double>>({
    {"ms", 1},
    {"us", 1e-3},
    {"second", 1e3},
    {"Hz", 1e-3},
    {"kHz", 1},
    {"mV", 1},
    {"pi", std::numbers::pi},
    {"inf", kInfinity},
    {"True", 1},
    {"False", 0},
});

/// Columns of results, and the keys that every rule has.
constexpr std::string_view kReserved =
    "dw rule trials time_ms pathway data error accuracy window axonal_delay_ms dendritic_delay_ms";

/// What a parameter is multiplied by, so that time is in ms.
double scale_of(const WrittenParameter& parameter, const Source& source) {
  constexpr std::string_view kOtherUnits =
      "s sec secs second seconds us usec ns hz khz mhz hertz min mins minute minutes h hr hour "
      "hours "
      "day days";
  const std::string& unit = parameter.unit;
  if (unit == "V" || unit == "volt") return 1e3;
  if (unit == "kHz") return 1;
  if (unit == "s" || unit == "sec" || unit == "second" || unit == "seconds") return 1e3;
  if (unit == "us" || unit == "\u00b5s" || unit == "Hz" || unit == "hertz" || unit == "1/s") {
    return 1e-3;
  }
  std::string spaced = lower_case(unit);
  std::replace_if(
      spaced.begin(), spaced.end(), [](char letter) { return letter > 0 && letter < 'A'; }, ' ');
  std::replace(spaced.begin(), spaced.end(), '^', ' ');
  for (const std::string_view word : words(spaced)) {
    for (const std::string_view other : words(kOtherUnits)) {
      if (word != other) continue;
      source.refuse(parameter.offset,
                    fmt::format("the unit {} cannot be converted, and time is in ms. Give {} in a "
                                "unit built on ms.",
                                quote(unit), parameter.name));
    }
  }
  return 1;
}

/// "mV" from "mV (event-driven)". Brian writes 1 for no unit.
std::string unit_of(const Line& line) {
  const std::string_view annotation = line.back().text;
  const std::string_view unit = trim(annotation.substr(0, annotation.find(" (")));
  return unit == "1" ? "" : std::string(unit);
}

class Reader {
 public:
  Reader(const Definition& definition, Graph& graph)
      : definition_(definition),
        source_(definition.source),
        graph_(graph),
        scope_{source_, graph,
               [this](const Token& name, int depth) { return look_up(name, depth); }} {}

  System read() && {
    for (const WrittenParameter& parameter : definition_.parameters) {
      system_.parameters.push_back(graph_.fixed_slot());
      declare(parameter.name, parameter.offset,
              {Name::parameter, system_.parameters.back() * scale_of(parameter, source_)});
    }
    system_.site_mv = graph_.fixed_slot();
    for (const WrittenStart& start : definition_.starts) declare_variable(start);
    const std::vector<Line> equations = split_lines(source_, definition_.equations);
    for (const Line& line : equations) declare_definition(line);

    for (std::size_t k = 0; k < definition_.starts.size(); ++k) {
      const Term start = fixed_expression(definition_.starts[k].value);
      system_.variables[k].start = start;
    }
    for (const Line& line : equations) read_equation(line);
    system_.dw = expression(definition_.dw);
    const auto timing = [&](const std::optional<Passage>& passage) {
      return passage ? fixed_expression(*passage) : graph_.nothing();
    };
    system_.pre_delay_ms = timing(definition_.pre_delay_ms);
    system_.post_delay_ms = timing(definition_.post_delay_ms);
    if (definition_.tail_ms) system_.tail_ms = timing(definition_.tail_ms);
    read_statements(definition_.on_pre, &Variable::after_pre);
    read_statements(definition_.on_post, &Variable::after_post);
    connect_voltage();
    return std::move(system_);
  }

 private:
  struct Name {
    enum Kind { parameter, variable, definition, local, clock };

    Kind kind;
    /// Now. A definition's is worked out when it is needed.
    std::optional<Term> value = {};
    std::size_t index = 0;
    std::span<const Token> tokens = {};
    bool is_being_read = false;
    /// Where a local was set, until something reads it.
    const Token* unread = nullptr;
  };

  [[noreturn]] void refuse(const Token& name, fmt::format_string<std::string> problem) const {
    source_.refuse(name.offset, fmt::format(problem, quote(name.text)));
  }

  [[nodiscard]] std::vector<std::string> known(bool only_variables) const {
    std::vector<std::string> found;
    for (const auto& [text, name] : names_) {
      if (name.kind == Name::variable || !only_variables) found.push_back(text);
    }
    return found;
  }

  [[noreturn]] void refuse_startless(const Token& name) const {
    const std::vector<std::string> variables = known(true);
    const std::string guess = suggest(name.text, variables);
    source_.refuse(
        name.offset,
        fmt::format("{} has no start value. Add \"{} = 0\" under [start].{}", quote(name.text),
                    name.text.substr(0, 100), guess.ends_with('?') ? " " + guess : ""));
  }

  Name* find(std::string_view text) {
    const auto found = names_.find(text);
    return found == names_.end() ? nullptr : &found->second;
  }

  void declare(std::string_view text, std::size_t offset, const Name& name) {
    const std::vector<std::string_view> reserved = words(kReserved);
    std::string_view problem;
    if (!is_name(text)) {
      problem = "is not a name. Use ASCII letters, digits and '_'.";
    } else if (text == "dw") {
      problem = "is the result. Call this w, and write dw = \"w\".";
    } else if (is_keyword(text) || text.ends_with("_sem") ||
               std::find(reserved.begin(), reserved.end(), text) != reserved.end()) {
      problem = "has a meaning already. Choose another name.";
    } else if (!names_.emplace(text, name).second) {
      problem = "is defined twice. A name is a parameter, a variable in [start] or an expression.";
    }
    if (!problem.empty()) source_.refuse(offset, fmt::format("{} {}", quote(text), problem));
  }

  Variable& add_variable(std::string_view name, const Term& slope) {
    const Term value = graph_.changing_slot(Variables{1} << system_.variables.size());
    system_.variables.push_back({std::string(name), value, graph_.number(0), slope, value, value});
    return system_.variables.back();
  }

  void declare_variable(const WrittenStart& start) {
    const std::size_t index = system_.variables.size();
    if (index == kMostVariables) {
      source_.refuse(start.offset,
                     fmt::format("a rule has at most {} variables. Remove some.", index));
    }
    const Term value = add_variable(start.name, graph_.nothing()).value;
    declare(start.name, start.offset, {Name::variable, value, index});
    system_.observables.push_back({start.name, start.name == kVoltage ? "mV" : "", value});
  }

  /// Definitions may be used above their own line.
  void declare_definition(const Line& line) {
    if (line[0].kind != Token::Kind::name || !line[1].is("=")) return;
    declare(line[0].text, line[0].offset,
            {.kind = Name::definition, .tokens = std::span(line).subspan(2)});
  }

  Term look_up(const Token& token, int depth) {
    Name* const name = find(token.text);
    if (name == nullptr) return built_in(token);
    name->unread = nullptr;
    if (!name->value) {
      if (name->is_being_read) refuse(token, "{} is defined through itself. Make it a variable.");
      name->is_being_read = true;
      name->value = parse_expression(scope_, name->tokens, depth);
      name->is_being_read = false;
    }
    if (needs_fixed_ && !(*name->value)->is_fixed) {
      refuse(token, "{} changes during a run. Use only parameters and numbers here.");
    }
    return *name->value;
  }

  [[nodiscard]] Term in_cell() const { return finite_or_zero(0 * system_.site_mv + 1); }

  Term built_in(const Token& token) {
    for (const auto& [text, value] : kConstants) {
      if (token.text == text) return graph_.number(value);
    }
    if (token.is("in_cell")) return in_cell();
    if (token.is("t")) {
      names_.emplace("t", Name{Name::clock, add_variable("t", graph_.number(1)).value});
      return look_up(token, 0);
    }
    if (token.is(kVoltage)) {
      refuse(token,
             "{} needs a value for runs without a cell. Add \"v_post = -65\" under [start].");
    }
    source_.refuse(token.offset,
                   fmt::format("unknown name {}. {} A new name belongs under [parameters], or with "
                               "its start value under [start].",
                               quote(token.text), suggest(token.text, known(false))));
  }

  Term expression(const Passage& passage) {
    const std::vector<Line> lines = split_lines(source_, passage);
    if (lines.size() != 1 || !lines[0].back().text.empty()) {
      source_.refuse(lines.empty() ? passage.offsets[0] : lines.back()[0].offset,
                     "exactly one expression belongs here, such as \"w - 1\".");
    }
    return parse_expression(scope_, lines[0]);
  }

  Term fixed_expression(const Passage& passage) {
    needs_fixed_ = true;
    const Term value = expression(passage);
    needs_fixed_ = false;
    return value;
  }

  /// The variable that an equation or statement may change.
  Name& target(const Token& token) {
    Name* const name = find(token.text);
    if (token.is("dw"))
      refuse(token, "{} is the result. Change a variable w, and write dw = \"w\".");
    if (name == nullptr) refuse_startless(token);
    if (token.is(kVoltage))
      refuse(token, "{} comes from the cell. Add a variable of your own to it.");
    if (name->kind != Name::variable && name->kind != Name::local) {
      refuse(token, "{} is not a variable, so it cannot change. Declare variables under [start].");
    }
    return *name;
  }

  void read_equation(const Line& line) {
    const Token& first = line[0];
    const bool is_named = first.kind == Token::Kind::name;
    if (is_named && line[1].is("=")) {
      const Term value = look_up(first, 0);
      if (!value->is_fixed)
        system_.observables.push_back({std::string(first.text), unit_of(line), value});
      return;
    }
    if (is_named && line.size() == 2 && !line[1].text.empty()) {
      const Name* const name = find(first.text);
      if (name == nullptr) refuse_startless(first);
      if (name->kind == Name::variable) system_.observables[name->index].unit = unit_of(line);
      return;
    }
    if (!is_named || first.text.size() < 2 || first.text[0] != 'd' || line.size() < 5 ||
        !line[1].is("/") || !line[2].is("dt") || !line[3].is("=")) {
      source_.refuse(first.offset,
                     "this is not an equation. Write \"dx/dt = ...\" or \"name = ...\".");
    }
    const Token name{first.kind, first.text.substr(1), first.offset + 1};
    const std::size_t index = target(name).index;
    if (!system_.variables[index].slope.is_nothing())
      refuse(name, "{} has two equations. Merge them.");
    const Term slope = parse_expression(scope_, std::span(line).subspan(4));
    system_.variables[index].slope = slope;
    system_.observables[index].unit = unit_of(line);
  }

  void forget_definitions() {
    for (auto& [text, name] : names_) {
      if (name.kind == Name::definition && name.value && !(*name.value)->is_fixed)
        name.value.reset();
    }
  }

  void read_statement(const Line& line) {
    const Token& sign = line[1];
    if (line[0].is("if"))
      refuse(line[0], "{} cannot start a statement. Write \"x += a if c else 0\".");
    const Op op = sign.is("+=")   ? Op::add
                  : sign.is("-=") ? Op::subtract
                  : sign.is("*=") ? Op::multiply
                  : sign.is("/=") ? Op::divide
                                  : Op::copy;
    if (line[0].kind != Token::Kind::name || (op == Op::copy && !sign.is("="))) {
      source_.refuse(line[0].offset, "this is not a statement. Write \"x = ...\" or \"x += ...\".");
    }
    if (!line.back().text.empty()) {
      source_.refuse(line.back().offset, "a statement takes nothing after a ':'. Remove that.");
    }
    const bool is_new = op == Op::copy && find(line[0].text) == nullptr;
    if (!is_new) target(line[0]);
    const Term value = parse_expression(scope_, std::span(line).subspan(2));
    if (is_new) declare(line[0].text, line[0].offset, {.kind = Name::local, .unread = line.data()});
    Name& name = target(line[0]);
    name.value = op != Op::copy && name.value ? apply(op, *name.value, value) : value;
    forget_definitions();
  }

  void read_statements(const Passage& passage, Term Variable::*after) {
    const std::vector<Line> lines = split_lines(source_, passage);
    for (const Line& line : lines) read_statement(line);
    for (auto& [text, name] : names_) {
      // A local that nothing reads was meant to last until the next spike.
      if (name.unread != nullptr) refuse_startless(*name.unread);
      if (name.kind != Name::variable || !name.value) continue;
      Variable& variable = system_.variables[name.index];
      variable.*after = *name.value;
      name.value = variable.value;
    }
    std::erase_if(names_, [](const auto& entry) { return entry.second.kind == Name::local; });
    forget_definitions();
  }

  /// A cell's voltage is linear between the values that it supplies.
  void connect_voltage() {
    const Name* const name = find(kVoltage);
    if (name == nullptr || name->kind != Name::variable) return;
    const Term slope = add_variable("", graph_.nothing()).value;
    Variable& voltage = system_.variables[name->index];
    voltage.slope = slope;
    voltage.start = choose(in_cell(), system_.site_mv, voltage.start);
    system_.voltage = {voltage.value.slot(), slope.slot()};
  }

  const Definition& definition_;
  const Source& source_;
  Graph& graph_;
  Scope scope_;
  System system_;
  std::map<std::string, Name, std::less<>> names_;
  bool needs_fixed_ = false;
};

}  // namespace

System read_system(const Definition& definition, Graph& graph) {
  return Reader(definition, graph).read();
}

}  // namespace hebbline::equations
