// Integrates the network with the embedded pair of Dormand & Prince (1980), of orders 5 and 4.

#include <algorithm>
#include <cmath>

#include "cells/ping/equations.hpp"

namespace hebbline::HEBBLINE_ISA {
namespace {
namespace dormand_prince {

using namespace ping;

/// The equations have enough independent work to keep a core busy with two vectors.
using Real = Lanes<2>;

constexpr std::size_t kStages = 7;
constexpr std::array<double, kStages> kNodes{0, 0.2, 0.3, 0.8, 8.0 / 9, 1, 1};
/// The last stage is at the solution, and is the first of the next step.
constexpr std::array<std::array<double, kStages>, kStages> kWeights{{
    {},
    {1.0 / 5},
    {3.0 / 40, 9.0 / 40},
    {44.0 / 45, -56.0 / 15, 32.0 / 9},
    {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
    {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
    {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84},
}};
constexpr std::array<double, kStages> kErrorWeights{
    71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40};

constexpr double kFirstStepMs = 0.01;
constexpr double kLongestStepMs = 0.5;
/// A run fails once it has fallen so many steps behind a pace of kMostStepsPerMs. The default
/// network takes from 20 to 300 steps in a millisecond, depending on the tolerance.
constexpr double kSpareSteps = 1e5;
constexpr double kMostStepsPerMs = 1e4;

/// The cubic with given values and slopes at both ends of a step.
struct Hermite {
  double from, to, from_slope, to_slope, step_ms;

  [[nodiscard]] double at(double share) const {
    const double rise = to - from;
    const double bend =
        (1 - share) * (from_slope * step_ms - rise) - share * (to_slope * step_ms - rise);
    return from + share * (rise + (1 - share) * bend);
  }

  /// How far into the step it rises through a level that lies between its ends.
  [[nodiscard]] double crossing_ms(double level) const {
    double low = 0;
    for (int halving = 1; halving <= 30; ++halving) {
      const double middle = low + 1 / static_cast<double>(1 << halving);
      if (at(middle) < level) low = middle;
    }
    return (low + 0x1p-30) * step_ms;
  }
};

class Integrator final : public Networks {
 public:
  Integrator(std::span<const Trial> trials, std::span<const NetworkSetup> setups,
             std::size_t inputs)
      : equations_(trials, inputs),
        size_(place_of(kAmpaE, inputs)),
        y_(size_, Real(0)),
        other_y_(y_),
        slopes_(kStages * size_, Real(0)),
        closing_ms_(inputs, {kInfinity, kInfinity}) {
    for (std::size_t lane = 0; lane < setups.size(); ++lane) {
      equations_.drive[lane] = setups[lane].drive;
      per_tolerance_[lane] = 1 / setups[lane].tolerance;
    }
    equations_.start(y_.data());
    e_is_armed_ = (y_[kVe] < equations_.p["v_spike"]).lanes();
  }

  News advance(LaneSet lanes) override {
    if (slopes_are_stale_) equations_.slopes(y_.data(), 0, slope(0));
    slopes_are_stale_ = false;
    News news;
    for (int attempt = 0; attempt < 1000; ++attempt) {
      news = attempt_step(lanes);
      if ((news.stopped | news.watched | news.e_spikes | news.i_spikes | news.failed) != 0) break;
    }
    return news;
  }

  void set_weight(std::size_t lane, double weight, double per_ms) override {
    slopes_are_stale_ = slopes_are_stale_ || weight != equations_.weight[lane] ||
                        equations_.weight_slope[lane] != 0;
    equations_.weight[lane] = weight;
    equations_.weight_slope[lane] = per_ms;
  }

  void release(std::size_t lane, std::size_t input, double age_ms) override {
    const double peak = equations_.p["glu_max"][lane];
    auto& [ampa, nmda] = equations_.glutamate[input];
    ampa[lane] = peak * std::exp2(age_ms * equations_.glutamate_rate.ampa[lane]);
    nmda[lane] = peak * std::exp2(age_ms * equations_.glutamate_rate.nmda[lane]);
    const double per_rate = -std::numbers::log2e * equations_.p["glu_window"][lane];
    const double spike_ms = std::isfinite(age_ms) ? now_ms[lane] - age_ms : kInfinity;
    closing_ms_[input].ampa[lane] = spike_ms + per_rate / equations_.glutamate_rate.ampa[lane];
    closing_ms_[input].nmda[lane] = spike_ms + per_rate / equations_.glutamate_rate.nmda[lane];
    slopes_are_stale_ = true;
  }

  void close_windows(std::size_t lane) override {
    const auto close = [&](Real& glutamate, Real& closing_ms) {
      if (closing_ms[lane] > now_ms[lane]) return;
      glutamate[lane] = 0;
      closing_ms[lane] = kInfinity;
      slopes_are_stale_ = true;
    };
    for (std::size_t input = 0; input < closing_ms_.size(); ++input) {
      close(equations_.glutamate[input].ampa, closing_ms_[input].ampa);
      close(equations_.glutamate[input].nmda, closing_ms_[input].nmda);
    }
  }

  [[nodiscard]] double next_closing_ms(std::size_t lane) const override {
    double next_ms = kInfinity;
    for (const auto& [ampa, nmda] : closing_ms_)
      next_ms = std::min({next_ms, ampa[lane], nmda[lane]});
    return next_ms;
  }

  [[nodiscard]] double value(std::size_t lane, std::size_t place, double time_ms) const override {
    if (time_ms >= now_ms[lane]) return y_[place][lane];
    return last_step(lane, place).at(1 - (now_ms[lane] - time_ms) / taken_ms_[lane]);
  }

  [[nodiscard]] double i_spike_ms(std::size_t lane) const override {
    return now_ms[lane] - taken_ms_[lane] + last_step(lane, kVi).crossing_ms(0);
  }

 private:
  Real* slope(std::size_t stage) { return &slopes_[stage * size_]; }

  /// Once a step is accepted, other_y_ and the last stage hold what there was at its start.
  [[nodiscard]] Hermite last_step(std::size_t lane, std::size_t place) const {
    return {other_y_[place][lane], y_[place][lane], slopes_[(kStages - 1) * size_ + place][lane],
            slopes_[place][lane], taken_ms_[lane]};
  }

  template <std::size_t Count>
  [[nodiscard]] HEBBLINE_INLINE Real mean_slope(const std::array<double, kStages>& weights,
                                                std::size_t place) const {
    Real sum = weights[0] * slopes_[place];
#pragma GCC unroll 8
    for (std::size_t k = 1; k < Count; ++k) {
      if (weights[k] != 0) sum = fma(slopes_[k * size_ + place], weights[k], sum);
    }
    return sum;
  }

  template <std::size_t Stage = 1>
  HEBBLINE_INLINE void take_stages(const Real& h) {
    const Real* const from = y_.data();
    Real* __restrict const to = other_y_.data();
    for (std::size_t place = 0, size = size_; place < size; ++place) {
      to[place] = fma(mean_slope<Stage>(kWeights[Stage], place), h, from[place]);
    }
    equations_.slopes(to, h * kNodes[Stage], slope(Stage));
    if constexpr (Stage + 1 < kStages) take_stages<Stage + 1>(h);
  }

  /// Below 1 if the step is good enough.
  [[nodiscard]] Real squared_error(const Real& h) const {
    Real sum = 0;
    for (std::size_t place = 0; place < size_; ++place) {
      const Real error = mean_slope<kStages>(kErrorWeights, place) / (1 + abs(y_[place]));
      sum = fma(error, error, sum);
    }
    const Real scale = h * per_tolerance_;
    return sum * scale * scale;
  }

  News attempt_step(LaneSet lanes) {
    const Real now = Real::load(now_ms.data());
    const Real stop = Real::load(stop_ms.data());
    const auto is_landing = Mask<Real>::of(landing_);
    const Real wanted = select(is_landing, landing_ms_, next_ms_);
    const Mask<Real> is_cut = stop - now <= wanted;
    const Real h = select(is_cut, stop - now, wanted);
    take_stages(h);
    const Real error = squared_error(h);
    const LaneSet good = (error <= 1).lanes() & lanes;

    // A step in which E spikes is taken again, to end on the spike.
    const Real& v_spike = equations_.p["v_spike"];
    const LaneSet overshot = good & e_is_armed_ & ~landing_ & (other_y_[kVe] >= v_spike).lanes();
    for_each_lane(overshot, [&](std::size_t lane) {
      const Hermite ve{y_[kVe][lane], other_y_[kVe][lane], slope(0)[kVe][lane],
                       slope(kStages - 1)[kVe][lane], h[lane]};
      landing_ms_[lane] = ve.crossing_ms(v_spike[lane]);
    });
    const LaneSet accepted = good & ~overshot;
    const auto mask = Mask<Real>::of(accepted);
    News news{.e_spikes = accepted & landing_,
              .i_spikes = accepted & ((y_[kVi] < 0) & (other_y_[kVi] >= 0)).lanes()};
    accept(mask, h);
    e_is_armed_ |= accepted & ((y_[kVe] < v_spike) & (slope(0)[kVe] < 0)).lanes();
    e_is_armed_ &= ~news.e_spikes;
    landing_ = overshot;

    // A step that was cut short says little about the next.
    const Real growth = clip(0.9 * exp2(-0.1 * rough_log2(abs(error))), Real(0.2), Real(5));
    const Mask<Real> was_short = Mask<Real>::of(good) & (is_cut | is_landing);
    where(!was_short, next_ms_) = min(h * growth, Real(kLongestStepMs));
    where(!was_short, spare_steps_) -= 1;
    where(mask, spare_steps_) = min(fma(h, kMostStepsPerMs, spare_steps_), Real(kSpareSteps));

    const Real then = select(mask, select(is_cut, stop, now + h), now);
    then.store(now_ms.data());
    news.stopped = accepted & (then >= stop).lanes();
    news.watched = accepted & (then >= Real::load(watch_ms.data())).lanes();
    news.failed = lanes & (spare_steps_ < 0).lanes();
    return news;
  }

  void accept(const Mask<Real>& mask, const Real& h) {
    const auto exchange = [&](Real& kept, Real& tried) {
      const Real before = kept;
      kept = select(mask, tried, before);
      tried = before;
    };
    for (std::size_t place = 0; place < size_; ++place) {
      exchange(y_[place], other_y_[place]);
      exchange(slope(0)[place], slope(kStages - 1)[place]);
    }
    taken_ms_ = h;
    where(mask, equations_.start_ms) += h;
    const auto left = equations_.glutamate_left(h);
    for (auto& [ampa, nmda] : equations_.glutamate) {
      where(mask, ampa) *= left.ampa;
      where(mask, nmda) *= left.nmda;
    }
  }

  PingEquations<Real> equations_;
  std::size_t size_;
  std::vector<Real> y_, other_y_, slopes_;
  std::vector<PingEquations<Real>::Glutamate> closing_ms_;
  Real per_tolerance_ = 1;
  Real next_ms_ = kFirstStepMs, taken_ms_ = 0, landing_ms_ = 0;
  Real spare_steps_ = kSpareSteps;
  LaneSet e_is_armed_ = 0, landing_ = 0;
  bool slopes_are_stale_ = true;
};

}  // namespace dormand_prince
}  // namespace

std::size_t ping_lanes() { return dormand_prince::Real::kWidth; }

std::unique_ptr<ping::Networks> ping_networks(std::span<const Trial> trials,
                                              std::span<const ping::NetworkSetup> setups,
                                              std::size_t inputs) {
  return std::make_unique<dormand_prince::Integrator>(trials, setups, inputs);
}

}  // namespace hebbline::HEBBLINE_ISA
