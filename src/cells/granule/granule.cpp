#include <algorithm>
#include <cmath>

#include "cells/granule/block.hpp"
#include "core/fail.hpp"

namespace hebbline {
namespace granule {
namespace {

constexpr std::string_view kEquations =
    R"(in each step of 1 ms, with I = the sum of weight x intensity over the pathways that spike:
    if v >= v_thresh    the cell spikes: v = c, u += d (also where a schedule makes it)
    otherwise           v += (0.04 v^2 + 5 v + 140 - u + I)/2, twice
                        v = v_peak if now v >= v_thresh
                        u += a (b v - u)
weight = w0 max(0, 1 + the rule's running dw), for each of mpp, lpp and comas
pp is the mean of mpp and lpp)";

/// Of the three pathways' rows of `width` numbers, makes a fourth for the perforant path.
void add_perforant_path(std::span<double> rows, std::size_t width) {
  for (std::size_t k = 0; k < width; ++k) {
    rows[kPathways * width + k] = (rows[k] + rows[width + k]) / 2;
  }
}

std::size_t any_kind(const Point& /*point*/) { return 0; }

class Granule final : public Model {
 public:
  explicit Granule(const CellInputs& inputs) : inputs_(inputs), schedule_(inputs) {
    for (const std::string_view key : {"stimulated", "onset_ms"}) {
      if (inputs.has_stimulus || !inputs.gives(key)) continue;
      fail(
          "{} places an ordinary protocol or a file's spikes, and there are none. Add --protocol "
          "NAME or --pre FILE, or leave it out.",
          key);
    }
  }

  [[nodiscard]] Layout layout() const override {
    Layout layout{.measures = {{"dw"}, {"n_post"}, {"first_post_ms", "ms"}, {"last_post_ms", "ms"}},
                  .part_column = "pathway",
                  .parts = {"mpp", "lpp", "comas", "pp"},
                  .traced = inputs_.rule->observables};
    layout.traced.insert(layout.traced.begin(), {"dw"});
    layout.traced.insert(layout.traced.end(), {{"v", "mV"}, {"u"}, {"n_post"}});
    return layout;
  }

  void check(const Point& point) const override {
    check_given_train(point, inputs_);
    const Schedule schedule = schedule_.at(point);
    const double end_ms = point.cell["duration_ms"];
    const auto is_late = [&](const Step& step) { return step.start_ms >= end_ms; };
    if (inputs_.gives("duration_ms") || !point.stimulus) {
      const auto late = std::find_if(schedule.begin(), schedule.end(), is_late);
      if (late == schedule.end()) return;
      inputs_.warn(fmt::format("the run ends before the stimulation at {} ms. Raise duration_ms.",
                               late->start_ms));
    }
  }

  [[nodiscard]] bool is_random(const Point& point) const override {
    return point.cell["rate_shared"] + point.cell["rate_private"] > 0;
  }

  [[nodiscard]] double cost_ns(const Point& point) const override {
    return 1000 +
           run_length_ms({&point, {}}, inputs_) * (point.rule.dynamics->is_stepped ? 20 : 0.5);
  }

  [[nodiscard]] std::size_t best_batch() const override { return Block::lanes(); }

  void simulate(std::span<const Trial> trials, std::span<double> results,
                const Poll& poll) const override {
    const std::size_t width = results.size() / trials.size() / (kPathways + 1);
    in_blocks(trials, Block::lanes(), any_kind, [&](auto chosen, auto places) {
      std::vector<double> ends_ms;
      for (const Trial& trial : chosen) ends_ms.push_back(run_length_ms(trial, inputs_));
      std::vector<std::span<const double>> times_ms;
      times_ms.reserve(ends_ms.size());
      for (const double& end_ms : ends_ms) times_ms.emplace_back(&end_ms, 1);
      Block block(chosen, schedule_);
      const auto look = [&](std::size_t lane, std::size_t /*index*/) {
        const std::span<double> rows = results.subspan(places[lane] * (kPathways + 1) * width);
        const auto [count, first_ms, last_ms] = block.firing(lane);
        for (std::size_t k = 0; k < kPathways; ++k) {
          const std::array row{block.dw(k, lane), count, first_ms, last_ms};
          std::copy(row.begin(), row.end(), rows.subspan(k * width).begin());
        }
        add_perforant_path(rows, width);
      };
      block.run(times_ms, look, poll);
    });
  }

  [[nodiscard]] std::vector<double> sample_times_ms(const Trial& trial) const override {
    return sample_grid_ms(0, run_length_ms(trial, inputs_), trial.point->cell["sample_ms"]);
  }

  void trace(std::span<const Trial> trials, std::span<const double> times_ms,
             std::span<double> results, std::vector<Unit>* spikes,
             const Poll& poll) const override {
    const std::size_t width = layout().traced.size();
    in_blocks(trials, Block::lanes(), any_kind, [&](auto chosen, auto places) {
      Block block(chosen, schedule_);
      const auto look = [&](std::size_t lane, std::size_t index) {
        const std::span<double> rows =
            results.subspan((places[lane] * times_ms.size() + index) * (kPathways + 1) * width);
        for (std::size_t k = 0; k < kPathways; ++k) {
          const std::span<double> row = rows.subspan(k * width, width);
          row[0] = block.dw(k, lane);
          block.inputs().observe(k, lane, row.subspan(1));
          const std::array cell{block.cells().v(lane), block.cells().u(lane),
                                block.firing(lane).count};
          std::copy(cell.begin(), cell.end(), row.last(cell.size()).begin());
        }
        add_perforant_path(rows, width);
      };
      block.run(std::vector(chosen.size(), times_ms), look, poll,
                places[0] == 0 ? spikes : nullptr);
    });
  }

 private:
  CellInputs inputs_;
  WrittenSchedule schedule_;
};

void check(const Values& values) {
  if (!(values["c"] < values["v_thresh"] && values["v_thresh"] <= values["v_peak"])) {
    fail("c={}, v_thresh={} and v_peak={} leave no spike to reset. Set c < v_thresh <= v_peak.",
         values["c"], values["v_thresh"], values["v_peak"]);
  }
  if (values["rate_shared"] + values["rate_private"] > 1000) {
    fail(
        "rate_shared and rate_private add up to more than a spike in every step. Keep their sum "
        "to 1000 Hz.");
  }
}

}  // namespace
}  // namespace granule

Cell granule_cell() {
  Cell cell{{.name = "granule",
             .title = "A dentate granule cell with three pathways and background activity",
             .citation = "Benuskova & Jedlicka (2012) Computational modeling of long-term "
                         "depression of synaptic weights",
             .equations = granule::kEquations,
             .parameters = {granule::kParameters.begin(), granule::kParameters.end()},
             .presets = {{"methods", "a background of 8 Hz in all, as in the paper's Methods"},
                         {"results", "8 Hz shared and more in private, as in its Results",
                          "rate_shared=8"}},
             .check = granule::check}};
  cell.prepare = [](const CellInputs& inputs) {
    return std::make_unique<granule::Granule>(inputs);
  };
  cell.default_rule = "bcm";
  cell.protocols = granule::named_schedules();
  cell.read_steps = [](const CellInputs& inputs) {
    return granule::WrittenSchedule(inputs).values();
  };
  return cell;
}

}  // namespace hebbline
