#include "analysis/susceptibility/response.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "analysis/susceptibility/exact_mean.hpp"
#include "core/moments.hpp"
#include "core/text.hpp"
#include "playback/player.hpp"

namespace hebbline {
namespace {

/// The paper's, which is enough for all but the slowest traces.
constexpr double kTransientMs = 2000;
/// Learning this much more slowly keeps the weight at its start. A power of two costs no bit.
constexpr double kSlowed = 0x1p-20;

std::optional<TraceProducts> products_of(const Point& point) {
  const Rule& rule = *point.rule.rule;
  return rule.trace_products ? rule.trace_products(point.rule.values) : std::nullopt;
}

/// Nothing if the rule's weight has no limits to keep away from.
std::optional<RuleSetup> slowed(const RuleSetup& setup) {
  const Rule& rule = *setup.rule;
  if (!rule.saturates || !rule.saturates(setup.values)) return std::nullopt;
  Values values = setup.values;
  for (const std::string_view key : words(rule.learning_rates))
    values.set(rule.index_of(key), {values[key] * kSlowed});
  values.set(rule.places.accuracy, {setup.accuracy * kSlowed});
  return RuleSetup(rule, std::move(values));
}

/// The runs of one point that is simulated. The same trial has the same first spikes in each.
struct Runs {
  /// `opening` ends a tenth of the way from the end of the transient to that of the whole.
  Stimulus whole, transient, opening;
  double drift_ms;
  std::optional<RuleSetup> slow;
  /// Over trials, the drift in the whole run, and by how much that of the opening differs.
  Moments drift = {}, excess = {};
};

/// Exact where it can be. Otherwise the drift is the difference between two runs of a trial.
class Response final : public Model {
 public:
  Response(const CellInputs& inputs, bool always_simulates, bool has_duration)
      : rule_(*inputs.rule),
        warn_(inputs.warn),
        always_simulates_(always_simulates),
        has_duration_(has_duration) {}

  [[nodiscard]] Layout layout() const override {
    return {.measures = {{"dw"}, {"dw_per_s", "1/s"}}, .measures_with_error = 2};
  }

  [[nodiscard]] bool gives_mean(const Point& point) const override {
    const Timing& timing = point.rule.timing;
    if (always_simulates_ || timing.pre_delay_ms != 0 || timing.post_delay_ms != 0) return false;
    const std::optional<TraceProducts> products = products_of(point);
    return products && is_tractable(*products, trains_of(point));
  }

  [[nodiscard]] double cost_ns(const Point& point) const override {
    return gives_mean(point) ? 5e4 : hebbline::cost_ns(point.rule, trains_of(point));
  }

  void simulate(std::span<const Trial> trials, std::span<double> results,
                const Poll& poll) const override {
    std::map<const Point*, Runs> runs_of;
    std::vector<std::pair<std::size_t, Runs*>> simulated;
    for (std::size_t index = 0; index < trials.size(); ++index) {
      const Point& point = *trials[index].point;
      if (!runs_of.contains(&point) && !gives_mean(point)) runs_of.emplace(&point, runs(point));
      if (const auto own = runs_of.find(&point); own != runs_of.end()) {
        simulated.emplace_back(index, &own->second);
        continue;
      }
      const MeanChange mean = exact_mean(products_of(point).value_or(TraceProducts{}),
                                         trains_of(point), !point.rule.ends_with_stimulus);
      results[2 * index] = mean.dw;
      results[2 * index + 1] = mean.dw_per_s;
      poll();
    }

    Player player;
    const auto play = [&](Stimulus Runs::*stimulus, bool slowly) {
      std::vector<Job> jobs;
      jobs.reserve(simulated.size());
      for (const auto& [index, own] : simulated) {
        const RuleSetup& rule = slowly && own->slow ? *own->slow : trials[index].point->rule;
        jobs.push_back({&rule, &(own->*stimulus), trials[index].key});
      }
      std::vector<double> dw(jobs.size());
      player.play(jobs, dw, {poll});
      return dw;
    };
    const bool has_slow = std::any_of(runs_of.begin(), runs_of.end(),
                                      [](const auto& own) { return own.second.slow.has_value(); });
    const bool has_unknown_limits = !rule_.saturates && rule_.judged_after_s == 0;
    const std::vector<double> dw = play(&Runs::whole, false);
    const std::vector<double> late = has_slow ? play(&Runs::whole, true) : dw;
    const std::vector<double> early = play(&Runs::transient, true);
    const std::vector<double> opening = has_unknown_limits ? play(&Runs::opening, true) : late;
    for (std::size_t job = 0; job < simulated.size(); ++job) {
      const auto [index, own] = simulated[job];
      const double drift =
          1000 * (late[job] - early[job]) / own->drift_ms / (own->slow ? kSlowed : 1);
      results[2 * index] = dw[job];
      results[2 * index + 1] = drift;
      own->drift.add(drift);
      own->excess.add(10'000 * (opening[job] - early[job]) / own->drift_ms - drift);
    }
    for (const auto& [point, own] : runs_of) {
      if (has_unknown_limits) check_steady(own);
    }
  }

  [[nodiscard]] std::vector<double> sample_times_ms(const Trial& /*trial*/) const override {
    return {};
  }
  void trace(std::span<const Trial> /*trials*/, std::span<const double> /*times_ms*/,
             std::span<double> /*results*/, std::vector<Unit>* /*spikes*/,
             const Poll& /*poll*/) const override {}

 private:
  [[nodiscard]] PoissonTrains trains_of(const Point& point) const {
    auto trains = std::get<PoissonTrains>(*point.stimulus);
    if (!has_duration_ && rule_.judged_after_s > 0)
      trains.duration_ms = 1000 * rule_.judged_after_s;
    return trains;
  }

  [[nodiscard]] Runs runs(const Point& point) const {
    const PoissonTrains whole = trains_of(point);
    const std::optional<TraceProducts> products = products_of(point);
    const double needed_ms = std::max(kTransientMs, products ? 5 * memory_ms(*products, whole) : 0);
    PoissonTrains transient = whole, opening = whole;
    transient.duration_ms = std::min(needed_ms, whole.duration_ms / 2);
    const double drift_ms = whole.duration_ms - transient.duration_ms;
    opening.duration_ms = transient.duration_ms + drift_ms / 10;
    return {whole, transient, opening, drift_ms, slowed(point.rule)};
  }

  void check_steady(const Runs& own) const {
    const double allowed = 0.1 * std::abs(own.drift.mean()) + 7 * own.excess.sem();
    if (own.excess.count() < 16 || !(std::abs(own.excess.mean()) > allowed)) return;
    warn_(
        fmt::format("{} does not drift steadily: its weight may be meeting a limit, and dw_per_s "
                    "is then no rate. Lower duration_s, or the rule's learning rate.",
                    rule_.name));
  }

  const Rule& rule_;
  std::function<void(const std::string&)> warn_;
  bool always_simulates_;
  bool has_duration_;
};

}  // namespace

std::unique_ptr<Model> make_response(const CellInputs& inputs, bool always_simulates,
                                     bool has_duration) {
  return std::make_unique<Response>(inputs, always_simulates, has_duration);
}

}  // namespace hebbline
