// The integrate-and-fire cell of Song, Miller & Abbott (2000), whose many inputs compete.

#include <numeric>
#include <utility>

#include "cells/lif/neuron.hpp"
#include "cells/lif/population.hpp"
#include "core/denormals.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/moments.hpp"

namespace hebbline {
namespace lif {
namespace {

constexpr std::string_view kEquations =
    R"(g_e, g_i decay with tau_exc, tau_inh, and are relative to the leak
tau_m v' = v_rest - v + g_e (e_exc - v) + g_i (e_inh - v)
excitatory spike at synapse k:  g_e += g_max w_k;  then its rule gets a pre spike
inhibitory spike:               g_i += g_inh
v reaches v_thresh:             v = v_reset;  every rule gets a post spike
w_k = clip(start (1 + dw), 0, 1);  a rule with w_min = 0 and w_max = 1 takes the start as its w0
All inputs are independent Poisson trains.)";

constexpr Range kMillivolts{-1000, 1000};
constexpr Range kTimeConstant{0.01, kLarge};
constexpr Range kInputRate{0, 1e4};

constexpr auto kParameters = std::to_array<Parameter>({
    {"duration_s", 100, "s", {0, 1e6, true}, "length of the run"},
    whole("n_exc", 1000, {1, 20000}, "plastic excitatory inputs"),
    {"exc_hz", 10, "Hz", kInputRate, "rate of each"},
    {"g_max", 0.015, "", {0, 10}, "conductance of each at a weight of 1"},
    choice("start", "max|uniform", "the starting weights: all 1, or drawn from 0 to 1"),
    whole("n_inh", 200, {0, 20000}, "fixed inhibitory inputs"),
    {"inh_hz", 10, "Hz", kInputRate, "rate of each"},
    {"g_inh", 0.05, "", {0, 10}, "conductance of each"},
    {"tau_m", 20, "ms", kTimeConstant, "membrane time constant"},
    {"tau_exc", 5, "ms", kTimeConstant, "decay of excitation"},
    {"tau_inh", 5, "ms", kTimeConstant, "decay of inhibition"},
    {"v_rest", -70, "mV", kMillivolts, "resting potential"},
    {"v_thresh", -54, "mV", kMillivolts, "threshold"},
    {"v_reset", -60, "mV", kMillivolts, "potential after a spike"},
    {"e_exc", 0, "mV", kMillivolts, "reversal of excitation"},
    {"e_inh", -70, "mV", kMillivolts, "reversal of inhibition"},
    {"sample_ms", kMissing, "ms", kPositive, "interval between a trace's rows"},
});

constexpr auto kMeasures = std::to_array<Quantity>(
    {{"dw"}, {"w_mean"}, {"share_strong"}, {"share_weak"}, {"post_hz", "Hz"}, {"cv"}});
/// How many of those describe the weights, and are traced.
constexpr std::size_t kOfWeights = 4;
constexpr double kStrong = 0.8, kWeak = 0.2;
/// The firing is measured over this last share of the run.
constexpr double kJudgedShare = 0.2;
/// Without a refractory time, a cell that is driven too hard would fire without end.
constexpr double kMostSpikesPerMs = 20;

double inputs_per_ms(const Values& cell) {
  return (cell["n_exc"] * cell["exc_hz"] + cell["n_inh"] * cell["inh_hz"]) / 1000;
}

std::vector<double> starting_weights(const Trial& trial) {
  std::vector<double> weights(static_cast<std::size_t>(trial.point->cell["n_exc"]), 1);
  if (trial.point->cell.is("start", "max")) return weights;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    weights[k] = uniform_pair(trial.key, random_stream(Purpose::cell, 1), k)[0];
  }
  return weights;
}

/// One trial. All inputs are drawn as one Poisson train, whose spikes are dealt to the synapses.
class Run {
 public:
  Run(const Trial& trial, const Poll& poll, std::vector<double>* raster_ms = nullptr)
      : cell_(trial.point->cell),
        key_(trial.key),
        poll_(poll),
        raster_ms_(raster_ms),
        start_(starting_weights(trial)),
        synapses_(trial, start_, cell_["duration_s"] * (cell_["exc_hz"] + 20)) {
    draw_input();
  }

  std::vector<double> weights_at(double time_ms) {
    while (next_input_ms_ < time_ms) {
      pass_until(next_input_ms_);
      if (const double place = next_source_ * per_exc_share_;
          place < static_cast<double>(start_.size())) {
        neuron_.g_e += g_max_ * synapses_.transmit(static_cast<std::size_t>(place), now_ms_);
      } else {
        neuron_.g_i += g_inh_;
      }
      draw_input();
    }
    pass_until(time_ms);
    return synapses_.weights(time_ms, time_ms == end_ms_);
  }
  std::vector<double> final_weights() { return weights_at(end_ms_); }

  [[nodiscard]] std::array<double, kMeasures.size()> measures(
      const std::vector<double>& weights) const {
    const auto count = static_cast<double>(weights.size());
    const auto share = [&](auto has) {
      return static_cast<double>(std::count_if(weights.begin(), weights.end(), has)) / count;
    };
    const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
    const double spread = intervals_.sem() * std::sqrt(intervals_.count());
    return {sum / std::accumulate(start_.begin(), start_.end(), 0.0) - 1,
            sum / count,
            share([](double w) { return w > kStrong; }),
            share([](double w) { return w < kWeak; }),
            judged_spikes_ / (kJudgedShare * end_ms_ / 1000),
            intervals_.count() < 2 ? kMissing : spread / intervals_.mean()};
  }

 private:
  void draw_input() {
    const auto [wait, source] = uniform_pair(key_, random_stream(Purpose::cell), inputs_++);
    next_input_ms_ -= std::log(wait) * mean_wait_ms_;
    next_source_ = source;
  }

  void pass_until(double time_ms) {
    while (now_ms_ < time_ms) {
      const double limit_ms = neuron_.step_ms();
      const double until_ms = std::min(time_ms, now_ms_ + limit_ms);
      const std::optional<double> fired_ms = neuron_.pass(std::min(time_ms - now_ms_, limit_ms));
      now_ms_ = fired_ms ? std::min(now_ms_ + *fired_ms, until_ms) : until_ms;
      if (fired_ms) fire();
      if (++steps_ % 16384 == 0) poll_((now_ms_ - std::exchange(reported_ms_, now_ms_)) / end_ms_);
    }
  }

  void fire() {
    if (++spikes_ > 100 + kMostSpikesPerMs * now_ms_) {
      fail(
          "lif fires at over {} kHz, since it has no refractory time. Lower g_max or exc_hz, or "
          "widen the way from v_reset to v_thresh.",
          kMostSpikesPerMs);
    }
    synapses_.fire(now_ms_);
    if (raster_ms_ != nullptr) add_to_raster(*raster_ms_, now_ms_);
    if (now_ms_ < (1 - kJudgedShare) * end_ms_) return;
    if (++judged_spikes_ > 1) intervals_.add(now_ms_ - last_spike_ms_);
    last_spike_ms_ = now_ms_;
  }

  FlushDenormals flush_;
  const Values& cell_;
  RandomKey key_;
  const Poll& poll_;
  std::vector<double>* raster_ms_;
  std::vector<double> start_;
  Population synapses_;
  Neuron neuron_{cell_};
  double end_ms_ = 1000 * cell_["duration_s"], g_max_ = cell_["g_max"], g_inh_ = cell_["g_inh"];
  double mean_wait_ms_ = 1 / inputs_per_ms(cell_);
  /// Turns a uniform draw into the number of a synapse, or a larger one for inhibition.
  double per_exc_share_ = 1000 * inputs_per_ms(cell_) / cell_["exc_hz"];
  std::uint64_t inputs_ = 0, steps_ = 0;
  double now_ms_ = 0, reported_ms_ = 0, next_input_ms_ = 0, next_source_ = 0;
  double spikes_ = 0, judged_spikes_ = 0, last_spike_ms_ = 0;
  Moments intervals_;
};

class Lif final : public Model {
 public:
  [[nodiscard]] Layout layout() const override {
    return {.measures = {kMeasures.begin(), kMeasures.end()},
            .traced = {kMeasures.begin(), kMeasures.begin() + kOfWeights}};
  }

  void check(const Point& point) const override {
    const double spikes = 1000 * point.cell["duration_s"] * inputs_per_ms(point.cell);
    if (spikes <= limits::kSpikesPerTrain) return;
    fail(
        "the inputs have {:g} spikes, and the limit is {:g}. Lower duration_s, or their number or "
        "rate.",
        spikes, static_cast<double>(limits::kSpikesPerTrain));
  }

  [[nodiscard]] bool is_random(const Point& /*point*/) const override { return true; }
  [[nodiscard]] double cost_ns(const Point& point) const override {
    const double per_event_ns = point.rule.dynamics->is_stepped ? 3000 : 100;
    return 1000 * point.cell["duration_s"] * (100 + inputs_per_ms(point.cell) * per_event_ns);
  }
  [[nodiscard]] std::size_t best_batch() const override { return 1; }

  void simulate(std::span<const Trial> trials, std::span<double> results,
                const Poll& poll) const override {
    auto result = results.begin();
    for (const Trial& trial : trials) {
      Run run(trial, poll);
      const auto measures = run.measures(run.final_weights());
      result = std::copy(measures.begin(), measures.end(), result);
    }
  }

  [[nodiscard]] std::vector<double> sample_times_ms(const Trial& trial) const override {
    const double end_ms = 1000 * trial.point->cell["duration_s"];
    const double step_ms = trial.point->cell["sample_ms"];
    return sample_grid_ms(0, end_ms, std::isnan(step_ms) ? end_ms / 200 : step_ms);
  }

  void trace(std::span<const Trial> trials, std::span<const double> times_ms,
             std::span<double> results, std::vector<Unit>* spikes,
             const Poll& poll) const override {
    auto result = results.begin();
    for (const Trial& trial : trials) {
      const bool has_raster = spikes != nullptr && &trial == trials.data();
      Run run(trial, poll, has_raster ? &spikes->emplace_back(Unit{"post"}).times_ms : nullptr);
      for (const double time_ms : times_ms) {
        result = std::copy_n(run.measures(run.weights_at(time_ms)).begin(), kOfWeights, result);
      }
    }
  }

  [[nodiscard]] std::vector<double> final_weights(const Trial& trial,
                                                  const Poll& poll) const override {
    return Run(trial, poll).final_weights();
  }
};

}  // namespace
}  // namespace lif

Cell lif_cell() {
  Cell cell{
      {.name = "lif",
       .title = "An integrate-and-fire cell whose plastic inputs compete",
       .citation = "Song, Miller & Abbott (2000) Nat Neurosci 3:919",
       .equations = lif::kEquations,
       .parameters = {lif::kParameters.begin(), lif::kParameters.end()},
       .presets = {{"song2000", "the paper's cell"},
                   {"brian2", "Brian2's STDP example, whose rule has a_plus=0.01 a_minus=0.0105",
                    "tau_m=10 v_rest=-74 g_max=0.01 exc_hz=15 n_inh=0 start=uniform"}}}};
  cell.check = [](const Values& values) {
    if (values["v_reset"] < values["v_thresh"]) return;
    fail("v_reset={} must be below v_thresh={}.", values["v_reset"], values["v_thresh"]);
  };
  cell.prepare = [](const CellInputs& inputs) -> std::unique_ptr<Model> {
    if (inputs.has_stimulus) {
      fail(
          "lif draws its own Poisson inputs. Leave out --protocol, --pre and --post, and set "
          "exc_hz.");
    }
    return std::make_unique<lif::Lif>();
  };
  cell.default_rule = "stdp:song2000";
  cell.default_trials = 8;
  return cell;
}

}  // namespace hebbline
