#pragma once

#include "rules/synapses.hpp"

namespace hebbline {

/// A stretch of one lane, and the voltages at its end; those are NaN unless they are supplied.
struct Gap {
  double ms;
  double end_mv = kMissing, late_mv = kMissing;
};

/// Each lane's own place in the events, so that none waits for another's spikes.
class RowCursors {
 public:
  void restart(std::size_t lane) {
    next_row_[lane] = 0;
    pre_due_ &= ~only_lane(lane);
    post_due_ &= ~only_lane(lane);
    reward_due_ &= ~only_lane(lane);
    late_post_due_ &= ~only_lane(lane);
    size_[lane] = 1;
  }

  /// Plays until some lanes have no rows left, and returns those. The group holds the lanes from
  /// `first` on, and counts them from 0, as does `own`. It has
  ///   begin_gap(lane, gap)
  ///   step(lanes)                moves these some way through their gaps
  ///   arrived()                  the lanes that are at the end of theirs
  ///   pre(lanes, sizes), post(lanes), and perhaps reward(lanes) and late_post(lanes)
  template <class Group>
  LaneSet play(Group& group, const Events& events, std::size_t first, LaneSet own) {
    LaneSet finished = 0;
    while (true) {
      while (const LaneSet arrived = group.arrived() & own) {
        if (const LaneSet pre = (pre_due_ >> first) & arrived) group.pre(pre, &size_[first]);
        if (const LaneSet post = (post_due_ >> first) & arrived) group.post(post);
        if constexpr (requires { group.reward(arrived); }) {
          if (const LaneSet reward = (reward_due_ >> first) & arrived) group.reward(reward);
          reward_due_ &= ~(arrived << first);
        }
        if constexpr (requires { group.late_post(arrived); }) {
          if (const LaneSet late = (late_post_due_ >> first) & arrived) group.late_post(late);
          late_post_due_ &= ~(arrived << first);
        }
        pre_due_ &= ~(arrived << first);
        post_due_ &= ~(arrived << first);
        for_each_lane(arrived, [&](std::size_t i) {
          if (!fetch(group, events, first, i)) finished |= only_lane(i);
        });
        own &= ~finished;
      }
      if (finished != 0) return finished << first;
      group.step(own);
    }
  }

 private:
  /// Moves a lane on to its next row, or returns false if it has none.
  template <class Group>
  bool fetch(Group& group, const Events& events, std::size_t first, std::size_t i) {
    const std::size_t lane = first + i;
    const std::size_t row = next_row_[lane]++;
    if (row == events.rows[lane]) {
      next_row_[lane] = 0;
      return false;
    }
    Gap gap{events.gap_ms[row][lane]};
    if (events.site_mv != nullptr && gap.ms > 0) gap.end_mv = events.site_mv[row][lane];
    if (events.late_mv != nullptr && gap.ms > 0) gap.late_mv = events.late_mv[row][lane];
    group.begin_gap(i, gap);
    if (events.size != nullptr) size_[lane] = events.size[row][lane];
    if (events.reward != nullptr) reward_due_ |= events.reward[row] & only_lane(lane);
    if (events.late_post != nullptr) late_post_due_ |= events.late_post[row] & only_lane(lane);
    pre_due_ |= events.pre[row] & only_lane(lane);
    post_due_ |= events.post[row] & only_lane(lane);
    return true;
  }

  LaneRow size_{};
  std::array<std::uint8_t, kMostLanes> next_row_{};
  LaneSet pre_due_ = 0, post_due_ = 0, reward_due_ = 0, late_post_due_ = 0;
};

}  // namespace hebbline
