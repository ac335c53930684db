#include "rules/equations/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/text.hpp"
#include "rules/equations/constants.hpp"

namespace hebbline::equations {
namespace {

/// Variables has 64 bits, and the inputs need some.
constexpr std::size_t kMostVariables = 60;
constexpr double kRestingMv = -65;

/// Columns of results, and the keys that every rule has.
constexpr std::string_view kReserved =
    "dw rule trials time_ms pathway data error accuracy window axonal_delay_ms dendritic_delay_ms";

}  // namespace

Names::Name* Names::find(std::string_view text) {
  const auto found = names_.find(text);
  return found == names_.end() ? nullptr : &found->second;
}

void Names::declare(std::string_view text, std::size_t offset, const Name& name) {
  const std::vector<std::string_view> reserved = words(kReserved);
  const bool is_new = names_.emplace(text, name).second;
  std::string_view problem;
  if (!is_name(text)) {
    problem = "is not a name. Use ASCII letters, digits and '_'.";
  } else if (text == "dw") {
    problem = "is the result. Call this w, and write dw = \"w\".";
  } else if (is_keyword(text) || text.ends_with("_sem") ||
             std::find(reserved.begin(), reserved.end(), text) != reserved.end()) {
    problem = "has a meaning already. Choose another name.";
  } else if (!is_new) {
    problem = "is defined twice. A name is a parameter, a variable in [start] or an expression.";
  }
  if (problem.empty()) return;
  mistakes_.add(source_.mistake(offset, fmt::format("{} {}", quote(text), problem)));
}

Variable& Names::add_variable(std::string_view text, const Term& slope) {
  const Variables bit = Variables{1} << system_.variables.size();
  if (bit == kNoiseBit) throw Graph::TooLarge();
  const Term value = graph_.changing_slot(bit);
  system_.variables.push_back(
      {std::string(text), value, graph_.number(0), slope, {value, value, value, value}});
  return system_.variables.back();
}

void Names::declare_variable(std::string_view text, std::size_t offset) {
  const std::size_t index = system_.variables.size();
  if (index == kMostVariables) {
    mistakes_.add(source_.mistake(
        offset, fmt::format("a rule has at most {} variables. Remove some.", index)));
    mistakes_.raise();
  }
  Variable& variable = add_variable(text, graph_.nothing());
  variable.is_input = text == kVoltageNames[0];
  if (variable.is_input) variable.start = graph_.number(kRestingMv);
  declare(text, offset, {variable.is_input ? Name::input : Name::variable, variable.value, index});
  system_.observables.push_back({variable.name, variable.value, variable.is_input ? "mV" : ""});
}

Variable& Names::add_input(std::string_view text, const Term& slope) {
  Variable& variable = add_variable(text, slope);
  variable.is_input = true;
  if (text == kVoltageNames[0] || text == kVoltageNames[1]) {
    variable.start = graph_.number(kRestingMv);
  }
  names_.emplace(text, Name{Name::input, variable.value, system_.variables.size() - 1});
  return variable;
}

void Names::forget_locals() {
  std::erase_if(names_, [](const auto& entry) { return entry.second.kind == Name::local; });
}

std::vector<std::string> Names::known(bool only_variables) const {
  std::vector<std::string> found;
  for (const auto& [text, name] : names_) {
    if (only_variables ? name.kind == Name::variable : name.kind != Name::mistaken) {
      found.push_back(text);
    }
  }
  return found;
}

void Names::report_startless(const Token& name) {
  const std::string guess = suggest(name.text, known(true));
  mistakes_.add(source_.mistake(
      name.offset,
      fmt::format("{} has no start value. Add \"{} = 0\" under [start].{}", quote(name.text),
                  name.text.substr(0, 100), guess.ends_with('?') ? " " + guess : "")));
  names_.insert_or_assign(std::string(name.text), Name{Name::mistaken, graph_.number(1)});
}

void Names::refuse(const Token& name, std::string_view problem) const {
  source_.refuse(name.offset, fmt::format("{} {}", quote(name.text), problem));
}

Scope Names::scope() {
  return {source_, graph_, [this](const Token& name, int depth) { return look_up(name, depth); },
          [this](const Token& name, bool is_normal) { return draw(name, is_normal); }};
}

Term Names::parse(std::span<const Token> tokens, Place place, Event event) {
  place_ = place;
  event_ = event;
  return parse_expression(scope(), tokens);
}

Term Names::look_up(const Token& token, int depth) {
  Name* const name = find(token.text);
  if (name != nullptr) name->was_read = true;
  const Term value = name == nullptr ? built_in(token)
                     : name->value   ? *name->value
                                     : work_out(token, *name, depth);
  if (place_ == Place::start && token.is(kVoltageNames[0]) &&
      find(token.text)->kind == Name::input) {
    return choose(system_.in_cell(), system_.site_mv,
                  system_.variables[find(token.text)->index].start);
  }
  if ((place_ == Place::setting || place_ == Place::start) && !value->is_fixed) {
    refuse(token, "changes during a run. Use only parameters and numbers here.");
  }
  return value;
}

Term Names::work_out(const Token& token, Name& definition, int depth) {
  if (definition.is_being_read) refuse(token, "is defined through itself. Make it a variable.");
  definition.is_being_read = true;
  const Place place = std::exchange(place_, Place::definition);
  Term value = graph_.number(1);
  mistakes_.attempt([&] { value = parse_expression(scope(), definition.tokens, depth); });
  place_ = place;
  definition.value = value;
  return value;
}

Term Names::built_in(const Token& token) {
  if (const auto value = named_constant(token.text)) {
    const auto unit = unit_constant(token.text);
    has_labelled_units_ = has_labelled_units_ || (unit && unit->is_label);
    return graph_.number(*value);
  }
  if (token.is("in_cell")) {
    system_.reads_in_cell = true;
    return system_.in_cell();
  }
  if (token.is(kClockName)) return add_input(token.text, graph_.number(1)).value;
  if (token.is(kVoltageNames[1]) && !system_.lookback_ms) {
    refuse(token, "is the voltage of lookback_ms ago. Add lookback_ms = ... to the rule.");
  }
  if (token.is(kVoltageNames[0]) || token.is(kVoltageNames[1])) {
    return add_input(token.text, graph_.nothing()).value;
  }
  if (token.is("size")) {
    if (place_ == Place::handler && event_ == on_pre) return system_.size;
    refuse(token, "belongs to a presynaptic spike. Read it in on_pre, and keep it in a variable.");
  }
  if (token.is("xi") || token.text.starts_with("xi_")) return noise(token);

  const std::string remedy =
      token.is("dt") ? "There is no fixed step. Write what happens in one as a slope, dx/dt = ..."
                     : suggest(token.text, known(false)) +
                           " A new name belongs under [parameters], or with its start value under "
                           "[start].";
  mistakes_.add(
      source_.mistake(token.offset, fmt::format("unknown name {}. {}", quote(token.text), remedy)));
  names_.emplace(token.text, Name{Name::mistaken, graph_.number(1)});
  return graph_.number(1);
}

Term Names::noise(const Token& token) {
  if (place_ != Place::slope) {
    refuse(token, "is white noise, and belongs in a slope dx/dt. At a spike, write randn().");
  }
  for (const Named& noise : system_.noises) {
    if (noise.name == token.text) return noise.value;
  }
  system_.noises.push_back({std::string(token.text), graph_.changing_slot(kNoiseBit)});
  return system_.noises.back().value;
}

Term Names::draw(const Token& token, bool is_normal) {
  if (place_ != Place::handler && place_ != Place::start) {
    refuse(token, "draws at an event or at the start. For noise in a slope, write xi.");
  }
  const bool is_start = place_ == Place::start;
  auto& draws = is_start ? system_.start_draws : system_.draws.at(event_);
  draws.push_back({is_start ? graph_.fixed_slot() : graph_.changing_slot(), is_normal});
  return draws.back().slot;
}

}  // namespace hebbline::equations
