#pragma once

// What rules that are solved exactly share with those that take steps.

#include "rules/equations/machine.hpp"
#include "rules/kit/block.hpp"
#include "rules/kit/release.hpp"

namespace hebbline::HEBBLINE_ISA {

class Interpreted : public Synapses {
 public:
  Interpreted(const equations::Code& code, equations::Doubts& doubts, std::size_t lanes)
      : code_(code), machine_(code.frame, lanes), doubts_(doubts) {}

  [[nodiscard]] std::size_t lanes() const override { return machine_.vectors() * kVectorWidth; }

  void start(std::size_t lane, const Start& start) override {
    for (equations::Slot slot = 0; slot < code_.frame.parameters; ++slot) {
      machine_.at(slot, lane) = start.values[slot];
    }
    machine_.at(code_.accuracy, lane) = start.accuracy;
    machine_.at(code_.site_mv, lane) = start.site_mv;
    if (code_.needs_voltage && std::isnan(start.site_mv)) doubts_.lacks_voltage = true;
    if (code_.is_random) {
      copy_into_lane<Narrow>(chances_[lane / kVectorWidth], lane % kVectorWidth,
                             Chance{synapse_draws<Narrow>(start)});
    }
    fresh_ |= only_lane(lane);
    failed_ &= ~only_lane(lane);
    runs_on_ &= ~only_lane(lane);
    if (code_.outlook && start.values[code_.window] == 0) runs_on_ |= only_lane(lane);
  }

  LaneSet skip_repeats(LaneSet lanes, const LaneRow& /*period_ms*/, const LaneRow& times) override {
    begin_fresh();
    load(code_.span, times.data(), lanes);
    machine_.run(code_.skip, lanes);
    const Narrow* const has_skipped = machine_[code_.skip.outputs[0]];
    return lanes &
           (failed_ | lanes_where(lanes, [&](std::size_t v) { return has_skipped[v] == 1; }));
  }

  void read_weights(LaneSet lanes, LaneRow& dw) const override {
    read(code_.weight, lanes, {&dw, 1});
    for_each_lane(lanes & failed_, [&](std::size_t lane) { dw[lane] = kMissing; });
  }

  void read_results(LaneSet lanes, LaneRow& dw) const override {
    read_weights(lanes, dw);
    lanes &= runs_on_;
    for_each_lane(lanes, [&](std::size_t lane) {
      if (!std::isfinite(dw[lane])) lanes &= ~only_lane(lane);
    });
    if (lanes != 0) lanes &= ~stopped(lanes, 0, dw);
    if (lanes != 0) copy()->run_on(lanes, dw);
  }

  void observe(LaneSet lanes, std::span<LaneRow> quantities) const override {
    read(code_.observe, lanes, quantities);
  }

 protected:
  [[nodiscard]] virtual std::unique_ptr<Interpreted> copy() const = 0;
  /// Lets a silence pass, with any voltage held.
  virtual void wait(LaneSet lanes, double ms) = 0;

  /// Lanes that were started together are set up together, when they are first needed.
  void begin_fresh() const {
    if (fresh_ == 0) return;
    draw(code_.begin, fresh_);
    machine_.execute(code_.frame.fixed, fresh_);
    machine_.run(code_.begin, fresh_);
    fresh_ = 0;
  }

  /// `sizes` is null where they are all 1.
  HEBBLINE_INLINE void handle(equations::Event event, LaneSet lanes,
                              const double* sizes = nullptr) {
    if (lanes == 0) return;
    const equations::Program& program = code_.handlers[event];
    if (code_.size && event == equations::on_pre) {
      if (sizes != nullptr) load(*code_.size, sizes, lanes);
      if (sizes == nullptr) fill(*code_.size, 1, lanes);
    }
    if (!program.draws.empty()) draw(program, lanes);
    machine_.run(program, lanes);
  }

  /// Noise counts its draws apart, so that those at events do not depend on the steps taken.
  [[gnu::noinline]] void draw(const equations::Program& program, LaneSet lanes) const {
    const bool is_noise = &program == &code_.elapse;
    for (const equations::Draw& each : program.draws) {
      VectorRange(lanes).each([&](std::size_t v) {
        Chance& chance = chances_[v];
        Narrow& index = is_noise ? chance.next_odd : chance.next_even;
        const auto pair = each.is_normal ? chance.draws.normal(index) : chance.draws.uniform(index);
        where(mask_in(lanes, v), machine_[each.slot][v]) = pair[0];
        where(mask_in(lanes, v), index) += 2;
      });
    }
  }

  void fill(equations::Slot slot, double value, LaneSet lanes) const {
    VectorRange(lanes).each([&](std::size_t v) { machine_[slot][v] = value; });
  }

  template <class Test>
  static LaneSet lanes_where(LaneSet among, const Test& test) {
    LaneSet found = 0;
    VectorRange(among).each([&](std::size_t v) { found |= test(v).lanes() << (v * kVectorWidth); });
    return found & among;
  }

  const equations::Code& code_;
  mutable Machine machine_;
  /// Lanes whose equations could not be integrated.
  LaneSet failed_ = 0;

 private:
  struct Chance {
    RandomLanes<Narrow> draws{{}, 0};
    Narrow next_even = 0, next_odd = 1;
  };

  void load(equations::Slot slot, const double* row, LaneSet lanes) {
    VectorRange(lanes).each(
        [&](std::size_t v) { machine_[slot][v] = Narrow::load(row + v * kVectorWidth); });
  }

  void read(const equations::Program& program, LaneSet lanes, std::span<LaneRow> rows) const {
    begin_fresh();
    machine_.execute(program.compute, lanes);
    for (std::size_t k = 0; k < program.outputs.size(); ++k) {
      VectorRange(lanes).each([&](std::size_t v) {
        machine_[program.outputs[k]][v].store(&rows[k][v * kVectorWidth]);
      });
    }
  }

  [[nodiscard]] double allowed_error(std::size_t lane, double dw) const {
    return machine_.at(code_.accuracy, lane) * std::max(1.0, std::abs(dw));
  }

  /// The lanes in which no silence can move dw any further. Leaves their outlook in `outlook_`.
  LaneSet stopped(LaneSet lanes, double lasted_ms, const LaneRow& dw) const {
    fill(code_.span, lasted_ms, lanes);
    if (code_.outlook) read(*code_.outlook, lanes, outlook_);
    LaneSet found = 0;
    for_each_lane(lanes, [&](std::size_t lane) {
      if (outlook_[0][lane] <= 0.2 * allowed_error(lane, dw[lane])) found |= only_lane(lane);
    });
    return found;
  }

  /// Replaces each dw by the value at which it stops. If it never does, or only by forgetting the
  /// spikes, it is left as it is and doubted.
  void run_on(LaneSet lanes, LaneRow& dw) {
    LaneRow now = dw;
    LaneSet has_moved = 0;
    for (double lasted_ms = 0; lanes != 0;) {
      const double stretch_ms = std::max(3 * lasted_ms, 64.0);
      const LaneRow before = now;
      wait(lanes, stretch_ms);
      lasted_ms += stretch_ms;
      read_weights(lanes, now);
      const LaneSet surely_stopped = stopped(lanes, lasted_ms, now);
      const bool is_last = lasted_ms >= equations::kHorizonMs;
      for_each_lane(lanes, [&](std::size_t lane) {
        const LaneSet own = only_lane(lane);
        const double allowed = allowed_error(lane, dw[lane]);
        if (std::abs(now[lane] - dw[lane]) > allowed) has_moved |= own;
        if (!is_last && (surely_stopped & own) == 0 && std::isfinite(now[lane])) return;
        lanes &= ~own;
        const bool has_stopped =
            std::isfinite(now[lane]) &&
            ((surely_stopped & own) != 0 || std::abs(now[lane] - before[lane]) <= allowed);
        const bool has_forgotten = (has_moved & own) != 0 && outlook_[1][lane] * lasted_ms > 0.01;
        if (has_stopped && !has_forgotten) {
          dw[lane] = now[lane];
        } else {
          doubts_.still_moving = true;
        }
      });
    }
  }

  equations::Doubts& doubts_;
  mutable std::vector<Chance> chances_{code_.is_random ? machine_.vectors() : 0};
  mutable std::array<LaneRow, 2> outlook_{};
  mutable LaneSet fresh_ = 0;
  /// Lanes whose result is the value at which dw stops.
  LaneSet runs_on_ = 0;
};

}  // namespace hebbline::HEBBLINE_ISA
