#include "core/time_spans.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace hebbline {

TimeSpans united(TimeSpans spans) {
  std::erase_if(spans, [](const TimeSpan& one) { return !(one.start_ms < one.stop_ms); });
  std::sort(spans.begin(), spans.end(),
            [](const TimeSpan& a, const TimeSpan& b) { return a.start_ms < b.start_ms; });
  TimeSpans apart;
  for (const TimeSpan& next : spans) {
    if (apart.empty() || apart.back().stop_ms < next.start_ms) {
      apart.push_back({next.start_ms, next.stop_ms});
    }
    apart.back().stop_ms = std::max(apart.back().stop_ms, next.stop_ms);
  }
  return apart;
}

TimeSpans closed_spans_ms(std::span<const double> starts_s, std::span<const double> stops_s) {
  // Well beyond the slack with which times are compared, and well within a sample.
  constexpr double kPastStopMs = 1e-5;
  TimeSpans spans;
  for (std::size_t k = 0; k < std::min(starts_s.size(), stops_s.size()); ++k) {
    spans.push_back(
        {1000 * starts_s[k], std::nextafter(1000 * stops_s[k] + kPastStopMs, HUGE_VAL)});
  }
  return united(std::move(spans));
}

TimeSpans overlap(std::span<const TimeSpan> first, std::span<const TimeSpan> second) {
  TimeSpans both;
  for (auto a = first.begin(), b = second.begin(); a != first.end() && b != second.end();) {
    const double start_ms = std::max(a->start_ms, b->start_ms);
    const double stop_ms = std::min(a->stop_ms, b->stop_ms);
    if (start_ms < stop_ms) both.push_back({start_ms, stop_ms});
    ++(a->stop_ms < b->stop_ms ? a : b);
  }
  return both;
}

TimeSpans complement(std::span<const TimeSpan> spans) {
  constexpr double kNever = std::numeric_limits<double>::infinity();
  TimeSpans rest;
  double from_ms = -kNever;
  for (const TimeSpan& next : spans) {
    if (from_ms < next.start_ms) rest.push_back({from_ms, next.start_ms});
    from_ms = next.stop_ms;
  }
  if (from_ms < kNever) rest.push_back({from_ms, kNever});
  return rest;
}

double length_ms(std::span<const TimeSpan> spans) {
  double sum = 0;
  for (const TimeSpan& one : spans) sum += one.stop_ms - one.start_ms;
  return sum;
}

TimeSpans while_observed(const Unit& unit, std::span<const TimeSpan> time) {
  return unit.observed ? overlap(*unit.observed, time) : TimeSpans(time.begin(), time.end());
}

std::vector<double> spikes_within(std::span<const double> times_ms,
                                  std::span<const TimeSpan> time) {
  std::vector<double> kept;
  auto last = times_ms.begin();
  for (const TimeSpan& one : time) {
    const auto first = std::lower_bound(last, times_ms.end(), one.start_ms);
    last = std::lower_bound(first, times_ms.end(), one.stop_ms);
    kept.insert(kept.end(), first, last);
  }
  return kept;
}

}  // namespace hebbline
