#pragma once

// What a definition means: every name resolved, and every statement folded into one expression.

#include "rules/equations/definition.hpp"
#include "rules/equations/graph.hpp"

namespace hebbline::equations {

inline constexpr std::string_view kClockName = "t";
inline constexpr ByVoltage<std::string_view> kVoltageNames{"v_post", "v_late"};

struct Variable {
  std::string name;
  Term value;
  Term start;
  /// Without its noise. Nothing, if it changes only at events.
  Term slope;
  /// Just after each event, in terms of the values just before.
  ByEvent<Term> after;
  /// Each white noise in its slope, with what multiplies it.
  std::vector<Assignment> noise = {};
  /// The clock and the voltages, which are given.
  bool is_input = false;

  [[nodiscard]] Variables bit() const { return value->reads; }
  /// What it reads between events, and at them.
  [[nodiscard]] Variables flow_reads() const;
  [[nodiscard]] Variables jump_reads() const;
};

struct Named {
  std::string name;
  Term value;
  std::string unit = {};
};

/// One line of a handler, in terms of the variables and locals as they then are.
struct Statement {
  Named target;
  Term value;
};

struct RandomTerm {
  Term slot;
  bool is_normal;
};

struct System {
  /// Their slots, in the order of the definition.
  std::vector<Term> parameters;
  /// The first voltage that is supplied; NaN if there is none.
  Term site_mv;
  /// Of the presynaptic spike.
  Term size;
  std::vector<Variable> variables;
  std::vector<Named> observables;
  Term dw;
  Term pre_delay_ms, post_delay_ms;
  std::optional<Term> lookback_ms, tail_ms;
  ByVoltage<std::optional<Code::Voltage>> voltages;
  /// Whether it asks if a voltage is supplied, and so has a use without one.
  bool reads_in_cell = false;

  ByEvent<std::vector<RandomTerm>> draws;
  std::vector<RandomTerm> start_draws;
  std::vector<Named> noises;

  // As written, for printing.
  std::vector<Named> definitions;
  ByEvent<std::vector<Statement>> statements;
  std::vector<std::string> warnings;

  /// The variables that change between spikes.
  [[nodiscard]] Variables moving() const;
  /// 1 if a voltage is supplied, and otherwise 0.
  [[nodiscard]] Term in_cell() const { return finite_or_zero(0 * site_mv + 1); }
  [[nodiscard]] bool is_random() const;
  /// Whether a variable only relaxes, towards a level and at a rate that are constant in silence.
  [[nodiscard]] bool is_exact(const Variable& variable) const;
  /// These variables and all that they depend on: between spikes, or at them too.
  [[nodiscard]] Variables feeding(Variables variables, bool at_spikes) const;
  /// The time in which a variable relaxes at the start of a run; 0 or less if it does not.
  [[nodiscard]] Term time_constant(const Variable& variable) const;
};

/// Throws InputError, with the places, for whatever makes no sense. The graph must be empty.
System read_system(const Definition& definition, Graph& graph);

}  // namespace hebbline::equations
