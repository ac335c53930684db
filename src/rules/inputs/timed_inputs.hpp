#pragma once

#include "rules/rule.hpp"

namespace hebbline {

/// Cuts the gaps between spikes at whatever else the rule sees: rewards, the samples of a recorded
/// voltage, and the past that it looks back on.
Dynamics with_timed_inputs(const Dynamics& dynamics);

}  // namespace hebbline
