#pragma once

// The rule `stp` as a front end, which gives each presynaptic spike of another rule its size.

#include "rules/rule.hpp"

namespace hebbline {

std::span<const Parameter> front_end_parameters();
/// Throws InputError if a value of the front end is set and the front end is not.
bool has_front_end(const Rule& rule, const Values& values);
Dynamics with_spike_sizes(const Dynamics& dynamics);

}  // namespace hebbline
