#include "rules/equations/rule.hpp"

#include <cmath>
#include <set>

#include "core/fail.hpp"
#include "core/isa.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "rules/equations/assembler.hpp"
#include "rules/equations/compile.hpp"
#include "rules/equations/solution.hpp"

namespace hebbline {

// In synapses_lanes.cpp.
HEBBLINE_DECLARE_KERNEL(std::unique_ptr<Synapses> equation_synapses(const equations::Code& code,
                                                                    std::size_t lanes))
HEBBLINE_DECLARE_KERNEL(std::vector<double> fixed_slots(const equations::Frame& frame,
                                                        std::span<const double> parameters))

namespace equations {
namespace {

constexpr double kTimeConstantsInTail = 20;

/// What follows from the parameters alone, and must be checked before a run.
class Settings {
 public:
  Settings() = default;

  explicit Settings(const System& system) {
    Assembler assembler(*system.dw.graph, system.parameters.size());
    const auto place = [&](const Term& term) {
      const Assignment no_cell{system.site_mv, term.graph->number(kMissing)};
      return assembler.fixed(term.graph->substitute(term, {&no_cell, 1}));
    };
    times_ = {{"pre_delay_ms", place(system.pre_delay_ms)},
              {"post_delay_ms", place(system.post_delay_ms)},
              {"tail_ms", place(system.tail_ms ? *system.tail_ms : settling_ms(system))}};
    for (const Variable& variable : system.variables) {
      const Term rate = rate_of(variable);
      if (rate->is_fixed && !rate.is_nothing()) rates_.push_back({variable.name, place(rate)});
    }
    frame_ = assembler.frame();
  }

  /// Throws InputError if the values make no sense.
  [[nodiscard]] Timing timing(const Values& values) const {
    const std::vector<double> slots = HEBBLINE_KERNEL(fixed_slots)(frame_, values.numbers());
    const std::string_view rule = values.description().name;
    for (const auto& [name, slot] : rates_) {
      if (std::isfinite(slots[slot])) continue;
      fail("{}: d{}/dt is not finite with these parameters. Is a time constant 0?", rule, name);
    }
    for (const auto& [name, slot] : times_) {
      if (slots[slot] >= 0 && slots[slot] <= limits::kTimeMs) continue;
      fail("{}: {} comes to {}. Choose parameters that keep it from 0 to {}.", rule, name,
           slots[slot], limits::kTimeMs);
    }
    return {slots[times_[0].slot], slots[times_[1].slot], slots[times_[2].slot]};
  }

 private:
  struct Named {
    std::string name;
    Slot slot;
  };

  /// Until whatever moves dw in silence has died away. What dw reads may itself never settle.
  static Term settling_ms(const System& system) {
    const Variables drives = system.feeding(system.dw->reads, false) & ~system.dw->reads;
    Term slowest_ms = system.dw.graph->nothing();
    for (const Variable& variable : system.variables) {
      if ((drives & variable.bit()) == 0) continue;
      slowest_ms = larger(slowest_ms, system.time_constant(variable));
    }
    return smaller(kTimeConstantsInTail * slowest_ms, limits::kTimeMs);
  }

  Frame frame_;
  std::vector<Named> times_, rates_;
};

/// A rule with everything that its views and functions point to.
struct Owner {
  Definition definition;
  std::string equations = {};
  std::vector<std::pair<std::string, std::string>> observables = {};
  Code code = {};
  Settings settings = {};
  Rule rule = {};
};

std::set<std::uint32_t> needed_by(const System& system, Variables variables) {
  std::vector<Term> roots{system.dw, system.pre_delay_ms, system.post_delay_ms,
                          system.tail_ms.value_or(system.dw)};
  for (const Variable& each : system.variables) {
    if ((variables & each.bit()) == 0) continue;
    roots.insert(roots.end(), {each.start, each.slope, each.after_pre, each.after_post});
  }
  std::set<std::uint32_t> ids;
  for (const Term& term : system.dw.graph->cone(roots)) ids.insert(term.id);
  return ids;
}

/// Whether the default tail may end while this variable still moves dw: it relaxes by itself and
/// dw reads it, or it drives dw and decays at no steady rate.
bool may_outlast_tail(const System& system, const Variable& variable) {
  if (variable.slope.is_nothing()) return false;
  if ((system.dw->reads & variable.bit()) != 0) {
    const Term rate = rate_of(variable);
    return !rate.is_nothing() && (rate->reads & system.moving()) == 0;
  }
  if ((system.feeding(system.dw->reads, false) & variable.bit()) == 0) return false;
  const Variables others = variable.slope->reads & ~variable.bit();
  return (system.feeding(others, false) & variable.bit()) != 0 ||
         !system.dw.graph->is_linear(variable.slope, variable.value);
}

std::vector<std::string> warnings_of(const Definition& definition, const System& system) {
  const std::set<std::uint32_t> read = needed_by(system, ~Variables{0});
  const std::set<std::uint32_t> useful = needed_by(system, system.feeding(system.dw->reads, true));
  std::vector<std::string> warnings;
  for (std::size_t k = 0; k < system.parameters.size(); ++k) {
    if (useful.contains(system.parameters[k].id)) continue;
    const WrittenParameter& parameter = definition.parameters[k];
    warnings.push_back(
        fmt::format("{}: {} the parameter {}, so it cannot change dw. Use it or remove it.",
                    place_of(definition.source.name, definition.source.text, parameter.offset),
                    read.contains(system.parameters[k].id) ? "nothing that dw depends on reads"
                                                           : "nothing reads",
                    quote(parameter.name)));
  }
  for (const Variable& variable : system.variables) {
    if (system.tail_ms || !may_outlast_tail(system, variable)) continue;
    warnings.push_back(fmt::format(
        "{}: {} may still be changing when dw is read. Add tail_ms = ... to say how long to run "
        "after the last spike.",
        quote(definition.source.name), quote(variable.name)));
    break;
  }
  return warnings;
}

/// The slots of parameters that divide a variable's own decay.
std::set<Slot> time_constants(const System& system) {
  std::set<Slot> found;
  for (const Variable& variable : system.variables) {
    const Term rate = rate_of(variable);
    if (!rate->is_fixed || rate->op != Op::divide) continue;
    Term divisor = rate.operand(1);
    // The factor is that of its unit.
    if (divisor->op == Op::multiply && divisor.operand(1)->op == Op::number)
      divisor = divisor.operand(0);
    if (divisor->op == Op::slot) found.insert(divisor.slot());
  }
  return found;
}

std::vector<Parameter> parameters_of(const Definition& definition, const System& system) {
  const std::set<Slot> positive = time_constants(system);
  std::vector<Parameter> parameters;
  for (const WrittenParameter& written : definition.parameters) {
    const bool is_bound = written.name == "w_min" || written.name == "w_max";
    Range range = is_bound || std::isinf(written.value) ? Range{-kInfinity, kInfinity} : kAnyNumber;
    if (positive.contains(static_cast<Slot>(parameters.size()))) range = {0, range.high, true};
    Parameter& parameter = parameters.emplace_back(
        Parameter{written.name, written.value, written.unit, written.range.value_or(range),
                  written.help, written.fit});
    parameter.is_common = is_bound || written.name == "w0";
    try {
      check_number(parameter, parameter.value);
      if (parameter.fit.low != parameter.fit.high) {
        check_number(parameter, parameter.fit.low);
        check_number(parameter, parameter.fit.high);
      }
    } catch (const InputError& error) {
      definition.source.refuse(written.offset, error.what());
    }
  }
  return parameters;
}

/// For `show`: the text as written, and how it is solved.
std::string summary(const Definition& definition, const System& system) {
  std::string text;
  const auto add = [&](std::string_view heading, std::string_view lines) {
    std::string_view lead = heading;
    for (const std::string_view line : split(lines, '\n')) {
      if (line.empty()) continue;
      text += fmt::format("{}{:{}}{}", text.empty() ? "" : "\n", lead, heading.size(), line);
      lead = "";
    }
  };
  std::vector<std::string> starts, exact, integrated;
  for (const WrittenStart& start : definition.starts)
    starts.push_back(start.name + " = " + start.value.text);
  for (std::size_t k = 0; k < definition.starts.size(); ++k) {
    const Variable& variable = system.variables[k];
    if (variable.slope.is_nothing() ||
        (system.voltage && system.voltage->mv == variable.value.slot()))
      continue;
    (system.is_exact(variable) ? exact : integrated).push_back(variable.name);
  }
  add("", definition.equations.text);
  add("pre spike:   ", definition.on_pre.text);
  add("post spike:  ", definition.on_post.text);
  add("dw = ", definition.dw.text);
  add("pre_delay_ms = ", definition.pre_delay_ms.value_or(Passage{}).text);
  add("post_delay_ms = ", definition.post_delay_ms.value_or(Passage{}).text);
  add("tail_ms = ", definition.tail_ms.value_or(Passage{}).text);
  add("start: ", join(starts));
  add("solved exactly: ", join(exact));
  add("integrated to accuracy: ", join(integrated));
  return text;
}

void make_rule(Owner& owner, const System& system) {
  const Definition& definition = owner.definition;
  owner.equations = summary(definition, system);
  owner.code = compile(system);
  owner.settings = Settings(system);
  for (const Observable& each : system.observables)
    owner.observables.emplace_back(each.name, each.unit);

  Rule& rule = owner.rule;
  rule.name = definition.name;
  rule.title = definition.title;
  rule.citation = definition.citation;
  rule.equations = owner.equations;
  rule.parameters = parameters_of(definition, system);
  for (const auto& [name, unit] : owner.observables) rule.observables.push_back({name, unit});
  rule.reads_voltage = system.voltage.has_value();
  rule.dynamics = {{[&code = owner.code](std::size_t lanes) {
                      return HEBBLINE_KERNEL(equation_synapses)(code, lanes);
                    },
                    owner.code.is_stepped}};
  const bool waiting_is_free = !owner.code.is_stepped && (system.dw->reads & system.moving()) == 0;
  rule.timing = [&settings = owner.settings, waiting_is_free](const Values& values) {
    Timing timing = settings.timing(values);
    timing.waiting_is_free = waiting_is_free;
    timing.may_cycle = true;
    return timing;
  };
  rule.check = [&settings = owner.settings](const Values& values) {
    static_cast<void>(settings.timing(values));
  };
  add_common_parameters(rule);
}

}  // namespace
}  // namespace equations

EquationRule compile_rule(equations::Definition definition) {
  using namespace equations;
  const auto owner = std::make_shared<Owner>(Owner{std::move(definition)});
  try {
    Graph graph;
    const System system = read_system(owner->definition, graph);
    make_rule(*owner, system);
    return {{owner, &owner->rule}, warnings_of(owner->definition, system)};
  } catch (const Graph::TooLarge&) {
    fail("{}: the equations are too large to compile. Use fewer or shorter ones.",
         quote(owner->definition.source.name));
  }
}

}  // namespace hebbline
