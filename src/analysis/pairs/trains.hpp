#pragma once

// The spikes that pairs of units have in some time, as recorded or jittered.

#include "core/time_spans.hpp"
#include "playback/recorded.hpp"

namespace hebbline {

using UnitList = std::span<const Unit* const>;

/// Two units of one recording.
struct UnitPair {
  const Unit* pre;
  const Unit* post;
};

/// The spikes of a train that fall in an interval.
Train within(Train train, const TimeSpan& interval);
/// Earlier than any spike that only rounding sets apart from this time.
double just_before(double time_ms);

/// Pairs whose units were all observed at the same times, so that a unit's train serves them all.
struct Patch {
  /// Places in the two lists below, and in the list of pairs that the patch is from.
  struct Member {
    std::size_t pre, post, index;
  };

  /// May be empty.
  TimeSpans time;
  std::vector<const Unit*> pre = {}, post = {};
  std::vector<Member> members = {};
};

/// Most recordings make a single one.
std::vector<Patch> patches_of(std::span<const UnitPair> pairs, const TimeSpans& time);

/// The window of a fixed grid that holds a spike, as far as it lies in the spike's interval.
struct JitterWindow {
  JitterWindow(double time_ms, double width_ms, const TimeSpan& interval);

  double number, from_ms, to_ms;
};

/// The spikes of some units in some time.
class Trains {
 public:
  Trains() = default;
  Trains(UnitList units, const TimeSpans& time);
  /// A surrogate: each spike is put anywhere in its window. A unit's draws depend on the key and
  /// its id alone.
  Trains(UnitList units, const TimeSpans& time, double window_ms, RandomKey key);
  Trains(const Trains&) = delete;
  Trains(Trains&&) = default;
  Trains& operator=(const Trains&) = delete;
  Trains& operator=(Trains&&) = default;
  ~Trains() = default;

  [[nodiscard]] std::span<const Train> all() const { return trains_; }
  [[nodiscard]] Train operator[](std::size_t unit) const { return trains_[unit]; }

 private:
  std::vector<std::vector<double>> owned_;
  std::vector<Train> trains_;
};

std::size_t count_spikes(UnitList units, const TimeSpans& time);

}  // namespace hebbline
