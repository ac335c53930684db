#include "rules/equations/rule.hpp"

#include <cmath>
#include <set>

#include "core/excerpt.hpp"
#include "core/fail.hpp"
#include "core/isa.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "rules/equations/assembler.hpp"
#include "rules/equations/compile.hpp"
#include "rules/equations/settling.hpp"
#include "rules/equations/solution.hpp"

namespace hebbline {

// In synapses_lanes.cpp.
HEBBLINE_DECLARE_KERNEL(std::unique_ptr<Synapses> equation_synapses(const equations::Code& code,
                                                                    equations::Doubts& doubts,
                                                                    std::size_t lanes))
HEBBLINE_DECLARE_KERNEL(std::vector<double> fixed_slots(const equations::Frame& frame,
                                                        std::span<const double> parameters))

namespace equations {
namespace {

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
              {"tail_ms", place(system.tail_ms ? *system.tail_ms : usual_tail_ms(system))}};
    if (system.lookback_ms) times_.push_back({"lookback_ms", place(*system.lookback_ms)});
    for (const Variable& variable : system.variables) {
      const Term rate = rate_of(variable);
      if (rate->is_fixed && !rate.is_nothing()) rates_.push_back({variable.name, place(rate)});
    }
    frame_ = assembler.frame();
  }

  /// Throws InputError if the values make no sense.
  [[nodiscard]] Timing timing(const Values& values) const {
    const std::vector<double> slots = evaluate(frame_, values.numbers());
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
    Timing timing{slots[times_[0].slot], slots[times_[1].slot], slots[times_[2].slot]};
    if (times_.size() > 3) {
      timing.lookback_ms = slots[times_[3].slot];
      timing.tail_ms += timing.lookback_ms;
    }
    return timing;
  }

 private:
  struct Placed {
    std::string name;
    Slot slot;
  };

  Frame frame_;
  std::vector<Placed> times_, rates_;
};

/// A rule with everything that its views and functions point to.
struct Owner {
  Definition definition;
  std::string equations = {};
  std::vector<std::pair<std::string, std::string>> observables = {};
  Code code = {};
  Doubts doubts = {};
  Settings settings = {};
  Rule rule = {};
};

std::set<std::uint32_t> needed_by(const System& system, Variables variables) {
  std::vector<Term> roots{system.dw, system.pre_delay_ms, system.post_delay_ms,
                          system.tail_ms.value_or(system.dw),
                          system.lookback_ms.value_or(system.dw)};
  for (const Variable& each : system.variables) {
    if ((variables & each.bit()) == 0) continue;
    roots.insert(roots.end(), {each.start, each.slope});
    roots.insert(roots.end(), each.after.begin(), each.after.end());
    for (const Assignment& noise : each.noise) roots.push_back(noise.value);
  }
  std::set<std::uint32_t> ids;
  for (const Term& term : system.dw.graph->cone(roots)) ids.insert(term.id);
  return ids;
}

std::vector<std::string> warnings_of(const Definition& definition, const System& system) {
  const std::set<std::uint32_t> read = needed_by(system, ~Variables{0});
  const std::set<std::uint32_t> useful = needed_by(system, system.feeding(system.dw->reads, true));
  std::vector<std::string> warnings = system.warnings;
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
  if (!system.tail_ms && is_shaken(system)) {
    warnings.push_back(fmt::format(
        "{}: noise may still be moving dw when it is read. Add tail_ms = ... to say how long to "
        "run after the last spike.",
        quote(definition.source.name)));
  }
  return warnings;
}

std::vector<std::string> take_doubts(Owner& owner) {
  std::vector<std::string> warnings;
  const auto take = [&](std::atomic<bool>& doubt, std::string_view warning) {
    if (!doubt.load(std::memory_order_relaxed) || !doubt.exchange(false)) return;
    warnings.push_back(fmt::format("{}: {}", quote(owner.definition.source.name), warning));
  };
  take(owner.doubts.still_moving,
       "dw may still be changing when it is read, and does not come to rest at a lasting value. "
       "Add tail_ms = ... to say how long to run after the last spike.");
  take(owner.doubts.lacks_voltage,
       "the rule reads v_post and nothing supplies it, so it keeps its start value. Add --voltage "
       "FILE, --set clamp_mv=V or a cell with a voltage, such as --cell ca1.");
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
  for (const WrittenValue& start : definition.starts)
    starts.push_back(start.name + " = " + start.value.text);
  for (const Variable& variable : system.variables) {
    if (variable.slope.is_nothing() || variable.is_input) continue;
    (system.is_exact(variable) ? exact : integrated).push_back(variable.name);
  }
  add("", definition.equations.text);
  constexpr ByEvent<std::string_view> kHeadings{
      "pre spike:   ", "post spike:  ", "reward:      ", "late post:   "};
  for (const WrittenValue& each : definition.derived) add(each.name + " = ", each.value.text);
  for (const Event event : kEvents) add(kHeadings.at(event), definition.handlers.at(event).text);
  add("dw = ", definition.dw ? definition.dw->text : "w over its start value, less 1");
  add("pre_delay_ms = ", definition.pre_delay_ms.value_or(Passage{}).text);
  add("post_delay_ms = ", definition.post_delay_ms.value_or(Passage{}).text);
  add("lookback_ms = ", definition.lookback_ms.value_or(Passage{}).text);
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
  for (const Named& each : system.observables) owner.observables.emplace_back(each.name, each.unit);

  Rule& rule = owner.rule;
  rule.name = definition.name;
  rule.title = definition.title;
  rule.citation = definition.citation;
  rule.equations = owner.equations;
  rule.parameters = parameters_of(definition, system);
  for (const auto& [name, unit] : owner.observables) rule.observables.push_back({name, unit});
  rule.reads_voltage = system.voltages[0] || system.voltages[1];
  for (const std::string_view height : {"a_bap", "bpap_amplitude"}) {
    if (rule.reads_voltage && rule.find(height)) rule.own_spike.height = height;
  }
  rule.reads_reward = !system.statements[on_reward].empty();
  rule.is_random = [is_random = system.is_random()](const Values&) { return is_random; };
  rule.take_warnings = [&owner] { return take_doubts(owner); };
  rule.dynamics = {{[&owner](std::size_t lanes) {
                      return HEBBLINE_KERNEL(equation_synapses)(owner.code, owner.doubts, lanes);
                    },
                    owner.code.is_stepped}};
  const bool waiting_is_free =
      !owner.code.is_stepped && system.noises.empty() && (system.dw->reads & system.moving()) == 0;
  rule.timing = [&owner, waiting_is_free](const Values& values) {
    Timing timing = owner.settings.timing(values);
    timing.post_first = owner.definition.post_first;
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

std::vector<double> evaluate(const Frame& frame, std::span<const double> parameters) {
  return HEBBLINE_KERNEL(fixed_slots)(frame, parameters);
}

}  // namespace equations

EquationRule compile_rule(equations::Definition definition) {
  using namespace equations;
  const auto owner = std::make_shared<Owner>();
  owner->definition = std::move(definition);
  try {
    Graph graph;
    const System system = read_system(owner->definition, graph);
    make_rule(*owner, system);
    owner->code.window = owner->rule.index_of("window");
    return {{owner, &owner->rule}, warnings_of(owner->definition, system)};
  } catch (const Graph::TooLarge&) {
    fail("{}: the equations are too large to compile. Use fewer or shorter ones.",
         quote(owner->definition.source.name));
  }
}

}  // namespace hebbline
