#include "cells/ca1/model.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "cells/ca1/drawn_tree.hpp"
#include "cells/ca1/probes.hpp"
#include "cells/ca1/waveform.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/parallel.hpp"

namespace hebbline::ca1 {
namespace {

using Indices = std::vector<std::size_t>;

/// More synapses than this cost far more than their cable, so further threads run one of their own.
constexpr std::size_t kMostSynapsesOnCable = 256;
/// A somatic peak below this is no spike.
constexpr double kSpikeMv = -20;

/// The numbers below `count` that have equal keys, in groups of at most `most`.
template <class KeyOf>
std::vector<Indices> group_by(std::size_t count, std::size_t most, const KeyOf& key_of) {
  std::vector<Indices> groups;
  std::map<std::vector<double>, std::size_t> open;
  for (std::size_t index = 0; index < count; ++index) {
    std::size_t& group = open.try_emplace(key_of(index), groups.size()).first->second;
    if (group < groups.size() && groups[group].size() == most) group = groups.size();
    if (group == groups.size()) groups.emplace_back();
    groups[group].push_back(index);
  }
  return groups;
}

/// Equal for points that differ in nothing of the cell but the synapse's place and coupling.
std::vector<double> neuron_of(const Values& cell) {
  std::vector<double> numbers(cell.numbers().begin(), cell.numbers().end());
  for (const char* key : {"distance_um", "coupling"}) numbers[cell.description().index_of(key)] = 0;
  for (double& number : numbers) number = std::isnan(number) ? kInfinity : number;
  return numbers;
}

Morphology load_morphology(const CellInputs& inputs) {
  if (inputs.morphology_name.empty()) return stand_in_tree();
  const Swc swc = inputs.morphology();
  Morphology tree = reconstructed_tree(swc, inputs.morphology_name);
  inputs.note(fmt::format(
      "{} has {} points and {:.3f} um of edges, {:.3f} um of them in neurites. It gives {}.",
      tree.name, swc.listed_points, swc.total_length_um, swc.neurite_length_um, tree.summary()));
  return tree;
}

class Pyramidal final : public Model {
 public:
  explicit Pyramidal(const CellInputs& inputs)
      : rule_(*inputs.rule),
        morphology_(load_morphology(inputs)),
        imposed_(imposed_spikes().prepare(inputs)),
        warn_(inputs.warn),
        tests_train_(std::count(inputs.given.begin(), inputs.given.end(), "train_hz") > 0),
        tests_step_(std::count(inputs.given.begin(), inputs.given.end(), "step_amp") > 0) {
    if (rule_.reads_voltage) return;
    warn_(
        fmt::format("{} does not read voltage, so location cannot affect it: its dw is that of "
                    "the same spikes without a cell. clopath, kumar, shouval and cai do read it.",
                    rule_.name));
  }

  [[nodiscard]] Layout layout() const override {
    Layout layout = imposed_->layout();
    layout.measures = {{"dw"}, {"bap_mv", "mV"}, {"bap_width_ms", "ms"}};
    if (tests_train_) layout.measures.push_back({"last_bap_mv", "mV"});
    if (tests_step_) {
      layout.measures.push_back({"input_resistance_mohm", "Mohm"});
      layout.measures.push_back({"soma_tau_ms", "ms"});
    }
    if (rule_.reads_voltage) {
      layout.traced.push_back({"site_mv", "mV"});
      layout.traced.push_back({"soma_mv", "mV"});
    }
    return layout;
  }

  void check(const Point& point) const override {
    const Values& cell = point.cell;
    if (cell["distance_um"] > morphology_.trunk_um() * (1 + 1e-12)) {
      fail("distance_um={} is beyond the trunk of {}, which ends at {:.6g} um. Give a smaller one.",
           cell["distance_um"], morphology_.name, std::floor(morphology_.trunk_um() * 100) / 100);
    }
    const double count = count_compartments(morphology_, cell["max_len"]);
    if (count > limits::kCompartments) {
      fail(
          "max_len={} cuts {} into {:g} compartments, and the limit is {}. Raise max_len, or check "
          "that the morphology is in micrometres.",
          cell["max_len"], morphology_.name, count, limits::kCompartments);
    }
    if (rule_.reads_voltage && cell.is("coupling", "amplitude") && rule_.own_spike.height.empty()) {
      fail(
          "coupling=amplitude scales a rule's own back-propagating spike, and {} has none. Use "
          "coupling=waveform.",
          rule_.name);
    }
  }

  [[nodiscard]] double cost_ns(const Point& point) const override {
    const double spikes = reads_waveform(point) ? expected_spikes(*point.stimulus) : 0;
    const double per_spike_ns =
        40 / point.cell["dt"] * count_compartments(morphology_, point.cell["max_len"]);
    return imposed_->cost_ns(point) + (1 + spikes) * per_spike_ns;
  }
  [[nodiscard]] std::size_t best_batch() const override { return 2 * kMostSynapsesOnCable; }
  [[nodiscard]] bool uses_threads() const override { return true; }

  void simulate(std::span<const Trial> trials, std::span<double> results,
                const Poll& poll) const override {
    const std::size_t width = results.size() / trials.size();
    const std::vector<Indices> neurons = group_by(
        trials.size(), trials.size(), [&](auto k) { return neuron_of(trials[k].point->cell); });
    parallel_for(neurons.size(), [&](std::size_t index) {
      const Indices& members = neurons[index];
      const Neuron neuron(morphology_, trials[members.front()].point->cell);
      std::vector<Synapse> synapses;
      for (const std::size_t k : members) synapses.push_back(place(neuron, trials[k]));
      const std::vector<std::vector<double>> columns = measure(neuron, synapses, poll);
      for (std::size_t column = 0; column < width; ++column) {
        for (std::size_t k = 0; k < members.size(); ++k) {
          results[members[k] * width + column] = columns[column][k];
        }
      }
    });
  }

  [[nodiscard]] std::vector<double> sample_times_ms(const Trial& trial) const override {
    return imposed_->sample_times_ms(trial);
  }

  void trace(std::span<const Trial> trials, std::span<const double> times_ms,
             std::span<double> results, std::vector<Unit>* spikes,
             const Poll& poll) const override {
    if (!rule_.reads_voltage) return imposed_->trace(trials, times_ms, results, spikes, poll);
    if (spikes != nullptr) imposed_->trace(trials.first(1), {}, {}, spikes, poll);
    const Neuron neuron(morphology_, trials.front().point->cell);
    const Site site = place(neuron, trials.front()).site;
    const double height_mv = heights_at(neuron, {site}, poll).front();
    const std::size_t size = results.size() / trials.size();
    parallel_for(trials.size(), [&](std::size_t k) {
      const std::span<double> own = results.subspan(k * size, size);
      if (reads_waveform(*trials[k].point)) {
        trace_waveform(neuron, {trials[k], site}, times_ms, own, poll);
      } else {
        trace_amplitude(trials[k], height_mv, times_ms, own, poll);
      }
    });
  }

  [[nodiscard]] std::optional<Dendrites> dendrites(const Trial& shown,
                                                   const Poll& poll) const override {
    if (!rule_.reads_voltage) return std::nullopt;
    const Neuron neuron(morphology_, shown.point->cell);
    const std::vector<Site> sites = drawn_sites(neuron.compartments);
    std::vector<Synapse> synapses;
    synapses.reserve(sites.size());
    for (const Site& site : sites) synapses.push_back({shown, site});
    const std::vector<double> dw = weights(neuron, synapses, heights_at(neuron, sites, poll), poll);
    const auto on_trunk = [this](double um) {
      const auto [x, y] = morphology_.on_trunk(um);
      return std::pair(x, y);
    };
    return Dendrites{coloured_tree(morphology_, neuron.compartments, dw), on_trunk,
                     shown.point->cell["distance_um"]};
  }

 private:
  static Synapse place(const Neuron& neuron, const Trial& trial) {
    return {trial, neuron.compartments.on_trunk(trial.point->cell["distance_um"])};
  }

  [[nodiscard]] bool reads_waveform(const Point& point) const {
    return rule_.reads_voltage && point.cell.is("coupling", "waveform");
  }

  [[nodiscard]] std::vector<double> heights_at(const Neuron& neuron, std::vector<Site> sites,
                                               const Poll& poll) const {
    sites.emplace_back();
    std::vector<double> heights_mv = spike_heights_mv(neuron, sites, poll);
    if (neuron.rest_mv + heights_mv.back() < kSpikeMv) {
      warn_(
          fmt::format("the pulse evokes no spike: the soma stays below {} mV. Raise stim_amp or "
                      "stim_dur if it should.",
                      kSpikeMv));
    }
    heights_mv.pop_back();
    return heights_mv;
  }

  /// A column for each measure, with a number for each synapse.
  [[nodiscard]] std::vector<std::vector<double>> measure(const Neuron& neuron,
                                                         std::span<const Synapse> synapses,
                                                         const Poll& poll) const {
    const Values& cell = synapses.front().trial.point->cell;
    std::vector<Site> sites;
    for (const Synapse& synapse : synapses) sites.push_back(synapse.site);
    const std::vector<double> heights_mv = heights_at(neuron, sites, poll);
    std::vector columns{weights(neuron, synapses, heights_mv, poll), heights_mv,
                        half_widths_ms(neuron, sites, heights_mv, poll)};
    if (tests_train_) {
      const auto spikes = static_cast<std::size_t>(cell["train_spikes"]);
      columns.push_back(spike_heights_mv(neuron, sites, poll, spikes, cell["train_hz"]));
    }
    if (tests_step_) {
      const StepResponse soma = step_response(neuron, cell["step_amp"], cell["step_dur"], poll);
      if (soma.has_fired) {
        warn_(
            "the cell fires in the test step, so input_resistance_mohm and soma_tau_ms mean "
            "nothing. Use a small negative step_amp.");
      }
      columns.emplace_back(sites.size(), soma.resistance_mohm);
      columns.emplace_back(sites.size(), soma.tau_ms);
    }
    return columns;
  }

  [[nodiscard]] std::vector<double> weights(const Neuron& neuron, std::span<const Synapse> synapses,
                                            std::span<const double> heights_mv,
                                            const Poll& poll) const {
    std::vector<double> dw(synapses.size());
    const std::vector<Indices> groups =
        group_by(synapses.size(), kMostSynapsesOnCable, [&](std::size_t k) {
          const Trial& trial = synapses[k].trial;
          return reads_waveform(*trial.point) ? drive_of(trial) : std::vector<double>();
        });
    parallel_for(groups.size(), [&](std::size_t index) {
      std::vector<Synapse> own;
      std::vector<double> own_heights_mv;
      for (const std::size_t k : groups[index]) {
        own.push_back(synapses[k]);
        own_heights_mv.push_back(heights_mv[k]);
      }
      const std::vector<double> own_dw = reads_waveform(*own.front().trial.point)
                                             ? play_waveform(neuron, own, poll)
                                             : play_amplitude(own, own_heights_mv, poll);
      for (std::size_t k = 0; k < own.size(); ++k) dw[groups[index][k]] = own_dw[k];
    });
    return dw;
  }

  /// The point with the rule's own spike as high as the cell's, if it has one.
  [[nodiscard]] Point with_height(Point point, double height_mv) const {
    const std::string_view height = rule_.own_spike.height;
    if (!height.empty()) point.rule.values.set(rule_.index_of(height), {height_mv});
    return point;
  }

  [[nodiscard]] std::vector<double> play_amplitude(std::span<const Synapse> synapses,
                                                   std::span<const double> heights_mv,
                                                   const Poll& poll) const {
    std::vector<Point> points;
    std::vector<Trial> trials;
    points.reserve(synapses.size());
    for (std::size_t k = 0; k < synapses.size(); ++k) {
      points.push_back(with_height(*synapses[k].trial.point, heights_mv[k]));
      trials.push_back({&points.back(), synapses[k].trial.key});
    }
    std::vector<double> dw(trials.size());
    imposed_->simulate(trials, dw, poll);
    return dw;
  }

  /// The cable does not run through the protocol, so its two voltages stay empty.
  void trace_amplitude(const Trial& trial, double height_mv, std::span<const double> times_ms,
                       std::span<double> results, const Poll& poll) const {
    std::fill(results.begin(), results.end(), kMissing);
    const Point point = with_height(*trial.point, height_mv);
    const Trial scaled{&point, trial.key};
    const std::size_t width = 1 + rule_.observables.size();
    std::vector<double> own(times_ms.size() * width);
    imposed_->trace({&scaled, 1}, times_ms, own, nullptr, poll);
    for (std::size_t sample = 0; sample < times_ms.size(); ++sample) {
      std::copy_n(&own[sample * width], width, &results[sample * results.size() / times_ms.size()]);
    }
  }

  const Rule& rule_;
  Morphology morphology_;
  /// The same rule without a cell.
  std::unique_ptr<Model> imposed_;
  std::function<void(const std::string&)> warn_;
  bool tests_train_, tests_step_;
};

}  // namespace

std::unique_ptr<Model> prepare(const CellInputs& inputs) {
  return std::make_unique<Pyramidal>(inputs);
}

}  // namespace hebbline::ca1
