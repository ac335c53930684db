#include "rules/equations/interpreted.hpp"
#include "rules/kit/flow.hpp"
#include "rules/kit/row_cursors.hpp"

namespace hebbline::HEBBLINE_ISA {
namespace {

using equations::Code;
using equations::Slot;

class ExactEquations final : public Interpreted {
 public:
  using Interpreted::Interpreted;

  LaneSet play(const Events& events, LaneSet lanes) override {
    begin_fresh();
    Narrow* const gap = machine_[code_.span];
    LaneSet own = lanes;
    for (std::size_t row = 0; (own &= lanes_above<kMostLanes>(events.rows.data(), row)) != 0;
         ++row) {
      const VectorRange range(own);
      range.each([&](std::size_t v) {
        gap[v] =
            select(mask_in(own, v), Narrow::load(&events.gap_ms[row][v * kVectorWidth]), Narrow(0));
      });
      decay(range);
      finish_row(own, events.pre[row], events.post[row],
                 events.size != nullptr ? events.size[row].data() : nullptr);
      if (events.reward != nullptr) handle(equations::on_reward, events.reward[row] & own);
      if (events.late_post != nullptr) handle(equations::on_late_post, events.late_post[row] & own);
    }
    return lanes;
  }

  void play_shared(const SharedEvents& shared, LaneSet lanes) override {
    begin_fresh();
    if (!tabulate(shared, lanes)) return Synapses::play_shared(shared, lanes);
    const VectorRange range(lanes);
    for (std::size_t row = 0; row < shared.rows; ++row) {
      for (std::size_t k = 0; k < table_.size(); ++k) {
        const Narrow decay = table_[k][row];
        for (const Slot variable : code_.decays[k].variables) {
          Narrow* const x = machine_[variable];
          range.each([&](std::size_t v) { x[v] *= decay; });
        }
      }
      if (!code_.elapse.commit.empty()) fill(code_.span, shared.gap_ms[row], lanes);
      finish_row(lanes, shared.pre[row], shared.post[row]);
    }
  }

 private:
  [[nodiscard]] std::unique_ptr<Interpreted> copy() const override {
    return std::make_unique<ExactEquations>(*this);
  }

  void wait(LaneSet lanes, double ms) override {
    fill(code_.span, ms, lanes);
    decay(VectorRange(lanes));
    finish_row(lanes, 0, 0);
  }

  HEBBLINE_INLINE void decay(const VectorRange& range) {
    const Narrow* const gap = machine_[code_.span];
    for (const equations::Decay& each : code_.decays) {
      const Narrow* const rate = machine_[each.rate];
      for (const Slot variable : each.variables) {
        Narrow* const x = machine_[variable];
        range.each([&](std::size_t v) { x[v] *= exp2(gap[v] * rate[v]); });
      }
    }
  }

  void finish_row(LaneSet lanes, LaneSet pre, LaneSet post, const double* sizes = nullptr) {
    if (!code_.elapse.commit.empty()) {
      if (!code_.elapse.draws.empty()) draw(code_.elapse, lanes);
      machine_.run(code_.elapse, lanes);
    }
    handle(equations::on_pre, pre & lanes, sizes);
    handle(equations::on_post, post & lanes);
  }

  /// Works out each row's decays once, if all the lanes have the same rates.
  bool tabulate(const SharedEvents& shared, LaneSet lanes) {
    if (lanes != first_lanes(static_cast<std::size_t>(std::popcount(lanes)))) return false;
    for (std::size_t k = 0; k < table_.size(); ++k) {
      const Narrow* const rates = machine_[code_.decays[k].rate];
      const double rate = rates[0][0];
      if (lanes_where(lanes, [&](std::size_t v) { return rates[v] == rate; }) != lanes)
        return false;
      for (std::size_t row = 0; row < Events::kRows; row += kVectorWidth) {
        exp2(Narrow::load(&shared.gap_ms[row]) * rate).store(&table_[k][row]);
      }
    }
    return true;
  }

  std::vector<std::array<double, Events::kRows>> table_{code_.decays.size()};
};

class SteppedEquations final : public Interpreted {
 public:
  using Interpreted::Interpreted;

  void start(std::size_t lane, const Start& start) override {
    Interpreted::start(lane, start);
    Clock fresh;
    fresh.control.begin(start, 0);
    copy_into_lane<Narrow>(clocks_[lane / kVectorWidth], lane % kVectorWidth, fresh);
    machine_.at(code_.tolerance, lane) = fresh.control.tolerance[0];
    unopened_ |= only_lane(lane);
    cursors_.restart(lane);
  }

  LaneSet play(const Events& events, LaneSet lanes) override {
    begin_fresh();
    restart_steps(unopened_);
    unopened_ = 0;
    return lanes == 0 ? 0 : cursors_.play(*this, events, 0, lanes);
  }

  // What RowCursors asks for.

  void begin_gap(std::size_t lane, const Gap& gap) {
    Clock& clock = clocks_[lane / kVectorWidth];
    clock.left_ms[lane % kVectorWidth] = gap.ms;
    // Noise takes many steps without being stuck.
    clock.attempts_left[lane % kVectorWidth] = code_.elapse.draws.empty() ? 1e6 : 1e8;
    const auto head_for = [&](const std::optional<Code::Voltage>& voltage, double end_mv) {
      if (!voltage) return;
      machine_.at(voltage->slope, lane) =
          std::isnan(end_mv) ? 0 : (end_mv - machine_.at(voltage->mv, lane)) / gap.ms;
    };
    head_for(code_.voltages[0], gap.end_mv);
    head_for(code_.voltages[1], gap.late_mv);
  }

  [[nodiscard]] LaneSet arrived() const {
    return failed_ | lanes_where(first_lanes(lanes()),
                                 [&](std::size_t v) { return clocks_[v].left_ms <= 0; });
  }

  void pre(LaneSet lanes, const double* sizes) { happen(equations::on_pre, lanes, sizes); }
  void post(LaneSet lanes) { happen(equations::on_post, lanes); }
  void reward(LaneSet lanes) { happen(equations::on_reward, lanes); }
  void late_post(LaneSet lanes) { happen(equations::on_late_post, lanes); }

  void step(LaneSet lanes) {
    VectorRange(lanes).each([&](std::size_t v) {
      machine_[code_.span][v] = min(clocks_[v].control.step_ms, clocks_[v].left_ms);
    });
    if (!code_.elapse.draws.empty()) draw(code_.elapse, lanes);
    machine_.execute(code_.elapse.compute, lanes);
    const Narrow* const length_ms = machine_[code_.elapse.outputs[0]];
    const Narrow* const error = machine_[code_.elapse.outputs[1]];
    const LaneSet accepted = lanes_where(lanes, [&](std::size_t v) {
      Clock& clock = clocks_[v];
      const Mask<Narrow> own = mask_in(lanes, v);
      const Narrow h = select(own, length_ms[v], Narrow(0));
      const Mask<Narrow> is_good = clock.control.judge(h, error[v]);
      where(is_good, clock.left_ms) -= h;
      where(own, clock.attempts_left) -= 1;
      const Mask<Narrow> is_stuck =
          clock.control.has_failed() | (clock.attempts_left < 0) | !(h > 0);
      failed_ |= (own & is_stuck).lanes() << (v * kVectorWidth);
      return is_good;
    });
    machine_.execute(code_.elapse.commit, accepted);
  }

 private:
  struct Clock {
    StepControl<Narrow> control;
    /// What is left of the current row's gap, and of the steps that may be tried in it.
    Narrow left_ms = 0, attempts_left = 0;
  };

  [[nodiscard]] std::unique_ptr<Interpreted> copy() const override {
    auto made = std::make_unique<SteppedEquations>(*this);
    // A drive that never ends would use up any number of steps.
    for (Clock& clock : made->clocks_) clock.attempts_left = 5e4;
    for (const auto& voltage : code_.voltages) {
      if (voltage) made->fill(voltage->slope, 0, first_lanes(lanes()));
    }
    return made;
  }

  void wait(LaneSet lanes, double ms) override {
    for (Clock& clock : clocks_) clock.left_ms = ms;
    while ((lanes &= ~arrived()) != 0) step(lanes);
  }

  void happen(equations::Event event, LaneSet lanes, const double* sizes = nullptr) {
    handle(event, lanes, sizes);
    restart_steps(lanes);
  }

  /// Steps after a spike do not depend on those before it, so a settled motif repeats exactly.
  void restart_steps(LaneSet lanes) {
    const Narrow* const opening_ms = machine_[code_.begin.outputs[0]];
    VectorRange(lanes).each([&](std::size_t v) {
      StepControl<Narrow>& control = clocks_[v].control;
      control.restart(mask_in(lanes, v));
      where(mask_in(lanes, v), control.step_ms) = opening_ms[v];
    });
  }

  std::vector<Clock> clocks_{machine_.vectors()};
  RowCursors cursors_;
  LaneSet unopened_ = 0;
};

}  // namespace

std::unique_ptr<Synapses> equation_synapses(const Code& code, equations::Doubts& doubts,
                                            std::size_t lanes) {
  if (!code.is_stepped)
    return std::make_unique<ExactEquations>(code, doubts, lanes == 0 ? kMostLanes : lanes);
  return std::make_unique<SteppedEquations>(code, doubts, lanes == 0 ? kMostLanes / 2 : lanes);
}

std::vector<double> fixed_slots(const equations::Frame& frame, std::span<const double> parameters) {
  Machine machine(frame, 1);
  for (Slot slot = 0; slot < frame.parameters; ++slot) machine[slot][0] = parameters[slot];
  machine.execute(frame.fixed, 1);
  std::vector<double> values(frame.slots);
  for (Slot slot = 0; slot < frame.slots; ++slot) values[slot] = machine.at(slot, 0);
  return values;
}

}  // namespace hebbline::HEBBLINE_ISA
