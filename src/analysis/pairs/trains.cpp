#include "analysis/pairs/trains.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <unordered_map>

namespace hebbline {
namespace {

/// FNV-1a, since std::hash differs between platforms.
std::uint64_t stream_of(const Unit& unit) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char byte : unit.id) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
  return random_stream(Purpose::analysis, (hash ^ (hash >> 56U)) & first_lanes(56));
}

/// Interval jitter. Unlike a shift around each spike it makes the recording one more surrogate if
/// there is no finer timing, and so an exact test (Amarasingham et al. 2012).
void add_jittered(const Unit& unit, const TimeSpan& interval, double window_ms, RandomKey key,
                  std::vector<double>& times_ms) {
  const std::uint64_t stream = stream_of(unit);
  const Train train = within(unit.times_ms, interval);
  std::array<double, 2> draws{};
  std::ptrdiff_t in_window = 0;
  for (const double& time_ms : train) {
    const auto index = static_cast<std::uint64_t>(&time_ms - unit.times_ms.data());
    if (index % 2 == 0 || &time_ms == train.data()) draws = uniform_pair(key, stream, index / 2);
    const auto [window, from_ms, to_ms] = JitterWindow(time_ms, window_ms, interval);
    times_ms.push_back(from_ms + draws[index % 2] * (to_ms - from_ms));
    ++in_window;
    if (&time_ms != &train.back() && std::floor((&time_ms)[1] / window_ms) == window) continue;
    if (in_window > 1) std::sort(times_ms.end() - in_window, times_ms.end());
    in_window = 0;
  }
}

/// For each unit, the first one met that was observed at the same times; null for throughout.
class ObservedAlike {
 public:
  const Unit* operator()(const Unit* unit) {
    if (!unit->observed) return nullptr;
    const auto [entry, is_new] = known_.try_emplace(unit);
    if (is_new) {
      std::vector<double> edges;
      for (const TimeSpan& time : *unit->observed) {
        edges.insert(edges.end(), {time.start_ms, time.stop_ms});
      }
      entry->second = first_with_.try_emplace(edges, unit).first->second;
    }
    return entry->second;
  }

 private:
  std::unordered_map<const Unit*, const Unit*> known_;
  std::map<std::vector<double>, const Unit*> first_with_;
};

/// Adds the unit to the list, unless it is there. `places` may hold stale ones, of other lists.
std::size_t place_among(std::vector<const Unit*>& list, const Unit* unit,
                        std::unordered_map<const Unit*, std::size_t>& places) {
  if (!list.empty() && list.back() == unit) return list.size() - 1;
  std::size_t& place = places[unit];
  if (place >= list.size() || list[place] != unit) {
    place = list.size();
    list.push_back(unit);
  }
  return place;
}

}  // namespace

Train within(Train train, const TimeSpan& interval) {
  const auto first = std::lower_bound(train.begin(), train.end(), interval.start_ms);
  return {first, std::lower_bound(first, train.end(), interval.stop_ms)};
}

double just_before(double time_ms) {
  return std::nextafter(time_ms - 2 * same_time_ms(time_ms), -kInfinity);
}

std::vector<Patch> patches_of(std::span<const UnitPair> pairs, const TimeSpans& time) {
  std::vector<Patch> patches;
  ObservedAlike alike;
  std::map<std::pair<const Unit*, const Unit*>, std::size_t> patch_of;
  for (std::size_t index = 0; index < pairs.size(); ++index) {
    const auto [pre, post] = pairs[index];
    const auto [entry, is_new] = patch_of.try_emplace({alike(pre), alike(post)}, patches.size());
    if (is_new) patches.push_back({while_observed(*pre, while_observed(*post, time))});
    patches[entry->second].members.push_back({0, 0, index});
  }
  std::unordered_map<const Unit*, std::size_t> pre_places;
  std::unordered_map<const Unit*, std::size_t> post_places;
  for (Patch& patch : patches) {
    for (Patch::Member& member : patch.members) {
      member.pre = place_among(patch.pre, pairs[member.index].pre, pre_places);
      member.post = place_among(patch.post, pairs[member.index].post, post_places);
    }
  }
  return patches;
}

JitterWindow::JitterWindow(double time_ms, double width_ms, const TimeSpan& interval)
    : number(std::floor(time_ms / width_ms)),
      from_ms(std::max(number * width_ms, interval.start_ms)),
      to_ms(std::min((number + 1) * width_ms, interval.stop_ms)) {}

Trains::Trains(UnitList units, const TimeSpans& time) {
  for (const Unit* const unit : units) {
    trains_.push_back(time.size() == 1
                          ? within(unit->times_ms, time.front())
                          : Train(owned_.emplace_back(spikes_within(unit->times_ms, time))));
  }
}

Trains::Trains(UnitList units, const TimeSpans& time, double window_ms, RandomKey key) {
  for (const Unit* const unit : units) {
    std::vector<double>& times_ms = owned_.emplace_back();
    times_ms.reserve(count_spikes({&unit, 1}, time));
    for (const TimeSpan& interval : time) add_jittered(*unit, interval, window_ms, key, times_ms);
    trains_.emplace_back(times_ms);
  }
}

std::size_t count_spikes(UnitList units, const TimeSpans& time) {
  std::size_t count = 0;
  for (const Unit* const unit : units) {
    for (const TimeSpan& interval : time) count += within(unit->times_ms, interval).size();
  }
  return count;
}

}  // namespace hebbline
