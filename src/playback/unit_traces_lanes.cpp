// All pairs at once, for a rule that is a sum of products of traces. The spikes of all units pass
// in time order, and each adds a multiple of the other side's traces to its row of sums: one
// multiply-add for each spike and pair, where a pair alone needs a merge and several exponentials.
//
// Traces are held as they would have been at the start of the current era, so that nothing decays
// between spikes. Eras lie on a fixed grid, which keeps a pair's bytes free of the other units.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/lane_math.hpp"
#include "playback/recorded.hpp"

namespace hebbline::HEBBLINE_ISA {
namespace {

/// How many spikes of one unit are put in order at a time. More would crowd the cache.
constexpr std::size_t kWindow = 64;

std::size_t vectors_for(std::size_t count) { return (count + kVectorWidth - 1) / kVectorWidth; }

/// One trace of each unit of a side.
class Traces {
 public:
  /// An era is a power of two, for exact starts, and 128 to 256 time constants.
  Traces(double tau_ms, std::size_t units)
      : rate_(1 / tau_ms),
        era_ms_(std::ldexp(256.0, std::ilogb(tau_ms))),
        per_ms_(1 / era_ms_),
        values_(vectors_for(units), Narrow(0)) {}

  /// In time constants, from the start of the era in which a spike has its turn.
  [[nodiscard]] double age(double time_ms, double turn_ms) const {
    return (time_ms - std::floor(turn_ms * per_ms_) * era_ms_) * rate_;
  }

  std::span<Narrow> at(double turn_ms) {
    if (turn_ms >= next_era_ms_) {
      // Ten eras take any trace to zero.
      const double era = std::floor(turn_ms * per_ms_);
      const auto passed = static_cast<int>(std::min(10.0, era + 1 - next_era_ms_ * per_ms_));
      for (int k = 0; k < passed; ++k) {
        for (Narrow& value : values_) value *= decay_per_era_;
      }
      next_era_ms_ = (era + 1) * era_ms_;
    }
    return values_;
  }

 private:
  double rate_, era_ms_, per_ms_;
  double decay_per_era_ = std::exp(-era_ms_ * rate_);
  double next_era_ms_ = -kInfinity;
  std::vector<Narrow> values_;
};

struct Spike {
  /// Its place in the order. At equal turns, the earlier in the list goes first.
  double turn_ms;
  /// What it adds to its unit's trace, and by what it multiplies the other side's traces.
  double added, gain;
  std::uint32_t unit, side;
};

/// The presynaptic or the postsynaptic units.
class Population {
 public:
  Population(const TraceProducts& rule, const Timing& timing, Side side,
             std::span<const Train> trains, std::size_t others)
      : change_(side == Side::pre ? rule.pre : rule.post),
        side_(side == Side::pre ? 0 : 1),
        delay_ms_(side == Side::pre ? timing.pre_delay_ms : timing.post_delay_ms),
        leads_(side == Side::pre),
        kept_(rule.is_nearest ? 0 : 1),
        traces_((side == Side::pre ? rule.post : rule.pre).other_tau_ms, trains.size()),
        width_(vectors_for(others)),
        sums_(trains.size() * width_, Narrow(0)) {
    for (const Train train : trains) units_.push_back({train});
  }

  /// Until when no unit has more than a window of spikes, ties apart.
  [[nodiscard]] double window_end_ms() const {
    double end_ms = kInfinity;
    for (const Unit& unit : units_) {
      if (unit.left.size() > kWindow) end_ms = std::min(end_ms, turn_ms(unit.left[kWindow - 1]));
    }
    return end_ms;
  }

  void take_until(double end_ms, const Population& other, std::vector<Spike>& spikes) {
    for (std::size_t index = 0; index < units_.size(); ++index) {
      const Train& left = units_[index].left;
      while (!left.empty() && turn_ms(left.front()) <= end_ms) take(index, end_ms, other, spikes);
    }
  }

  HEBBLINE_INLINE void fire(const Spike& spike, Population& other) {
    const Narrow* const read = other.traces_.at(spike.turn_ms).data();
    Narrow* const sums = &sums_[spike.unit * width_];
    const Narrow gain = spike.gain;
    const std::size_t width = width_;
#pragma GCC unroll 4
    for (std::size_t k = 0; k < width; ++k) sums[k] = fma(gain, read[k], sums[k]);
    // A whole vector is written, since the next spike's load would wait long for a part of one.
    Narrow& traces = traces_.at(spike.turn_ms)[spike.unit / kVectorWidth];
    where(Mask<Narrow>::of(only_lane(spike.unit % kVectorWidth)), traces) =
        traces * kept_ + spike.added;
  }

  [[nodiscard]] double sum(std::size_t unit, std::size_t other) const {
    return sums_[unit * width_ + other / kVectorWidth][other % kVectorWidth];
  }

 private:
  struct Unit {
    Train left;
    /// The trace that only its own spikes read, just after the last of them.
    double own = 0;
    double last_ms = -kInfinity;
  };

  [[nodiscard]] double turn_ms(double time_ms) const {
    const double arrival_ms = time_ms + delay_ms_;
    return leads_ ? arrival_ms - same_time_ms(arrival_ms) : arrival_ms;
  }

  /// A vector of one unit's spikes.
  void take(std::size_t index, double end_ms, const Population& other, std::vector<Spike>& spikes) {
    Unit& unit = units_[index];
    Narrow written = 0;
    Narrow read = 0;
    Narrow since = 0;
    std::size_t count = 0;
    for (; count < std::min(Narrow::kWidth, unit.left.size()); ++count) {
      const double turn = turn_ms(unit.left[count]);
      if (turn > end_ms) break;
      const double time_ms = unit.left[count] + delay_ms_;
      written[count] = traces_.age(time_ms, turn);
      read[count] = other.traces_.age(time_ms, turn);
      since[count] = std::min(time_ms - unit.last_ms, 1e200);
      unit.last_ms = time_ms;
    }
    const Narrow added = exp(written);
    const Narrow scale = exp(-read);
    const Narrow decay = exp(since * (-1 / change_.own_tau_ms));
    for (std::size_t k = 0; k < count; ++k) {
      unit.own *= decay[k];
      const double gain = scale[k] * (change_.per_pair + change_.per_triplet * unit.own);
      spikes.push_back(
          {turn_ms(unit.left[k]), added[k], gain, static_cast<std::uint32_t>(index), side_});
      unit.own = kept_ * unit.own + 1;
    }
    unit.left = unit.left.subspan(count);
  }

  TraceProducts::AtSpike change_;
  std::uint32_t side_;
  double delay_ms_;
  bool leads_;
  double kept_;
  std::vector<Unit> units_;
  Traces traces_;
  /// Of a unit's row of sums, in vectors.
  std::size_t width_;
  std::vector<Narrow> sums_;
};

/// A stable sort by turn. Spikes are spread about evenly, so most buckets hold one or none.
class Sorter {
 public:
  std::span<const Spike> sort(std::span<const Spike> spikes) {
    if (spikes.empty()) return {};
    double first_ms = kInfinity;
    double last_ms = -kInfinity;
    for (const Spike& spike : spikes) {
      first_ms = std::min(first_ms, spike.turn_ms);
      last_ms = std::max(last_ms, spike.turn_ms);
    }
    const double per_ms = 2 * static_cast<double>(spikes.size()) / (last_ms - first_ms + 1e-6);
    const auto bucket = [&](double turn_ms) {
      return static_cast<std::size_t>(static_cast<std::int64_t>((turn_ms - first_ms) * per_ms));
    };
    places_.assign(bucket(last_ms) + 2, 0);
    for (const Spike& spike : spikes) ++places_[bucket(spike.turn_ms) + 1];
    const bool is_crowded = *std::max_element(places_.begin(), places_.end()) > 100;
    std::partial_sum(places_.begin(), places_.end(), places_.begin());
    sorted_.resize(spikes.size());
    for (const Spike& spike : spikes) sorted_[places_[bucket(spike.turn_ms)]++] = spike;

    const auto earlier = [](const Spike& a, const Spike& b) { return a.turn_ms < b.turn_ms; };
    if (is_crowded) std::stable_sort(sorted_.begin(), sorted_.end(), earlier);
    for (std::size_t k = 1; k < sorted_.size(); ++k) {
      for (std::size_t at = k; at > 0 && earlier(sorted_[at], sorted_[at - 1]); --at) {
        std::swap(sorted_[at], sorted_[at - 1]);
      }
    }
    return sorted_;
  }

 private:
  std::vector<std::uint32_t> places_;
  std::vector<Spike> sorted_;
};

}  // namespace

void sum_trace_products(const TraceProducts& rule, const Timing& timing, std::span<const Train> pre,
                        std::span<const Train> post, std::span<double> dw,
                        const Listener& listener) {
  std::array sides{Population(rule, timing, Side::pre, pre, post.size()),
                   Population(rule, timing, Side::post, post, pre.size())};
  std::vector<Spike> spikes;
  Sorter sorter;
  for (double end_ms = 0; end_ms < kInfinity;) {
    end_ms = std::min(sides[0].window_end_ms(), sides[1].window_end_ms());
    spikes.clear();
    sides[0].take_until(end_ms, sides[1], spikes);
    sides[1].take_until(end_ms, sides[0], spikes);
    for (const Spike& spike : sorter.sort(spikes)) {
      sides[spike.side].fire(spike, sides[1 - spike.side]);
    }
    if (listener.poll) listener.poll();
  }
  for (std::size_t i = 0; i < pre.size(); ++i) {
    for (std::size_t j = 0; j < post.size(); ++j) {
      dw[i * post.size() + j] = sides[0].sum(i, j) + sides[1].sum(j, i);
    }
  }
}

}  // namespace hebbline::HEBBLINE_ISA
