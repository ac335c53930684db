#include "rules/equations/machine.hpp"
#include "rules/kit/block.hpp"
#include "rules/kit/flow.hpp"
#include "rules/kit/row_cursors.hpp"

namespace hebbline::HEBBLINE_ISA {
namespace {

using equations::Code;
using equations::Program;
using equations::Slot;

/// What exact and stepped rules share.
class Interpreted : public Synapses {
 public:
  Interpreted(const Code& code, std::size_t lanes) : code_(code), machine_(code.frame, lanes) {}

  [[nodiscard]] std::size_t lanes() const override { return machine_.vectors() * kVectorWidth; }

  void start(std::size_t lane, const Start& start) override {
    for (Slot slot = 0; slot < code_.frame.parameters; ++slot) {
      machine_.at(slot, lane) = start.values[slot];
    }
    machine_.at(code_.accuracy, lane) = start.accuracy;
    machine_.at(code_.site_mv, lane) = start.site_mv;
    fresh_ |= only_lane(lane);
    failed_ &= ~only_lane(lane);
  }

  LaneSet skip_repeats(LaneSet lanes, const LaneRow& /*period_ms*/, const LaneRow& times) override {
    begin_fresh();
    VectorRange(lanes).each(
        [&](std::size_t v) { machine_[code_.span][v] = Narrow::load(&times[v * kVectorWidth]); });
    machine_.run(code_.skip, lanes);
    const Narrow* const has_skipped = machine_[code_.skip.outputs[0]];
    return lanes &
           (failed_ | lanes_where(lanes, [&](std::size_t v) { return has_skipped[v] == 1; }));
  }

  void read_weights(LaneSet lanes, LaneRow& dw) const override {
    read(code_.weight, lanes, {&dw, 1});
    for_each_lane(lanes & failed_, [&](std::size_t lane) { dw[lane] = kMissing; });
  }

  void read_results(LaneSet lanes, LaneRow& dw) const override { read_weights(lanes, dw); }

  void observe(LaneSet lanes, std::span<LaneRow> quantities) const override {
    read(code_.observe, lanes, quantities);
  }

 protected:
  /// Lanes that were started together are set up together, when they are first needed.
  void begin_fresh() const {
    if (fresh_ == 0) return;
    machine_.execute(code_.frame.fixed, fresh_);
    machine_.run(code_.begin, fresh_);
    fresh_ = 0;
  }

  template <class Test>
  static LaneSet lanes_where(LaneSet among, const Test& test) {
    LaneSet found = 0;
    VectorRange(among).each([&](std::size_t v) { found |= test(v).lanes() << (v * kVectorWidth); });
    return found & among;
  }

  const Code& code_;
  mutable Machine machine_;
  /// Lanes whose equations could not be integrated.
  LaneSet failed_ = 0;

 private:
  void read(const Program& program, LaneSet lanes, std::span<LaneRow> rows) const {
    begin_fresh();
    machine_.execute(program.compute, lanes);
    for (std::size_t k = 0; k < program.outputs.size(); ++k) {
      VectorRange(lanes).each([&](std::size_t v) {
        machine_[program.outputs[k]][v].store(&rows[k][v * kVectorWidth]);
      });
    }
  }

  mutable LaneSet fresh_ = 0;
};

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
      for (const auto& [slot, variables] : code_.decays) {
        const Narrow* const rate = machine_[slot];
        for (const Slot variable : variables) {
          Narrow* const x = machine_[variable];
          range.each([&](std::size_t v) { x[v] *= exp2(gap[v] * rate[v]); });
        }
      }
      finish_row(own, events.pre[row], events.post[row]);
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
      if (!code_.elapse.commit.empty()) {
        range.each([&](std::size_t v) { machine_[code_.span][v] = shared.gap_ms[row]; });
      }
      finish_row(lanes, shared.pre[row], shared.post[row]);
    }
  }

 private:
  void finish_row(LaneSet lanes, LaneSet pre, LaneSet post) {
    if (!code_.elapse.commit.empty()) machine_.run(code_.elapse, lanes);
    if ((pre & lanes) != 0) machine_.run(code_.pre, pre & lanes);
    if ((post & lanes) != 0) machine_.run(code_.post, post & lanes);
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
    clock.attempts[lane % kVectorWidth] = 0;
    if (!code_.voltage) return;
    machine_.at(code_.voltage->slope, lane) =
        std::isnan(gap.end_mv) ? 0 : (gap.end_mv - machine_.at(code_.voltage->mv, lane)) / gap.ms;
  }

  [[nodiscard]] LaneSet arrived() const {
    return failed_ | lanes_where(first_lanes(lanes()),
                                 [&](std::size_t v) { return clocks_[v].left_ms <= 0; });
  }

  void pre(LaneSet lanes, const double* /*sizes*/) { spike(code_.pre, lanes); }
  void post(LaneSet lanes) { spike(code_.post, lanes); }

  void step(LaneSet lanes) {
    VectorRange(lanes).each([&](std::size_t v) {
      machine_[code_.span][v] = min(clocks_[v].control.step_ms, clocks_[v].left_ms);
    });
    machine_.execute(code_.elapse.compute, lanes);
    const Narrow* const length_ms = machine_[code_.elapse.outputs[0]];
    const Narrow* const error = machine_[code_.elapse.outputs[1]];
    const LaneSet accepted = lanes_where(lanes, [&](std::size_t v) {
      Clock& clock = clocks_[v];
      const Mask<Narrow> own = mask_in(lanes, v);
      const Narrow h = select(own, length_ms[v], Narrow(0));
      const Mask<Narrow> is_good = clock.control.judge(h, error[v]);
      where(is_good, clock.left_ms) -= h;
      where(own, clock.attempts) += 1;
      const Mask<Narrow> is_stuck = clock.control.has_failed() | (clock.attempts > 1e6) | !(h > 0);
      failed_ |= (own & is_stuck).lanes() << (v * kVectorWidth);
      return is_good;
    });
    machine_.execute(code_.elapse.commit, accepted);
  }

 private:
  struct Clock {
    StepControl<Narrow> control;
    /// What is left of the current row's gap, and the steps tried in it.
    Narrow left_ms = 0, attempts = 0;
  };

  void spike(const Program& program, LaneSet lanes) {
    machine_.run(program, lanes);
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

std::unique_ptr<Synapses> equation_synapses(const Code& code, std::size_t lanes) {
  if (!code.is_stepped)
    return std::make_unique<ExactEquations>(code, lanes == 0 ? kMostLanes : lanes);
  return std::make_unique<SteppedEquations>(code, lanes == 0 ? kMostLanes / 2 : lanes);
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
