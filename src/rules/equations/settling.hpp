#pragma once

// Whether dw has stopped moving, for a rule that does not say how long to run.

#include "rules/equations/system.hpp"

namespace hebbline::equations {

/// Until what moves dw in silence has died away, as far as the start values tell.
Term usual_tail_ms(const System& system);

/// Whether noise reaches dw in silence, so that no bound can say when it stops.
bool is_shaken(const System& system);

/// What an endless silence may yet bring, with any voltage held.
struct Outlook {
  /// A bound on the change in dw. A drift that will never end counts for `lasted_ms`, or a second.
  Term change;
  /// The rate at which dw will go on relaxing by itself, to a level that owes nothing to spikes.
  Term forgetting;
};

Outlook outlook_of(const System& system, const Term& lasted_ms);

}  // namespace hebbline::equations
