#pragma once

// Sets of time, as spans that are ascending and apart.

#include <span>
#include <vector>

#include "hebbline/recording.hpp"

namespace hebbline {

using TimeSpans = std::vector<TimeSpan>;

/// Makes a set of any spans: sorts them, joins those that touch, and drops labels.
TimeSpans united(TimeSpans spans);
/// The set of spans in seconds that include their stops, as those of NWB and pynapple do.
TimeSpans closed_spans_ms(std::span<const double> starts_s, std::span<const double> stops_s);
TimeSpans overlap(std::span<const TimeSpan> first, std::span<const TimeSpan> second);
/// All other time, from and to infinity.
TimeSpans complement(std::span<const TimeSpan> spans);
double length_ms(std::span<const TimeSpan> spans);

/// The part of `time` in which the unit was observed. Apply it twice for a pair.
TimeSpans while_observed(const Unit& unit, std::span<const TimeSpan> time);
/// Those of the ascending times that lie in the set.
std::vector<double> spikes_within(std::span<const double> times_ms, std::span<const TimeSpan> time);

}  // namespace hebbline
