#pragma once

// Plays rules that are solved exactly between spikes. Beside what block.hpp asks for, a Model has
//   time_constants()      an array
//   elapse(gap, decays)   lets time pass, given exp(-gap/tau) for each; a gap of 0 changes no bit

#include "rules/kit/block.hpp"

namespace hebbline::HEBBLINE_ISA {

template <template <class> class Model>
struct Exact {
  template <class Real>
  struct Player {
    Model<Real> model;
    using Decays = decltype(model.time_constants());
    static constexpr std::size_t kDecays = std::tuple_size_v<Decays>;
    /// Each decay is 2^(rate gap).
    Decays rates;
    Real slowest_ms = 0;

    explicit Player(const Start& start) : model{decltype(model.p)(start)} {
      if constexpr (requires { model.begin(start); }) model.begin(start);
      const Decays taus = model.time_constants();
      for (std::size_t k = 0; k < kDecays; ++k) {
        rates[k] = -std::numbers::log2e / max(taus[k], Real(1e-200));
        slowest_ms = max(slowest_ms, taus[k]);
      }
    }

    HEBBLINE_INLINE void play_row(const Real& gap, const Decays& decays, LaneSet pre, LaneSet post,
                                  const double* size = nullptr) {
      model.elapse(gap, decays);
      if (pre != 0) model.pre(Mask<Real>::of(pre), size != nullptr ? Real::load(size) : Real(1));
      if (post != 0) model.post(Mask<Real>::of(post));
    }

    /// Traces that moved by d in the last period can move by at most d in each to come, and only
    /// for as long as their slowest time constant lets them.
    [[nodiscard]] Mask<Real> has_settled(const Mask<Real>& /*asked*/, const Real& moved,
                                         const Real& period_ms, const Real& times) const {
      return moved * times * min(times, slowest_ms / period_ms + 1) < 1e-12;
    }
  };

  template <class Real>
  class Kind final : public Block<Player, Real> {
   public:
    using Block<Player, Real>::Block;

    LaneSet play(const Events& events, LaneSet lanes) override {
      this->each_player(lanes, [&](Player<Real>& player, std::size_t first, LaneSet own) {
        play_group(player, events, first, own);
      });
      return lanes;
    }

    void play_shared(const SharedEvents& shared, LaneSet lanes) override {
      LaneSet unlike = 0;
      DecayTable table;
      this->each_player(lanes, [&](Player<Real>& player, std::size_t first, LaneSet own) {
        if (table.serves(player, shared, own)) {
          play_group(player, shared, table, first);
        } else {
          unlike |= own << first;
        }
      });
      if (unlike != 0) Synapses::play_shared(shared, unlike);
    }

    void play_repeatedly(const Events& events, LaneSet lanes, std::uint64_t times) override {
      // A single vector is not worth compiling the rule once more.
      if constexpr (Real::kVectors > 1) {
        if (times > 1) {
          return this->each_player(lanes,
                                   [&](Player<Real>& player, std::size_t first, LaneSet own) {
                                     repeat_group(player, events, first, own, times);
                                   });
        }
      }
      Synapses::play_repeatedly(events, lanes, times);
    }

    bool mark() override {
      this->save_groups();
      return true;
    }
    void rewind() override { this->restore_groups(); }

   private:
    using Decays = typename Player<Real>::Decays;
    static constexpr std::size_t kDecays = Player<Real>::kDecays;

    /// The decays of shared gaps, for the lanes whose time constants are those of the first.
    struct DecayTable {
      std::array<std::array<double, Events::kRows>, kDecays> decays;
      std::array<double, kDecays> rates;
      bool is_filled = false;

      bool serves(const Player<Real>& player, const SharedEvents& shared, LaneSet own) {
        for (std::size_t k = 0; k < kDecays && !is_filled; ++k) {
          rates[k] = player.rates[k][static_cast<std::size_t>(std::countr_zero(own))];
          for (std::size_t row = 0; row < Events::kRows; row += Narrow::kWidth) {
            exp2(Narrow::load(&shared.gap_ms[row]) * rates[k]).store(&decays[k][row]);
          }
        }
        is_filled = true;
        LaneSet alike = own;
        for (std::size_t k = 0; k < kDecays; ++k) alike &= (player.rates[k] == rates[k]).lanes();
        return alike == own;
      }
    };

    static void play_group(Player<Real>& __restrict player, const Events& __restrict events,
                           std::size_t first, LaneSet own) {
      static_assert(kDecays <= std::tuple_size_v<decltype(CommonDecays::rows)>);
      const std::uint8_t* const rows = &events.rows[first];
      CommonDecays* const common = events.decays;
      for (std::size_t row = 0; (own &= lanes_above<Real::kWidth>(rows, row)) != 0; ++row) {
        const Real gap =
            select(Mask<Real>::of(own), Real::load(&events.gap_ms[row][first]), Real(0));
        Decays decays;
        if (common != nullptr && common->is_filled) {
#pragma GCC unroll 8
          for (std::size_t k = 0; k < kDecays; ++k) decays[k] = Real::load(&common->rows[k][first]);
        } else {
#pragma GCC unroll 8
          for (std::size_t k = 0; k < kDecays; ++k) {
            decays[k] = exp2(gap * player.rates[k]);
            if (common != nullptr) decays[k].store(&common->rows[k][first]);
          }
        }
        player.play_row(gap, decays, (events.pre[row] >> first) & own,
                        (events.post[row] >> first) & own,
                        events.size != nullptr ? &events.size[row][first] : nullptr);
        if constexpr (requires { player.model.reward(Mask<Real>::of(own)); }) {
          if (events.reward != nullptr)
            player.model.reward(Mask<Real>::of((events.reward[row] >> first) & own));
        }
      }
    }

    /// Works out each row's decays once. The rows hold spikes and no other input.
    static void repeat_group(Player<Real>& __restrict player, const Events& __restrict events,
                             std::size_t first, LaneSet own, std::uint64_t times) {
      struct Row {
        Real gap;
        Decays decays;
        LaneSet pre, post;
      };
      std::array<Row, Events::kRows> rows;
      std::size_t count = 0;
      for (; (own &= lanes_above<Real::kWidth>(&events.rows[first], count)) != 0; ++count) {
        Row& row = rows[count];
        row.gap = select(Mask<Real>::of(own), Real::load(&events.gap_ms[count][first]), Real(0));
        for (std::size_t k = 0; k < kDecays; ++k) row.decays[k] = exp2(row.gap * player.rates[k]);
        row.pre = (events.pre[count] >> first) & own;
        row.post = (events.post[count] >> first) & own;
      }
      for (; times > 0; --times) {
        for (const Row& row : std::span(rows).first(count)) {
          player.play_row(row.gap, row.decays, row.pre, row.post);
        }
      }
    }

    static void play_group(Player<Real>& __restrict player, const SharedEvents& __restrict shared,
                           const DecayTable& __restrict table, std::size_t first) {
      for (std::size_t row = 0; row < shared.rows; ++row) {
        Decays decays;
#pragma GCC unroll 8
        for (std::size_t k = 0; k < kDecays; ++k) decays[k] = table.decays[k][row];
        player.play_row(shared.gap_ms[row], decays, shared.pre[row] >> first,
                        shared.post[row] >> first);
      }
    }
  };
};

template <template <class> class Model>
Dynamics exact() {
  return {[](std::size_t lanes) {
    return make_block<Exact<Model>::template Kind>(lanes == 0 ? kMostLanes : lanes);
  }};
}

}  // namespace hebbline::HEBBLINE_ISA
