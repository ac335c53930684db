#pragma once

// What exact and stepped rules share: a block of lanes as groups that each hold one Model<Real>.
//
// A Model is a struct of Reals, and of nothing else, made from a Start. It has
//   pre(spike, size), post(spike)   update the lanes of a mask; `size` scales what the spike adds
//   weight()                  the running dw
//   observables()             an array, as Rule::observables
// and may have
//   reward(event), late_post(spike)   if it declares those inputs
//   result()                  the dw if the run ends now, where that differs from weight()
//   traces(), totals(), repeat(change, times)
//                             if traces() return to where they were a period ago, every further
//                             period does to totals() what repeat() says

#include <cstring>
#include <optional>

#include "rules/kit/given.hpp"

namespace hebbline::HEBBLINE_ISA {

template <class Model>
concept Repeatable = requires(Model model) {
  model.totals();
};

/// Copies lane 0 of each Real in `from` to one lane of its counterpart in `to`.
template <class Real, class To, class From>
void copy_into_lane(To& to, std::size_t lane, const From& from) {
  static_assert(sizeof(To) == Real::kVectors * sizeof(From), "a model may hold only Reals");
  auto* const target = reinterpret_cast<char*>(&to) + lane * sizeof(double);
  const auto* const source = reinterpret_cast<const char*>(&from);
  for (std::size_t field = 0; field < sizeof(From) / sizeof(Narrow); ++field) {
    std::memcpy(target + field * sizeof(Real), source + field * sizeof(Narrow), sizeof(double));
  }
}

/// A model's traces and totals a period ago.
template <class Model>
struct Snapshot {
  void forget(std::size_t /*lane*/) {}
};

template <Repeatable Model>
struct Snapshot<Model> {
  decltype(std::declval<Model>().traces()) traces{};
  decltype(std::declval<Model>().totals()) totals{};

  void forget(std::size_t lane) { traces[0][lane] = kMissing; }
};

/// `Player` is a Model<Real> with what it takes to play events through it.
template <template <class> class Player, class Real>
class Block : public Synapses {
 public:
  explicit Block(std::size_t lanes) : count_((lanes + Real::kWidth - 1) / Real::kWidth) {}

  [[nodiscard]] std::size_t lanes() const override { return count_ * Real::kWidth; }

  void start(std::size_t lane, const Start& start) override {
    const Player<Narrow> fresh(start);
    if (groups_.empty()) {
      // Idle lanes compute too, so they need sane values.
      groups_.resize(count_);
      for (std::size_t idle = 0; idle < lanes(); ++idle) put(idle, fresh);
    }
    put(lane, fresh);
  }

  LaneSet skip_repeats(LaneSet lanes, const LaneRow& period_ms, const LaneRow& times) override {
    LaneSet skipped = 0;
    if constexpr (Repeatable<Model>) {
      each_group(*this, lanes, [&](Group& group, std::size_t first, LaneSet own) {
        skipped |= skip(group, Mask<Real>::of(own), Real::load(&period_ms[first]),
                        Real::load(&times[first]))
                   << first;
      });
    }
    return skipped;
  }

  void read_weights(LaneSet lanes, LaneRow& dw) const override {
    each_group(*this, lanes, [&](const Group& group, std::size_t first, LaneSet) {
      group.player.model.weight().store(&dw[first]);
    });
  }

  void read_results(LaneSet lanes, LaneRow& dw) const override {
    if constexpr (requires(Model model) { model.result(); }) {
      each_group(*this, lanes, [&](const Group& group, std::size_t first, LaneSet) {
        group.player.model.result().store(&dw[first]);
      });
    } else {
      read_weights(lanes, dw);
    }
  }

  void observe(LaneSet lanes, std::span<LaneRow> quantities) const override {
    each_group(*this, lanes, [&](const Group& group, std::size_t first, LaneSet) {
      const auto values = group.player.model.observables();
      for (std::size_t k = 0; k < values.size(); ++k) values[k].store(&quantities[k][first]);
    });
  }

 protected:
  void save_groups() { saved_ = groups_; }
  void restore_groups() { groups_ = saved_; }

  /// Calls body(player, first lane, its own lanes from bit 0) for each group with work.
  template <class Body>
  void each_player(LaneSet lanes, const Body& body) {
    each_group(*this, lanes, [&](Group& group, std::size_t first, LaneSet own) {
      body(group.player, first, own);
    });
  }

 private:
  using Model = decltype(Player<Real>::model);

  /// The player is filled lane by lane, so its constructor is compiled for one vector only.
  struct Group {
    union {
      Player<Real> player;
    };
    Snapshot<Model> before;

    Group() {}  // NOLINT(modernize-use-equals-default)
  };

  template <class Self, class Body>
  static void each_group(Self& self, LaneSet lanes, const Body& body) {
    for (std::size_t index = 0; index < self.groups_.size(); ++index) {
      const std::size_t first = index * Real::kWidth;
      const LaneSet own = (lanes >> first) & first_lanes(Real::kWidth);
      if (own != 0) body(self.groups_[index], first, own);
    }
  }

  void put(std::size_t lane, const Player<Narrow>& fresh) {
    Group& group = groups_[lane / Real::kWidth];
    copy_into_lane<Real>(group.player, lane % Real::kWidth, fresh);
    group.before.forget(lane % Real::kWidth);
  }

  static LaneSet skip(Group& group, const Mask<Real>& asked, const Real& period_ms,
                      const Real& times) {
    Model& model = group.player.model;
    const auto traces = model.traces();
    Real moved = 0;
    for (std::size_t k = 0; k < traces.size(); ++k) {
      moved += abs(traces[k] - group.before.traces[k]);
      where(asked, group.before.traces[k]) = traces[k];
    }
    const Mask<Real> settled = asked & group.player.has_settled(asked, moved, period_ms, times);
    auto change = model.totals();
    for (std::size_t k = 0; k < change.size(); ++k) {
      const Real now = change[k];
      change[k] = select(settled, now - group.before.totals[k], Real(0));
      where(asked, group.before.totals[k]) = now;
    }
    if (any(settled)) model.repeat(change, select(settled, times, Real(0)));
    return settled.lanes();
  }

  std::size_t count_;
  std::vector<Group> groups_, saved_;
};

/// A single vector where that holds the lanes, since a lone simulation should not pay for four.
template <template <class> class Kind>
std::unique_ptr<Synapses> make_block(std::size_t lanes) {
  if (lanes <= Narrow::kWidth) return std::make_unique<Kind<Narrow>>(lanes);
  return std::make_unique<Kind<Wide>>(lanes);
}

}  // namespace hebbline::HEBBLINE_ISA
