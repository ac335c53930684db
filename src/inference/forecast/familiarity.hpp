#pragma once

#include "engine/plan.hpp"
#include "inference/conditions.hpp"

namespace hebbline {

/// Warns where a plan gives a fitted rule spikes unlike any that it was fitted to.
void warn_of_unfamiliar_spikes(const Plan& plan, const Experiment& experiment,
                               const Conditions& conditions);

}  // namespace hebbline
