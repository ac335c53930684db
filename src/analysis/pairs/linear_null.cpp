// Jittered spikes are independent, so the variance of the sum over pairs splits into three parts
// (Hoeffding 1948): that of each presynaptic spike's mean effect, that of each postsynaptic one's,
// and what is left of each pair's own. With exponential lobes each follows from a running trace.

#include "analysis/pairs/linear_null.hpp"

#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"

namespace hebbline {
namespace {

/// A jitter window in which a unit fires.
struct Occupied {
  double from_ms, to_ms, spikes;
};

std::vector<Occupied> occupied_windows(const Unit& unit, const TimeSpans& time, double jitter_ms) {
  std::vector<Occupied> windows;
  for (const TimeSpan& interval : time) {
    for (const double time_ms : within(unit.times_ms, interval)) {
      const JitterWindow window(time_ms, jitter_ms, interval);
      if (windows.empty() || windows.back().from_ms != window.from_ms) {
        windows.push_back({window.from_ms, window.to_ms, 0});
      }
      windows.back().spikes += 1;
    }
  }
  return windows;
}

/// The mean of exp(-x) from 0 to `end`.
double mean_of_decay(double end) { return end > 0 ? -std::expm1(-end) / end : 1; }

/// A lobe's decay between a spike and an edge of its window.
struct ToEdge {
  ToEdge(const Lobe& lobe, double length_ms)
      : mean(mean_of_decay(length_ms / lobe.tau_ms)),
        variance(mean_of_decay(2 * length_ms / lobe.tau_ms) - mean * mean),
        pull(lobe.size * lobe.tau_ms / length_ms) {}

  double mean, variance;
  /// A partner in the same window has a mean effect of pull x (1 - the decay).
  double pull;
};

/// The mean of a power of the change, for a pair of spikes in one window.
double moment_within(const LinearWindow& window, double length_ms, double power) {
  double sum = 0;
  for (const Lobe& lobe : {window.post_later, window.post_earlier}) {
    const ToEdge edge({std::pow(lobe.size, power), lobe.tau_ms / power}, length_ms);
    sum += edge.pull * (1 - edge.mean);
  }
  return sum;
}

/// What follows from a window's length, for spikes whose partners come `later` and `earlier`.
struct WindowTerms {
  WindowTerms(const Lobe& later, const Lobe& earlier, double length_ms)
      : ahead(later, length_ms), behind(earlier, length_ms) {
    const auto [slow, fast] = std::minmax({length_ms / later.tau_ms, length_ms / earlier.tau_ms});
    covariance = std::exp(-slow) * mean_of_decay(fast - slow) - ahead.mean * behind.mean;
    mean_within = moment_within({later, earlier}, length_ms, 1);
    left_within = moment_within({later, earlier}, length_ms, 2) - mean_within * mean_within -
                  2 * variance(ahead.pull, behind.pull);
  }

  /// Of a sum of the two decays.
  [[nodiscard]] double variance(double of_ahead, double of_behind) const {
    return of_ahead * of_ahead * ahead.variance + of_behind * of_behind * behind.variance +
           2 * of_ahead * of_behind * covariance;
  }

  ToEdge ahead, behind;
  double covariance, mean_within, left_within;
};

/// exp(-gap / tau), from a table where the gap is a few whole windows.
class GapDecay {
 public:
  GapDecay(double tau_ms, double jitter_ms) : rate_(1 / tau_ms), per_ms_(1 / jitter_ms) {
    for (std::size_t k = 0; k < table_.size(); ++k)
      table_[k] = std::exp(-static_cast<double>(k) * jitter_ms * rate_);
  }

  double operator()(double gap_ms) const {
    if (gap_ms * rate_ > 40) return 0;
    const double windows = gap_ms * per_ms_;
    const auto whole = static_cast<std::size_t>(std::clamp(windows + 0.25, 0.0, 63.0));
    return std::abs(windows - static_cast<double>(whole)) < 1e-9 ? table_[whole]
                                                                 : std::exp(-gap_ms * rate_);
  }

 private:
  double rate_, per_ms_;
  std::array<double, 64> table_{};
};

/// The presynaptic or the postsynaptic spikes' half of the sums.
class HalfNull {
 public:
  /// A unit's traces at the edges of one of its windows, that window's spikes included.
  struct Traces {
    double ahead = 0, ahead_variance = 0, behind = 0;
  };
  /// The last two count pairs of spikes: in one window, and with the partner in the next.
  struct Sums {
    double mean = 0, variance = 0, together = 0, adjacent = 0;
  };

  HalfNull(const Lobe& later, const Lobe& earlier, double jitter_ms)
      : later_(later),
        earlier_(earlier),
        jitter_ms_(jitter_ms),
        whole_(later, earlier, jitter_ms),
        ahead_(later.tau_ms, jitter_ms),
        behind_(earlier.tau_ms, jitter_ms) {}

  [[nodiscard]] std::vector<Traces> traces_of(std::span<const Occupied> partner) const {
    std::vector<Traces> traces(partner.size());
    for (std::size_t k = 0; k < partner.size(); ++k) {
      traces[k].behind = partner[k].spikes * terms_of(partner[k]).behind.mean;
      if (k > 0)
        traces[k].behind += traces[k - 1].behind * behind_(partner[k].to_ms - partner[k - 1].to_ms);
    }
    for (std::size_t k = partner.size(); k-- > 0;) {
      const ToEdge edge = terms_of(partner[k]).ahead;
      const bool is_last = k + 1 == partner.size();
      const double decay = is_last ? 0 : ahead_(partner[k + 1].from_ms - partner[k].from_ms);
      const Traces next = is_last ? Traces{} : traces[k + 1];
      traces[k].ahead = partner[k].spikes * edge.mean + decay * next.ahead;
      traces[k].ahead_variance =
          partner[k].spikes * edge.variance + decay * decay * next.ahead_variance;
    }
    return traces;
  }

  [[nodiscard]] Sums sums(std::span<const Occupied> own, std::span<const Occupied> partner,
                          std::span<const Traces> traces) const {
    Sums sum;
    std::size_t k = 0;
    for (const Occupied& window : own) {
      while (k < partner.size() && partner[k].from_ms < window.from_ms) ++k;
      const bool is_met = k < partner.size() && partner[k].from_ms == window.from_ms;
      const double met = is_met ? partner[k].spikes : 0;
      const WindowTerms terms = terms_of(window);
      const double behind = k > 0 ? earlier_.size * traces[k - 1].behind *
                                        behind_(window.from_ms - partner[k - 1].to_ms)
                                  : 0;
      double ahead = 0;
      double left = met * terms.left_within / 2;
      if (const std::size_t next = is_met ? k + 1 : k; next < partner.size()) {
        const double size = later_.size * ahead_(partner[next].from_ms - window.to_ms);
        ahead = size * traces[next].ahead;
        left += size * size * terms.ahead.variance * traces[next].ahead_variance;
        if (partner[next].from_ms == window.to_ms)
          sum.adjacent += window.spikes * partner[next].spikes;
      }
      sum.mean += window.spikes * (ahead * terms.ahead.mean + met * terms.mean_within / 2);
      sum.variance += window.spikes * (left + terms.variance(ahead - met * terms.ahead.pull,
                                                             behind - met * terms.behind.pull));
      sum.together += window.spikes * met / 2;
    }
    return sum;
  }

  /// The second and third central moments of those counted pairs, as if they were independent.
  [[nodiscard]] std::array<double, 2> close_moments(const Sums& sum) const {
    std::array<double, 2> central{};
    const auto add = [&](double count, const auto& raw) {
      const double mean = raw(1);
      central[0] += count * (raw(2) - mean * mean);
      central[1] += count * (raw(3) - 3 * raw(2) * mean + 2 * mean * mean * mean);
    };
    add(sum.together, [&](double power) {
      return moment_within({later_, earlier_}, jitter_ms_, power);
    });
    add(sum.adjacent, [&](double power) {
      return std::pow(later_.size, power) *
             std::pow(mean_of_decay(power * jitter_ms_ / later_.tau_ms), 2);
    });
    return central;
  }

 private:
  /// Only the windows at the ends of an interval are cut short.
  [[nodiscard]] WindowTerms terms_of(const Occupied& window) const {
    const double length_ms = window.to_ms - window.from_ms;
    if (length_ms > jitter_ms_ * (1 - 1e-6)) return whole_;
    return {later_, earlier_, std::max(length_ms, 1e-3)};
  }

  Lobe later_, earlier_;
  double jitter_ms_;
  WindowTerms whole_;
  GapDecay ahead_, behind_;
};

}  // namespace

std::optional<LinearWindow> linear_window(const RuleSetup& rule, const Epoch& epoch) {
  if (epoch.bin_ends_ms.size() > 1 || !has_unit_traces(rule) ||
      rule.timing.pre_delay_ms != rule.timing.post_delay_ms) {
    return std::nullopt;
  }
  const std::optional<TraceProducts> form = rule.rule->trace_products(rule.values);
  if (!form || form->is_nearest || form->pre.per_triplet != 0 || form->post.per_triplet != 0)
    return std::nullopt;
  return LinearWindow{{form->post.per_pair, form->post.other_tau_ms},
                      {form->pre.per_pair, form->pre.other_tau_ms}};
}

std::vector<NullMoments> linear_nulls(const LinearWindow& window, std::span<const UnitPair> pairs,
                                      const TimeSpans& time, double jitter_ms, Progress& progress) {
  const HalfNull of_pre(window.post_later, window.post_earlier, jitter_ms);
  const HalfNull of_post(window.post_earlier, window.post_later, jitter_ms);
  std::vector<NullMoments> nulls(pairs.size());
  for (const Patch& patch : patches_of(pairs, time)) {
    // Postsynaptic units pass one at a time, to spare memory.
    std::vector<std::vector<Occupied>> pre(patch.pre.size());
    std::vector<std::vector<HalfNull::Traces>> pre_traces(pre.size());
    parallel_for(pre.size(), [&](std::size_t k) {
      pre[k] = occupied_windows(*patch.pre[k], patch.time, jitter_ms);
      pre_traces[k] = of_post.traces_of(pre[k]);
    });
    std::vector<std::vector<Patch::Member>> onto(patch.post.size());
    for (const Patch::Member& member : patch.members) onto[member.post].push_back(member);
    parallel_for(onto.size(), [&](std::size_t k) {
      const std::vector<Occupied> post = occupied_windows(*patch.post[k], patch.time, jitter_ms);
      const std::vector<HalfNull::Traces> post_traces = of_pre.traces_of(post);
      for (const Patch::Member& member : onto[k]) {
        progress.advance(0);
        const HalfNull::Sums a = of_pre.sums(pre[member.pre], post, post_traces);
        const HalfNull::Sums b = of_post.sums(post, pre[member.pre], pre_traces[member.pre]);
        const std::array close{of_pre.close_moments(a), of_post.close_moments(b)};
        const double second = close[0][0] + close[1][0];
        nulls[member.index] = {
            a.mean + b.mean, std::sqrt(std::max(0.0, a.variance + b.variance)),
            second > 0 ? (close[0][1] + close[1][1]) / std::pow(second, 1.5) : 0};
      }
    });
  }
  return nulls;
}

std::vector<bool> are_dense(std::span<const UnitPair> pairs, const TimeSpans& time,
                            double jitter_ms) {
  constexpr double kEnough = 50;
  std::vector<bool> is_dense(pairs.size());
  for (const Patch& patch : patches_of(pairs, time)) {
    const auto counts_of = [&](UnitList units) {
      std::vector<double> counts;
      for (const Unit* const unit : units)
        counts.push_back(static_cast<double>(count_spikes({&unit, 1}, patch.time)));
      return counts;
    };
    const std::vector<double> pre = counts_of(patch.pre);
    const std::vector<double> post = counts_of(patch.post);
    const double windows = length_ms(patch.time) / jitter_ms;
    for (const Patch::Member& member : patch.members) {
      const double meetings = pre[member.pre] * post[member.post] / windows;
      is_dense[member.index] =
          std::min({pre[member.pre], post[member.post], windows, meetings}) >= kEnough;
    }
  }
  return is_dense;
}

}  // namespace hebbline
