#include <algorithm>
#include <cmath>

#include "cells/ping/block.hpp"
#include "core/fail.hpp"
#include "core/moments.hpp"

namespace hebbline {
namespace ping {
namespace {

constexpr std::string_view kEquations =
    R"(each cell, with L(x, k) = x/(1 - exp(-x/k)) and v_m = v_m_e or v_m_i:
    am = 0.32 L(v + v_m, 4)        bm = 0.28 L(-(v + 27), 5)          m = am/(am + bm)
    ah = 0.128 exp(-(v + 50)/18)   bh = 4/(1 + exp(-(v + 27)/5))      h' = ah (1 - h) - bh h
    an = 0.032 L(v + 52, 5)        bn = 0.5 exp(-(v + v_beta_n)/40)   n' = an (1 - n) - bn n
    ion = g_na m^3 h (v - e_na) + g_k n^4 (v - e_k) + g_leak (v - e_leak)
i_ca = g_ca (ve - e_ca)/(1 + exp(-(ve + v_ca)/9))^2      ca' = -ca_gain i_ca - ca/tau_ca
s_ie' = (1 + tanh(vi/4)) (1 - s_ie) - s_ie/tau_ie
s_ei' = 2 (1 + tanh(ve/4)) (1 - s_ei) - s_ei/tau_ei
each input, s after its last spike, with glu = glu_max exp(-s/tau_glu) until s = glu_window tau_glu:
    ae' = alpha_ampa_e glu (1 - ae) - beta_ampa_e ae
    ai' = alpha_ampa_i glu (1 - ai) - beta_ampa_i ai
    nm' = alpha_nmda glu (1 - nm) - nm/tau_nmda
    w = max(0, 1 + the rule's running dw)
with <x> the mean over the inputs, and B = 1/(1 + exp(-mg_slope ve) mg/3.57):
c_m ve' = drive (1 + theta_depth cos(2 pi theta_hz t)) - ion - i_ca - g_ie s_ie (ve - e_gaba)
          - g_kca ca/(ca + k_d) (ve - e_k) - (g0 <w> <ae> + g_nmda B <nm>) ve
c_m vi' = drive_i - ion - (g_ei s_ei + g_ampa_i <ai>) vi)";

constexpr auto kMeasures = std::to_array<Quantity>({{"dw"},
                                                    {"score"},
                                                    {"e_rate_hz", "Hz"},
                                                    {"i_rate_hz", "Hz"},
                                                    {"w_max"},
                                                    {"w_max_ms", "ms"},
                                                    {"w_min"},
                                                    {"e_count"},
                                                    {"i_count"},
                                                    {"first_e_ms", "ms"},
                                                    {"last_e_ms", "ms"}});

std::array<double, kMeasures.size()> measures_of(Block::Outcome& outcome, double end_ms) {
  const auto rate_hz = [](const Firing& cell) {
    return cell.count < 2 ? 0 : 1000 * (cell.count - 1) / (cell.last_ms - cell.first_ms);
  };
  auto& [dw, score, e, i] = outcome;
  return {dw,
          score.at_end(end_ms),
          rate_hz(e),
          rate_hz(i),
          1 + score.highest().dw,
          score.highest().time_ms,
          1 + score.lowest().dw,
          e.count,
          i.count,
          e.first_ms,
          e.last_ms};
}

/// Throws InputError if the user has said one thing in two ways, or something that has no effect.
void check_given(const CellInputs& inputs) {
  using Pair = std::array<std::string_view, 2>;
  for (const auto& [one, other] :
       {Pair{"f_n", "drive"}, Pair{"f_i", "isi_ms"}, Pair{"f_ratio", "isi_ms"},
        Pair{"f_ratio", "f_i"}, Pair{"coherence", "sigma_ms"}}) {
    if (inputs.gives(one) && inputs.gives(other)) {
      fail("{} and {} set the same thing. Leave one out.", one, other);
    }
  }
  if (inputs.gives("f_ratio") && !inputs.gives("f_n")) {
    fail("f_ratio is a multiple of f_n. Set f_n too, or use f_i.");
  }
  for (const std::string_view key : {"f_i", "f_ratio", "isi_ms", "first_ms", "input_timing"}) {
    if (inputs.has_stimulus && inputs.gives(key)) {
      fail("{} times the cell's own input, which a protocol or a file replaces. Leave one out.",
           key);
    }
  }
  if (inputs.gives("theta_hz") && !inputs.gives("theta_depth")) {
    fail("theta_hz does nothing while theta_depth is 0. Set theta_depth too, such as 0.5.");
  }
  if (!inputs.has_stimulus && inputs.gives("onset_ms")) {
    fail("onset_ms moves a protocol or a file's spikes, and there are none. Use first_ms.");
  }
}

std::size_t inputs_of(const Point& point) { return input_count(point.cell); }

class Ping final : public Model {
 public:
  explicit Ping(const CellInputs& inputs) : inputs_(inputs) { check_given(inputs); }

  [[nodiscard]] Layout layout() const override {
    Layout layout{.measures = {kMeasures.begin(), kMeasures.end()},
                  .traced = {{"dw"}, {"ve", "mV"}, {"vi", "mV"}, {"ampa"}, {"nmda"}}};
    const std::vector<Quantity>& observables = inputs_.rule->observables;
    layout.traced.insert(layout.traced.end(), observables.begin(), observables.end());
    const std::size_t inputs = input_count(inputs_.values);
    if (!inputs_.is_traced || inputs == 1) return layout;
    layout.part_column = "input";
    layout.parts = {"mean"};
    for (std::size_t input = 1; input <= inputs; ++input)
      layout.parts.push_back(std::to_string(input));
    return layout;
  }

  void check(const Point& point) const override {
    check_given_train(point, inputs_);
    drive_of(point.cell);
    if (inputs_of(point) != input_count(inputs_.values) && inputs_.is_traced) {
      fail("a trace has rows for each input, so their number cannot be swept. Set it instead.");
    }
    const double spikes = point.cell["duration_ms"] / interval_ms(point.cell);
    if (!point.stimulus && spikes > limits::kSpikesPerTrain) {
      fail("the input has {:g} spikes, and the limit is {:g}. Lower duration_ms or its rate.",
           spikes, static_cast<double>(limits::kSpikesPerTrain));
    }
  }

  [[nodiscard]] bool is_random(const Point& point) const override {
    return jitter_ms(point.cell) > 0 || point.cell.is("input_timing", "poisson");
  }

  [[nodiscard]] double cost_ns(const Point& point) const override {
    const auto inputs = static_cast<double>(inputs_of(point));
    return 1000 + run_length_ms({&point, {}}, inputs_) * (2000 + 300 * inputs) *
                      (weight_drifts(point.rule) ? 3 : 1);
  }

  [[nodiscard]] std::size_t best_batch() const override { return Block::lanes(); }

  void simulate(std::span<const Trial> trials, std::span<double> results,
                const Poll& poll) const override {
    in_blocks(trials, Block::lanes(), inputs_of, [&](auto chosen, auto places) {
      std::vector<double> ends_ms;
      for (const Trial& trial : chosen) ends_ms.push_back(run_length_ms(trial, inputs_));
      Block block(chosen, ends_ms);
      block.run({}, poll);
      for (std::size_t lane = 0; lane < chosen.size(); ++lane) {
        const auto row = measures_of(block.outcome(lane), ends_ms[lane]);
        std::copy(row.begin(), row.end(), results.subspan(places[lane] * row.size()).begin());
      }
    });
  }

  [[nodiscard]] std::vector<double> sample_times_ms(const Trial& trial) const override {
    return sample_grid_ms(0, run_length_ms(trial, inputs_), trial.point->cell["sample_ms"]);
  }

  void trace(std::span<const Trial> trials, std::span<const double> times_ms,
             std::span<double> results, std::vector<Unit>* spikes,
             const Poll& poll) const override {
    const std::size_t width = layout().traced.size();
    const std::size_t per_sample = results.size() / trials.size() / times_ms.size();
    in_blocks(trials, Block::lanes(), inputs_of, [&](auto chosen, auto places) {
      Block block(chosen, std::vector(chosen.size(), times_ms.back()));
      const auto look = [&](std::size_t lane, std::size_t index) {
        const std::size_t first = (places[lane] * times_ms.size() + index) * per_sample;
        sample(block, lane, times_ms[index], results.subspan(first, per_sample), width);
      };
      block.run({times_ms, look, places[0] == 0 ? spikes : nullptr}, poll);
    });
  }

  /// The paper's maps show the score.
  [[nodiscard]] std::string measure_to_draw(const Table& table) const override {
    const auto is_axis = [](const Column& key) {
      return key.is_key && key.kind != Column::Kind::text;
    };
    return std::count_if(table.columns.begin(), table.columns.end(), is_axis) < 2 ? "dw" : "score";
  }

 private:
  /// Fills a row for the only input, or one for the mean and one for each.
  static void sample(Block& block, std::size_t lane, double time_ms, std::span<double> rows,
                     std::size_t width) {
    const std::size_t inputs = block.inputs().dw().size();
    const auto value = [&](std::size_t place) {
      return block.networks().value(lane, place, time_ms);
    };
    const std::span<double> each = rows.last(inputs * width);
    for (std::size_t input = 0; input < inputs; ++input) {
      const std::array row{
          std::isfinite(block.outcome(lane).dw) ? block.inputs().felt_dw(input, lane) : kMissing,
          value(kVe), value(kVi), value(place_of(kAmpaE, input)), value(place_of(kNmda, input))};
      std::copy(row.begin(), row.end(), each.subspan(input * width).begin());
      block.inputs().observe(input, lane, each.subspan(input * width + row.size()));
    }
    for (std::size_t k = 0; inputs > 1 && k < width; ++k) {
      Moments over_inputs;
      for (std::size_t input = 0; input < inputs; ++input) over_inputs.add(each[input * width + k]);
      rows[k] = over_inputs.mean();
    }
  }

  CellInputs inputs_;
};

}  // namespace
}  // namespace ping

Cell ping_cell() {
  Cell cell{{.name = "ping",
             .title = "An excitatory and an inhibitory cell in a gamma rhythm, with periodic input",
             .citation = "Lee, Sen & Kopell (2009) PLoS Comput Biol 5:e1000602",
             .equations = ping::kEquations,
             .parameters = {ping::kParameters.begin(), ping::kParameters.end()},
             .presets = {{"equations", "glutamate decays without end, as in the paper's Eq 1"},
                         {"cutoff", "it acts only within its decay time, as in the Methods",
                          "glu_window=1"}}}};
  cell.prepare = [](const CellInputs& inputs) { return std::make_unique<ping::Ping>(inputs); };
  cell.default_rule = "lee";
  return cell;
}

}  // namespace hebbline
