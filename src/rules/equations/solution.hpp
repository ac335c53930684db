#pragma once

// How time passes in a system, as further terms of its graph.

#include "rules/equations/system.hpp"

namespace hebbline::equations {

/// The a of a variable whose slope is a x + b.
Term rate_of(const Variable& exact);
/// Its b.
Term at_zero(const Variable& exact);
/// Whether b is absent and a is fixed.
bool only_decays(const Variable& exact);
/// The value of an exact variable after a time.
Term relaxed(const Variable& exact, const Term& time_ms);
/// What its noise adds in that time, if each white noise stands for a standard normal draw.
Term jitter(const Variable& variable, const Term& time_ms);

/// One attempt at a step of the whole system.
struct Step {
  Term length_ms;
  /// To be held below the tolerance.
  Term error;
  /// The step to try first, which is fixed.
  Term opening_ms;
  /// What changes if the step is accepted.
  std::vector<Assignment> changes;

  // What the step keeps beside the variables. All start at 0.
  /// These return to 0 at each event.
  std::vector<Term> since_event;
  /// For each variable, its largest size so far if it is integrated, and otherwise nothing.
  std::vector<Term> peaks;
};

Step make_step(const System& system, const Term& limit_ms, const Term& accuracy,
               const Term& tolerance);

}  // namespace hebbline::equations
