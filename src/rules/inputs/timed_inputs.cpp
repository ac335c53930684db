#include "rules/inputs/timed_inputs.hpp"

#include <algorithm>
#include <deque>

#include "rules/inputs/supplier.hpp"

namespace hebbline {
namespace {

/// A place in a voltage trace, which only moves forward.
struct TraceCursor {
  double delay_ms = 0;
  /// The first sample that is still to come.
  std::size_t next = 0;

  [[nodiscard]] double next_ms(const VoltageTrace& trace) const {
    return next < trace.time_ms.size() ? trace.time_ms[next] + delay_ms : kInfinity;
  }

  double move_to(const VoltageTrace& trace, double now_ms) {
    while (!is_before(now_ms, next_ms(trace))) ++next;
    if (next == 0) return trace.mv.front();
    if (next == trace.mv.size()) return trace.mv.back();
    const double from_ms = trace.time_ms[next - 1];
    const double share = (now_ms - delay_ms - from_ms) / (trace.time_ms[next] - from_ms);
    return std::lerp(trace.mv[next - 1], trace.mv[next], std::max(share, 0.0));
  }
};

/// One lane's clock, and what is still to come in it.
struct Agenda {
  double now_ms = 0;
  /// What is left of the row that is being cut, and the spikes at its end.
  double left_ms = 0;
  bool is_pre = false, is_post = false;
  std::size_t next_row = 0;

  /// The latest first.
  std::vector<double> reward_ms;
  std::deque<double> late_post_ms;
  double lookback_ms = kMissing;
  std::shared_ptr<const VoltageTrace> recorded;
  /// A cell's voltage, as far back as the rule looks.
  VoltageTrace heard;
  TraceCursor prompt, late;
  double earlier_past = kMissing;

  [[nodiscard]] const VoltageTrace& voltage() const { return recorded ? *recorded : heard; }
  [[nodiscard]] bool looks_back() const { return !std::isnan(lookback_ms); }
  [[nodiscard]] double next_reward_ms() const {
    return reward_ms.empty() ? kInfinity : reward_ms.back();
  }
  [[nodiscard]] double next_late_post_ms() const {
    return late_post_ms.empty() ? kInfinity : late_post_ms.front();
  }
  [[nodiscard]] double next_ms() const {
    return std::min({next_reward_ms(), next_late_post_ms(), prompt.next_ms(voltage()),
                     looks_back() ? late.next_ms(voltage()) : kInfinity});
  }
  [[nodiscard]] bool is_waiting() const {
    return left_ms == 0 && !is_pre && !is_post && is_before(now_ms, next_ms());
  }

  void hear(double time_ms, double mv) {
    if (const std::size_t old = looks_back() ? late.next : prompt.next; old > 1024) {
      const auto count = static_cast<std::ptrdiff_t>(old - 1);
      heard.time_ms.erase(heard.time_ms.begin(), heard.time_ms.begin() + count);
      heard.mv.erase(heard.mv.begin(), heard.mv.begin() + count);
      prompt.next -= old - 1;
      late.next = 1;
    }
    heard.time_ms.push_back(time_ms);
    heard.mv.push_back(mv);
  }

  /// A sum of what the rule has yet to look back on, which repeats once the spikes do.
  [[nodiscard]] double past() const {
    double sum = 0;
    for (const double time_ms : late_post_ms) sum += 1 + time_ms - now_ms;
    for (std::size_t k = late.next; looks_back() && k < heard.mv.size(); ++k) sum += heard.mv[k];
    return sum;
  }
};

class TimedInputs final : public Supplier {
 public:
  using Supplier::Supplier;

  void start(std::size_t lane, const Start& start) override {
    const RuleSetup& setup = *start.setup;
    Agenda& agenda = agendas_[lane] = {};
    agenda.now_ms = std::min(start.clock_ms, setup.timing.first_input_ms);
    agenda.left_ms = start.clock_ms - agenda.now_ms;
    agenda.lookback_ms = agenda.late.delay_ms = setup.timing.lookback_ms;
    if (setup.reward_ms) agenda.reward_ms = *setup.reward_ms;
    std::sort(agenda.reward_ms.rbegin(), agenda.reward_ms.rend());
    agenda.recorded = setup.voltage;
    Start first = start;
    if (setup.voltage) first.site_mv = setup.voltage->mv.front();
    if (!setup.voltage && !std::isnan(start.site_mv)) agenda.hear(agenda.now_ms, start.site_mv);
    rule_->start(lane, first);
  }

  LaneSet play(const Events& events, LaneSet lanes) override {
    for_each_lane(lanes, [&](std::size_t lane) { agendas_[lane].next_row = 0; });
    for (LaneSet busy = lanes; busy != 0;) {
      const LaneSet playing = busy;
      for_each_lane(playing, [&](std::size_t lane) {
        if (cut_rows(events, lane) < Events::kRows) busy &= ~only_lane(lane);
      });
      cut_.site_mv = site_mv_.data();
      cut_.late_mv = late_mv_.data();
      cut_.reward = reward_.data();
      cut_.late_post = late_post_.data();
      rule_->play_all(cut_, playing);
    }
    return lanes;
  }

  LaneSet skip_repeats(LaneSet lanes, const LaneRow& period_ms, const LaneRow& times) override {
    LaneSet steady = 0;
    for_each_lane(lanes, [&](std::size_t lane) {
      Agenda& agenda = agendas_[lane];
      const double past = agenda.past();
      const bool repeats = std::abs(past - agenda.earlier_past) < 1e-6;
      if (repeats && agenda.reward_ms.empty() && !agenda.recorded) steady |= only_lane(lane);
      agenda.earlier_past = past;
    });
    return skip_where(steady, lanes, period_ms, times);
  }

 private:
  /// Returns how many rows the lane now has. It has no more to come unless they are all full.
  std::size_t cut_rows(const Events& events, std::size_t lane) {
    Agenda& agenda = agendas_[lane];
    std::size_t row = 0;
    for (; row < Events::kRows; ++row) {
      if (agenda.is_waiting()) {
        if (agenda.next_row == events.rows[lane]) break;
        take_row(events, agenda.next_row++, lane);
      }
      put_row(row, lane);
    }
    cut_.rows[lane] = static_cast<std::uint8_t>(row);
    return row;
  }

  void take_row(const Events& events, std::size_t row, std::size_t lane) {
    Agenda& agenda = agendas_[lane];
    agenda.left_ms = events.gap_ms[row][lane];
    agenda.is_pre = (events.pre[row] & only_lane(lane)) != 0;
    agenda.is_post = (events.post[row] & only_lane(lane)) != 0;
    if (events.site_mv != nullptr && agenda.left_ms > 0) {
      agenda.hear(agenda.now_ms + agenda.left_ms, events.site_mv[row][lane]);
    }
  }

  void put_row(std::size_t row, std::size_t lane) {
    Agenda& agenda = agendas_[lane];
    const double next_ms = agenda.next_ms();
    const bool is_cut = is_before(next_ms, agenda.now_ms + agenda.left_ms);
    const double gap_ms = is_cut ? std::max(next_ms - agenda.now_ms, 0.0) : agenda.left_ms;
    cut_.put(row, lane, gap_ms, !is_cut && agenda.is_pre, !is_cut && agenda.is_post);
    agenda.now_ms += gap_ms;
    agenda.left_ms -= gap_ms;
    if (!is_cut) {
      if (agenda.is_post && agenda.looks_back())
        agenda.late_post_ms.push_back(agenda.now_ms + agenda.lookback_ms);
      agenda.is_pre = agenda.is_post = false;
    }

    const auto mark = [&](LaneSet& lanes, double due_ms) {
      const bool is_due = !is_before(agenda.now_ms, due_ms);
      lanes = is_due ? lanes | only_lane(lane) : lanes & ~only_lane(lane);
      return is_due;
    };
    if (mark(reward_[row], agenda.next_reward_ms())) agenda.reward_ms.pop_back();
    if (mark(late_post_[row], agenda.next_late_post_ms())) agenda.late_post_ms.pop_front();
    const VoltageTrace& voltage = agenda.voltage();
    site_mv_[row][lane] = late_mv_[row][lane] = kMissing;
    if (voltage.mv.empty()) return;
    site_mv_[row][lane] = agenda.prompt.move_to(voltage, agenda.now_ms);
    if (agenda.looks_back()) late_mv_[row][lane] = agenda.late.move_to(voltage, agenda.now_ms);
  }

  Events cut_{};
  std::array<LaneRow, Events::kRows> site_mv_{}, late_mv_{};
  std::array<LaneSet, Events::kRows> reward_{}, late_post_{};
  std::vector<Agenda> agendas_{lanes()};
};

}  // namespace

Dynamics with_timed_inputs(const Dynamics& dynamics) { return behind<TimedInputs>(dynamics); }

}  // namespace hebbline
