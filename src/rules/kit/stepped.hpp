#pragma once

// Plays rules that are integrated in steps. Each lane keeps its own clock and its own place in the
// events, so none waits for another's spikes. Beside what block.hpp asks for, a Model has
//   step(limit)      advances by at most `limit` and returns how far; a limit of 0 changes no bit
// and, as they apply,
//   site             a Site, if it reads a voltage
//   late_site        another, if it looks back on that voltage
//   accuracy         what skipping periods may cost in dw; 0 forbids it
//   periods_that_count(asked, moved, period_ms, times)   if it can bound that cost more tightly

#include "rules/kit/block.hpp"
#include "rules/kit/row_cursors.hpp"

namespace hebbline::HEBBLINE_ISA {

/// The potential under the synapse, apart from its own EPSP: constant, or supplied by a cell.
template <class Real>
struct Site {
  Real mv;
  Real slope = 0;
  /// 1 if the rule makes its own back-propagating spike, 0 if the cell's voltage has it.
  Real own_spike = 1;

  void begin(const Start& start) {
    if (std::isnan(start.site_mv)) return;
    mv = start.site_mv;
    own_spike = 0;
  }
  HEBBLINE_INLINE void head_for(std::size_t lane, double end_mv, double gap_ms) {
    if (!std::isnan(end_mv)) slope[lane] = (end_mv - mv[lane]) / gap_ms;
  }
  [[nodiscard]] HEBBLINE_INLINE Real after(const Real& ms) const { return fma(slope, ms, mv); }
};

template <template <class> class Model>
struct Stepped {
  template <class Real>
  struct Player {
    Model<Real> model;
    /// What is left of the current row's gap.
    Real left_ms = 0;

    explicit Player(const Start& start) : model{decltype(model.p)(start)} { model.begin(start); }

    // What RowCursors asks for.

    HEBBLINE_INLINE void begin_gap(std::size_t lane, const Gap& gap) {
      left_ms[lane] = gap.ms;
      if constexpr (requires { model.site; }) model.site.head_for(lane, gap.end_mv, gap.ms);
      if constexpr (requires { model.late_site; })
        model.late_site.head_for(lane, gap.late_mv, gap.ms);
    }
    void step(LaneSet lanes) {
      left_ms -= model.step(select(Mask<Real>::of(lanes), left_ms, Real(0)));
    }
    [[nodiscard]] LaneSet arrived() const { return (left_ms <= 0).lanes(); }
    void pre(LaneSet lanes, const double* size) {
      model.pre(Mask<Real>::of(lanes), Real::load(size));
    }
    void post(LaneSet lanes) { model.post(Mask<Real>::of(lanes)); }
    void late_post(LaneSet lanes) requires requires { model.late_site; }
    { model.late_post(Mask<Real>::of(lanes)); }

    /// Traces are scaled by their effect on dw. Skipping a period undoes what they would have moved
    /// in it, so each one skipped errs by at most that.
    Mask<Real> has_settled(const Mask<Real>& asked, const Real& moved, const Real& period_ms,
                           const Real& times) {
      Real periods = times;
      if constexpr (requires { model.periods_that_count(asked, moved, period_ms, times); }) {
        periods = model.periods_that_count(asked, moved, period_ms, times);
      }
      return moved * periods < 0.5 * model.accuracy;
    }
  };

  template <class Real>
  class Kind final : public Block<Player, Real> {
   public:
    using Block<Player, Real>::Block;

    void start(std::size_t lane, const Start& start) override {
      Block<Player, Real>::start(lane, start);
      cursors_.restart(lane);
    }

    LaneSet play(const Events& events, LaneSet lanes) override {
      LaneSet finished = 0;
      this->each_player(lanes, [&](Player<Real>& player, std::size_t first, LaneSet own) {
        finished |= cursors_.play(player, events, first, own);
      });
      return finished;
    }

   private:
    RowCursors cursors_;
  };
};

template <template <class> class Model>
Dynamics stepped() {
  return {[](std::size_t lanes) {
            return make_block<Stepped<Model>::template Kind>(lanes == 0 ? Wide::kWidth : lanes);
          },
          true};
}

}  // namespace hebbline::HEBBLINE_ISA
