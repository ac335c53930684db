#include "analysis/connections/plasticity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/pairs/rows.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"

namespace hebbline {
namespace {

constexpr std::size_t kSamplesInEpoch = 32;
constexpr std::size_t kMostTrialsShown = 16;
/// A change is a share of the earlier weight, or of this one if that has all but vanished.
constexpr double kLeastWeight = 0.1;

/// Evenly spread over the time.
std::vector<double> sample_times_ms(const TimeSpans& time) {
  const double step_ms = length_ms(time) / kSamplesInEpoch;
  std::vector<double> times_ms;
  double next_ms = step_ms / 2;
  for (const TimeSpan& interval : time) {
    const double length_ms = interval.stop_ms - interval.start_ms;
    while (next_ms < length_ms && times_ms.size() < kSamplesInEpoch) {
      times_ms.push_back(interval.start_ms + next_ms);
      next_ms += step_ms;
    }
    next_ms -= length_ms;
  }
  return times_ms;
}

std::string verdict_of(const RankTest& test) {
  return fmt::format("rank correlation {:.2f}, p = {:.2g}", test.correlation, test.p);
}

}  // namespace

ConnectedPairs::ConnectedPairs(PairStudy& study, double fdr, Progress& progress)
    : study_(study), network_(study.selection, fdr, progress) {
  study.only.emplace();
  for (const Connection& call : network_.connections()) {
    if (call.kind != Connection::Kind::excitatory) continue;
    excitatory_.push_back(&call);
    study.only->push_back(call.pair);
  }
  progress.note(network_.summary());
  if (excitatory_.empty()) {
    progress.warn(
        "No pair has an excitatory connection, so there are no rows. Without "
        "--connected, every pair gets one.");
  }
  const std::vector<Epoch>& epochs = study.selection.epochs;
  const auto start_ms = [](const Epoch& epoch) { return epoch.intervals.front().start_ms; };
  earliest_ =
      static_cast<std::size_t>(std::ranges::min_element(epochs, {}, start_ms) - epochs.begin());
}

void ConnectedPairs::measure() {
  const std::size_t count = excitatory_.size();
  const std::vector<Epoch>& epochs = study_.selection.epochs;
  measured_.assign(epochs.size(), {Numbers(count), Numbers(count), Numbers(count)});
  parallel_for(epochs.size() * count, [&](std::size_t index) {
    const std::size_t k = index % count;
    const Transmission own =
        network_.transmission(*excitatory_[k], epochs[index / count].intervals);
    Measured& measured = measured_[index / count];
    measured.transmission[k] = own.probability;
    measured.sem[k] = own.sem;
    measured.post_hz[k] = 1000 * own.post_spikes / own.length_ms;
  });
  const Measured& before = measured_[earliest_];
  for (Measured& after : measured_) {
    for (std::size_t k = 0; k < count && &after != &before; ++k) {
      const double scale = std::max(before.transmission[k], before.sem[k]);
      const double change =
          finite_or_missing((after.transmission[k] - before.transmission[k]) / scale);
      after.change.push_back(change);
      after.change_sem.push_back(std::hypot(after.sem[k], (1 + change) * before.sem[k]) / scale);
      after.post_rate_change.push_back(finite_or_missing(after.post_hz[k] / before.post_hz[k] - 1));
    }
  }
}

/// Transmission reflects the mean weight of its epoch. So the synapse runs on through all the
/// epochs and the time between them, and is looked at throughout each.
void ConnectedPairs::predict(std::size_t rule) {
  const std::vector<Epoch>& epochs = study_.selection.epochs;
  const TimeSpans all = study_.selection.time();
  Epoch whole{"", {{all.front().start_ms, all.back().stop_ms}}, {all.back().stop_ms}};
  std::vector<double>& ends_ms = whole.bin_ends_ms;
  std::vector<std::vector<double>> samples_ms;
  for (const Epoch& epoch : epochs) {
    const std::vector<double>& own = samples_ms.emplace_back(sample_times_ms(epoch.intervals));
    ends_ms.insert(ends_ms.end(), own.begin(), own.end());
  }
  std::ranges::sort(ends_ms);
  std::vector<UnitPair> pairs(excitatory_.size());
  std::ranges::transform(excitatory_, pairs.begin(), &Connection::pair);
  const Numbers dw = study_.changes[rule].of(pairs, whole, 0).dw;
  const auto mean_weight = [&](std::size_t pair, std::size_t epoch) {
    double sum = 0;
    for (const double time_ms : samples_ms[epoch]) {
      const auto bin =
          static_cast<std::size_t>(std::ranges::lower_bound(ends_ms, time_ms) - ends_ms.begin());
      sum += dw[pair * ends_ms.size() + bin];
    }
    return 1 + sum / static_cast<double>(samples_ms[epoch].size());
  };
  for (std::size_t epoch = 0; epoch < epochs.size(); ++epoch) {
    if (epoch == earliest_) continue;
    Trial& trial = trials_.emplace_back(Trial{rule, epoch, {}});
    for (std::size_t pair = 0; pair < pairs.size(); ++pair) {
      const double before = mean_weight(pair, earliest_);
      trial.predicted.push_back(
          finite_or_missing((mean_weight(pair, epoch) - before) / std::max(before, kLeastWeight)));
    }
  }
}

void ConnectedPairs::add_columns(Table& rows, Progress& progress) {
  const std::vector<Epoch>& epochs = study_.selection.epochs;
  measure();
  for (std::size_t rule = 0; rule < study_.rules.size() && epochs.size() > 1; ++rule) predict(rule);
  parallel_for(trials_.size(), [&](std::size_t k) {
    progress.advance(0);
    trials_[k].test =
        rank_test(trials_[k].predicted, measured_[trials_[k].epoch].change, study_.seed);
  });

  std::vector<Column> columns{{"latency_ms", Column::Kind::number, "ms"},
                              {"transmission"},
                              {"transmission_sem"},
                              {"measured_change"},
                              {"measured_change_sem"},
                              {"predicted_change"},
                              {"post_rate_change"},
                              {"rank_correlation"},
                              {"permutation_p"}};
  if (epochs.size() == 1) columns.resize(3);
  auto next_trial = trials_.begin();
  for (std::size_t block = 0; block < study_.rules.size() * epochs.size(); ++block) {
    const std::size_t epoch = block % epochs.size();
    const Measured& own = measured_[epoch];
    const Trial* const trial = epoch != earliest_ ? &*next_trial++ : nullptr;
    for (std::size_t k = 0; k < excitatory_.size(); ++k) {
      Numbers cells{excitatory_[k]->latency_ms(), own.transmission[k], own.sem[k]};
      if (trial != nullptr) {
        cells.insert(cells.end(),
                     {own.change[k], own.change_sem[k], trial->predicted[k],
                      own.post_rate_change[k], trial->test.correlation, trial->test.p});
      }
      cells.resize(columns.size(), kMissing);
      for (std::size_t column = 0; column < columns.size(); ++column) {
        Numbers& numbers = columns[column].numbers;
        numbers.insert(numbers.end(), epochs[epoch].bin_ends_ms.size(), cells[column]);
      }
    }
  }
  for (Column& column : columns) rows.columns.push_back(std::move(column));
  if (compares() && !excitatory_.empty()) tell(progress);
}

void ConnectedPairs::tell(Progress& progress) const {
  const std::vector<Epoch>& epochs = study_.selection.epochs;
  for (std::size_t epoch = 0; epoch < std::min(epochs.size(), kMostTrialsShown); ++epoch) {
    if (epoch == earliest_) continue;
    std::vector<const Trial*> ranked;
    for (const Trial& trial : trials_) {
      if (trial.epoch == epoch && !std::isnan(trial.test.p)) ranked.push_back(&trial);
    }
    const std::string when =
        fmt::format("From {} to {}", quote(epochs[earliest_].label), quote(epochs[epoch].label));
    if (ranked.empty()) {
      progress.warn(
          fmt::format("{}, no rule can be tested: that takes {} connections whose changes differ.",
                      when, RankTest::kFewest));
      continue;
    }
    std::ranges::stable_sort(ranked, {},
                             [](const Trial* trial) { return -trial->test.correlation; });
    std::vector<std::string> clauses;
    clauses.reserve(ranked.size());
    for (const Trial* const trial : ranked) {
      clauses.push_back(
          fmt::format("{} ({})", study_.rules[trial->rule].shown(), verdict_of(trial->test)));
    }
    const Trial& best = *ranked.front();
    std::string followed = study_.rules[best.rule].shown();
    if (ranked.size() > 1) {
      followed += correlates_better(best.predicted, ranked[1]->predicted, measured_[epoch].change)
                      ? " best"
                      : ", though not clearly better than " + study_.rules[ranked[1]->rule].shown();
    }
    // Each rule and epoch is one more try at chance.
    if (best.test.p * static_cast<double>(trials_.size()) >= 0.05)
      followed = "no rule beyond chance";
    progress.note(fmt::format("{}, the change in transmission of {} connections follows {}: {}.",
                              when, best.test.points, followed, join(clauses, "; ")));
    const RankTest rival =
        rank_test(measured_[epoch].post_rate_change, measured_[epoch].change, study_.seed);
    if (rival.p < 0.05) {
      progress.note(fmt::format("{}, it also follows the change in the target's rate ({}).", when,
                                verdict_of(rival)));
    }
  }
  progress.note(
      "Transmission is not weight. It also changes with the target's excitability, with short-term "
      "depression at a new presynaptic rate, and with drifting electrodes. And whatever raises it "
      "adds causal spikes, which raise most rules' predictions.");
}

Figure ConnectedPairs::scatter() const {
  const std::vector<Epoch>& epochs = study_.selection.epochs;
  const auto in_percent = [](Numbers shares) {
    for (double& share : shares) share *= 100;
    return shares;
  };
  const std::size_t count = std::min(trials_.size(), kMostTrialsShown);
  Figure figure{.title = fmt::format("Change in transmission since {}", epochs[earliest_].label),
                .columns = static_cast<int>(count <= 3   ? count
                                            : count <= 4 ? 2
                                            : count <= 9 ? 3
                                                         : 4),
                .shared_y = true};
  if (count < trials_.size())
    figure.title += fmt::format(", the first {} of {} cases", count, trials_.size());
  for (const Trial& trial : std::span(trials_).first(count)) {
    const Measured& measured = measured_[trial.epoch];
    Panel& panel = figure.panels.emplace_back(Panel{
        .title =
            fmt::format("{}, {}", study_.rules[trial.rule].legend(), epochs[trial.epoch].label),
        .x = {"Predicted change in weight (%)"},
        .y = {"Measured change (%)"},
        .series = {{.style = Series::Style::points,
                    .x = in_percent(trial.predicted),
                    .y = in_percent(measured.change),
                    .error = in_percent(measured.change_sem),
                    .colour = static_cast<int>(trial.rule % Series::kBlack)}}});
    if (std::isnan(trial.test.p)) continue;
    panel.note = fmt::format("ρ = {:.2f}\np = {:.2g}\nn = {}", trial.test.correlation, trial.test.p,
                             trial.test.points);
  }
  return figure;
}

}  // namespace hebbline
