#pragma once

// Cuts the pairs of a recording into parts, the same way on every machine. Checkpoints and shards
// rest on the cuts, and on the costs that they follow.

#include "analysis/pairs/changes.hpp"

namespace hebbline {

/// Some presynaptic units with some postsynaptic ones, under one rule in one epoch.
struct Group {
  std::size_t rule, epoch;
  UnitList pre, post;
  /// For one version of the spikes.
  double cost_ns;
  /// In place of the two lists.
  std::span<const UnitPair> listed = {};

  [[nodiscard]] std::vector<UnitPair> pairs() const;
};

/// In the order of the rows, with all postsynaptic units in each. There are at least `wanted` for
/// a rule and epoch if there are as many presynaptic units.
std::vector<Group> groups_of(const Selection& selection, std::span<const Changes> rules,
                             std::size_t wanted);

/// For a list of pairs, which must outlive them. Even an empty one makes a group.
std::vector<Group> groups_of(std::span<const UnitPair> pairs, std::span<const Epoch> epochs,
                             std::span<const Changes> rules, std::size_t wanted);

/// Cuts up those groups in which a single presynaptic unit has too many rows to hold at once.
std::vector<Group> with_few_rows(std::span<const Group> groups, std::span<const Epoch> epochs);

}  // namespace hebbline
