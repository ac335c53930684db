#include "analysis/pairs/groups.hpp"

#include <algorithm>

#include "engine/division.hpp"

namespace hebbline {
namespace {

constexpr std::size_t kMostRowsInPart = std::size_t{1} << 16U;
constexpr double kPartNs = 5e8;

template <class Item>
std::span<Item> piece_of(std::span<Item> units, std::size_t k, std::size_t count) {
  const std::size_t first = k * units.size() / count;
  return units.subspan(first, (k + 1) * units.size() / count - first);
}

}  // namespace

std::vector<UnitPair> Group::pairs() const {
  std::vector<UnitPair> distinct(listed.begin(), listed.end());
  distinct.reserve(pre.size() * post.size());
  for (const Unit* const from : pre) {
    for (const Unit* const to : post) {
      if (from != to) distinct.push_back({from, to});
    }
  }
  return distinct;
}

std::vector<Group> groups_of(const Selection& selection, std::span<const Changes> rules,
                             std::size_t wanted) {
  const UnitList pre = selection.pre;
  const auto posts = static_cast<double>(selection.post.size());
  std::vector<Group> groups;
  for (std::size_t rule = 0; rule < rules.size(); ++rule) {
    for (std::size_t epoch = 0; epoch < selection.epochs.size(); ++epoch) {
      const auto mean_spikes = [&](UnitList units) {
        return static_cast<double>(count_spikes(units, selection.epochs[epoch].intervals)) /
               static_cast<double>(units.size());
      };
      const auto bins = static_cast<double>(selection.epochs[epoch].bin_ends_ms.size());
      const double spikes = mean_spikes(pre) + mean_spikes(selection.post);
      const double unit_ns = posts * rules[rule].cost_ns(spikes, bins > 1);
      // Each group goes through all postsynaptic spikes, so it should have several units to show.
      const double fewest = bins == 1 && has_unit_traces(rules[rule].rule()) ? 128 : 16;
      const double most = static_cast<double>(kMostRowsInPart) / (posts * bins);
      const double size = std::max(1.0, std::min(std::max(kPartNs / unit_ns, fewest), most));
      // An even number, since with few groups an odd one leaves every second thread idle at the
      // end.
      const std::size_t needed = pieces_of(pre.size(), static_cast<std::size_t>(size));
      const std::size_t even = needed > 1 ? needed + needed % 2 : needed;
      const std::size_t count = std::min(std::max(even, wanted), pre.size());
      for (std::size_t k = 0; k < count; ++k) {
        const UnitList own = piece_of(pre, k, count);
        groups.push_back(
            {rule, epoch, own, selection.post, unit_ns * static_cast<double>(own.size())});
      }
    }
  }
  return groups;
}

std::vector<Group> groups_of(std::span<const UnitPair> pairs, std::span<const Epoch> epochs,
                             std::span<const Changes> rules, std::size_t wanted) {
  std::vector<Group> groups;
  for (std::size_t rule = 0; rule < rules.size(); ++rule) {
    for (std::size_t epoch = 0; epoch < epochs.size(); ++epoch) {
      const std::size_t bins = epochs[epoch].bin_ends_ms.size();
      const std::size_t size = std::clamp<std::size_t>(kMostRowsInPart / bins, 1, 2 * kMostLanes);
      const std::size_t count = std::max({static_cast<std::size_t>(pieces_of(pairs.size(), size)),
                                          std::min(wanted, pairs.size()), std::size_t{1}});
      for (std::size_t k = 0; k < count; ++k) {
        Group& group =
            groups.emplace_back(Group{rule, epoch, {}, {}, 1, piece_of(pairs, k, count)});
        for (const auto& [pre, post] : group.listed) {
          const std::size_t spikes = count_spikes(std::array{pre, post}, epochs[epoch].intervals);
          group.cost_ns += rules[rule].cost_ns(static_cast<double>(spikes), true);
        }
      }
    }
  }
  return groups;
}

std::vector<Group> with_few_rows(std::span<const Group> groups, std::span<const Epoch> epochs) {
  std::vector<Group> smaller;
  for (const Group& group : groups) {
    const std::size_t rows = group.post.size() * epochs[group.epoch].bin_ends_ms.size();
    const std::size_t count =
        std::min<std::size_t>(pieces_of(rows, 4 * kMostRowsInPart), group.post.size());
    for (std::size_t k = 0; k < count; ++k) {
      smaller.push_back({group.rule, group.epoch, group.pre, piece_of(group.post, k, count),
                         group.cost_ns / static_cast<double>(count)});
    }
  }
  return smaller;
}

}  // namespace hebbline
