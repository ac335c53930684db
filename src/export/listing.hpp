#pragma once

// A rule's equations with its choices made and all that they switch off removed, ready to print.

#include <memory>

#include "export/form.hpp"
#include "rules/equations/system.hpp"

namespace hebbline::exporting {

using equations::Event;
using equations::Named;
using equations::Statement;
using equations::Term;

struct Listing {
  struct Constant {
    equations::WrittenParameter written;
    Term slot;
  };

  struct Variable {
    std::string name;
    Term value, start;
    /// With its noise; nothing if it changes only at events.
    Term slope;
  };

  std::unique_ptr<equations::Graph> graph;
  /// As the user named it, and as a plain word.
  std::string label, name;
  std::string title, citation;
  /// What the reader of the code must know.
  std::vector<std::string> notes;
  /// What differs from Hebbline's own rule. These are among the notes too.
  std::vector<std::string> warnings;
  Timing timing;
  /// Whether timing.tail_ms is all that is needed; otherwise it is a first guess.
  bool knows_tail = true;

  std::vector<Constant> parameters;
  std::vector<Variable> variables;
  /// Each after those that it reads.
  std::vector<Named> definitions;
  equations::ByEvent<std::vector<Statement>> handlers;
  Term dw;

  // The inputs; nothing where the rule does not read them.
  Term clock, voltage, late_voltage;
  std::vector<Named> noises;
  /// What stands for each rand() and randn(). They are only ever assigned to a name.
  std::vector<equations::RandomTerm> draws;

  /// Whether each variable can be brought up to date at events, with `catch_up`.
  bool is_event_driven = false;
  /// The time since the last event, and what it does to each variable.
  Term gap;
  std::vector<Statement> catch_up;
  /// Whether those all relax with a constant time constant.
  bool only_relaxes = true;

  [[nodiscard]] double delay_ms(Event event) const;
  [[nodiscard]] bool has(Event event) const { return !handlers.at(event).empty(); }
  /// Whether dw moves between events.
  [[nodiscard]] bool drifts() const;
  /// A sentence on when dw is final.
  [[nodiscard]] std::string when_to_read() const;
};

/// A built-in rule keeps its own voltage unless `reads_target`; a rule file always reads that.
Listing listing_of(const ChosenRule& chosen, bool reads_target);

}  // namespace hebbline::exporting
