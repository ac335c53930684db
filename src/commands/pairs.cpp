// What each rule would do to a synapse between any two units of a recording.

#include <algorithm>

#include "analysis/pairs/changes.hpp"
#include "analysis/pairs/figures.hpp"
#include "analysis/pairs/significance.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/parallel.hpp"
#include "engine/division.hpp"
#include "engine/weight_warnings.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kExamples = R"(  Every pair of a recording, as a matrix:
    hebbline pairs session.nwb --rule triplet --set bounds=soft --plot matrix.png
  Running against rest, and whether fine timing is the reason:
    hebbline pairs kilosort4/ --rule cd --pre good --post 10-20 --epochs epochs.csv \
      --surrogates 999
  One pair over time:
    hebbline pairs session.nwb --rule pair --pre 3 --post 7 --bin 60 --plot pair.png
  This predicts what a synapse would do if there is one. It does not detect connections.)";

// These bound the memory of a part, whatever the size of the run.
constexpr double kMostRowsInPart = 1 << 16;
constexpr std::size_t kMostNumbersAtOnce = std::size_t{1} << 21U;
constexpr double kPartNs = 5e8;

double finite_or_missing(double value) { return std::isfinite(value) ? value : kMissing; }

/// Some presynaptic units, with every postsynaptic one, under one rule in one epoch.
struct Group {
  std::size_t rule;
  const Epoch* epoch;
  UnitList pre;
  /// For one version of the spikes.
  double cost_ns;
};

class Pairs {
 public:
  explicit Pairs(Session& session)
      : session_(session),
        rules_(rules_with_settings(session)),
        selection_(session),
        surrogates_(static_cast<std::size_t>(session.options.number("surrogates"))),
        jitter_ms_(session.options.number("jitter_ms")) {
    if (session.options.has("jitter_ms") && surrogates_ == 0) {
      fail("--jitter-ms only shapes surrogates. Add --surrogates N, such as 999.");
    }
    for (const ChosenRule& chosen : rules_) {
      const RuleSetup& setup = setups_.emplace_back(*chosen.rule, chosen.values);
      if (setup.ends_with_stimulus) {
        fail(
            "window=stimulus needs a protocol, since recorded trains have no set end. Leave it "
            "out.");
      }
      has_errors_ = has_errors_ || setup.is_random;
    }
    check_size();
    warn_of_gaps();
    for (std::size_t rule = 0; rule < rules_.size(); ++rule) {
      for (const Epoch& epoch : selection_.epochs) divide(rule, epoch);
    }
  }

  void run() {
    if (surrogates_ > 0) {
      session_.output.revise_rows([&session = session_, count = surrogates_](Table& table) {
        add_false_discovery_rates(table, static_cast<double>(count), session);
      });
    }
    // A group has a part for its rows, and then one for each block of surrogates.
    const std::size_t steps = 1 + (surrogates_ > 0 ? pieces_of(surrogates_, block_size()) : 0);
    const auto make = [&](std::size_t number) {
      const Group& group = groups_[number / steps];
      return number % steps == 0 ? rows(group) : null_block(group, number % steps - 1);
    };
    std::size_t taken = 0;
    Table table;
    std::vector<NullDistribution> nulls;
    session_.output.make_parts(groups_.size() * steps, make, [&](const Table& made) {
      if (taken++ % steps == 0) {
        table = made;
        nulls.assign(steps > 1 ? table.rows() : 0, {});
      } else {
        add_block(nulls, made);
      }
      if (taken % steps != 0) return;
      if (steps > 1) add_tests(table, nulls);
      review(table);
      session_.output.add_rows(table);
    });
    if (session_.output.draws())
      session_.output.set_figure(pairs_figure(session_, selection_, rules_));
  }

 private:
  static std::vector<ChosenRule> rules_with_settings(Session& session) {
    std::vector<ChosenRule> rules = choose_rules(session);
    apply_settings(session.experiment.settings, owners_of(rules));
    return rules;
  }

  void warn_of_gaps() const {
    const auto& epochs = selection_.epochs;
    if (std::all_of(epochs.begin(), epochs.end(), [](auto& e) { return e.intervals.size() == 1; }))
      return;
    for (const ChosenRule& chosen : rules_) {
      if (chosen.rule.get() != &find_rule("bcm") || chosen.values["sliding"] == 0) continue;
      session_.progress.warn(fmt::format(
          "{} takes the time between the stretches of an epoch for silence, in which its threshold "
          "falls and potentiation soars. Give each stretch its own label, or --set sliding=0.",
          chosen.label));
    }
  }

  [[nodiscard]] std::size_t block_size() const {
    return trials_in_block(std::max<std::size_t>(surrogates_, 1));
  }

  void check_size() const {
    double rows = 0;
    for (const Epoch& epoch : selection_.epochs) {
      rows += selection_.pairs() * static_cast<double>(rules_.size() * epoch.bin_ends_ms.size());
    }
    if (rows <= limits::kSweepPoints) return;
    fail("that makes {:g} rows, and the limit is {}. Pick fewer units, or a wider --bin.", rows,
         limits::kSweepPoints);
  }

  /// Each group goes through all postsynaptic spikes, so it should have several units to show for
  /// it.
  void divide(std::size_t rule, const Epoch& epoch) {
    const auto mean_spikes = [&](UnitList units) {
      return static_cast<double>(Trains(units, epoch).spikes()) / static_cast<double>(units.size());
    };
    const UnitList pre = selection_.pre;
    const auto posts = static_cast<double>(selection_.post.size());
    const auto bins = static_cast<double>(epoch.bin_ends_ms.size());
    const double spikes = mean_spikes(pre) + mean_spikes(selection_.post);
    const double unit_ns = posts * Changes::cost_ns(session_, setups_[rule], spikes, bins > 1);
    const double fewest = bins == 1 && has_unit_traces(setups_[rule]) ? 128 : 16;
    const auto size = static_cast<std::size_t>(std::max(
        1.0, std::min(std::max(kPartNs / unit_ns, fewest), kMostRowsInPart / (posts * bins))));
    const std::size_t blocks = std::max<std::size_t>(surrogates_ / block_size(), 1);
    const std::size_t for_sharers =
        std::min<std::size_t>(pieces_of(session_.output.sharers(), blocks), pre.size());
    // An even number, since with few groups an odd one leaves every second thread idle at the end.
    const std::size_t needed = pieces_of(pre.size(), size);
    const std::size_t even = needed > 1 ? std::min(needed + needed % 2, pre.size()) : needed;
    const std::size_t count = std::max(even, for_sharers);
    for (std::size_t k = 0; k < count; ++k) {
      const std::size_t first = k * pre.size() / count;
      const UnitList own = pre.subspan(first, (k + 1) * pre.size() / count - first);
      groups_.push_back({rule, &epoch, own, unit_ns * static_cast<double>(own.size())});
      session_.progress.expect(groups_.back().cost_ns * static_cast<double>(1 + surrogates_));
    }
  }

  [[nodiscard]] Changes changes_of(const Group& group) const {
    return {session_, setups_[group.rule], group.pre, selection_.post, group.epoch->bin_ends_ms};
  }

  [[nodiscard]] Table rows(const Group& group) const {
    const Epoch& epoch = *group.epoch;
    const Changes changes = changes_of(group);
    const Version recorded{{group.pre, epoch}, {selection_.post, epoch}};
    const Changes::Values values = changes.of({&recorded, 1}, group.cost_ns);
    Table table = keys(group, changes);
    add_changes(table, values, epoch);
    add_counts(table, changes, recorded, epoch);
    return table;
  }

  [[nodiscard]] Table keys(const Group& group, const Changes& changes) const {
    const std::vector<double>& ends_ms = group.epoch->bin_ends_ms;
    const std::size_t count = changes.pairs().size() * ends_ms.size();
    Table table;
    const auto add = [&](const char* name, const auto& text_of) {
      Column& column = table.columns.emplace_back(Column{name, Column::Kind::text, "", true});
      column.texts.reserve(count);
      for (const Changes::Pair& pair : changes.pairs()) {
        column.texts.insert(column.texts.end(), ends_ms.size(), text_of(pair));
      }
    };
    add("rule", [&](auto&) { return rules_[group.rule].label; });
    add("pre", [&](auto& pair) { return group.pre[pair.pre]->id; });
    add("post", [&](auto& pair) { return selection_.post[pair.post]->id; });
    if (selection_.has_epochs) add("epoch", [&](auto&) { return group.epoch->label; });
    if (!selection_.has_bins) return table;
    Column& time = table.columns.emplace_back(Column{"time_s", Column::Kind::number, "s", true});
    for (std::size_t row = 0; row < count; ++row) {
      // To the nanosecond, which hides the step past the last spike.
      time.numbers.push_back(std::round(1e6 * ends_ms[row % ends_ms.size()]) / 1e9);
    }
    return table;
  }

  void add_changes(Table& table, const Changes::Values& values, const Epoch& epoch) const {
    Column dw{"dw"};
    Column sem{"dw_sem"};
    Column rate{"dw_per_min", Column::Kind::number, "1/min"};
    for (std::size_t row = 0; row < values.dw.size(); ++row) {
      const std::size_t bin = row % epoch.bin_lengths_ms.size();
      const double change = values.dw[row] - (bin > 0 ? values.dw[row - 1] : 0);
      dw.numbers.push_back(finite_or_missing(values.dw[row]));
      if (has_errors_) sem.numbers.push_back(values.sem.empty() ? 0 : values.sem[row]);
      rate.numbers.push_back(finite_or_missing(change / (epoch.bin_lengths_ms[bin] / 60'000)));
    }
    table.columns.push_back(std::move(dw));
    if (has_errors_) table.columns.push_back(std::move(sem));
    table.columns.push_back(std::move(rate));
  }

  static void add_counts(Table& table, const Changes& changes, const Version& recorded,
                         const Epoch& epoch) {
    const auto add = [&](const char* name, const Trains& trains, std::size_t Changes::Pair::*side) {
      std::vector<std::vector<double>> counts;
      for (Train left : trains.all()) {
        counts.emplace_back();
        for (const double end_ms : epoch.bin_ends_ms) {
          const std::size_t count = within(left, {-kInfinity, end_ms}).size();
          counts.back().push_back(static_cast<double>(count));
          left = left.subspan(count);
        }
      }
      std::vector<double>& cells =
          table.columns.emplace_back(Column{name, Column::Kind::count}).numbers;
      for (const Changes::Pair& pair : changes.pairs()) {
        cells.insert(cells.end(), counts[pair.*side].begin(), counts[pair.*side].end());
      }
    };
    add("pre_spikes", recorded.pre, &Changes::Pair::pre);
    add("post_spikes", recorded.post, &Changes::Pair::post);
  }

  /// Surrogates come in batches, which fill the lanes even for one pair, and count in their order.
  [[nodiscard]] Table null_block(const Group& group, std::size_t block) const {
    const Changes changes = changes_of(group);
    const Version recorded{{group.pre, *group.epoch}, {selection_.post, *group.epoch}};
    const std::vector<double> dw = changes.of({&recorded, 1}, 0).dw;
    const std::size_t end = std::min((block + 1) * block_size(), surrogates_);
    std::vector<NullDistribution> nulls(dw.size());
    const std::size_t numbers = recorded.pre.spikes() + recorded.post.spikes() + 16 * dw.size() + 1;
    const std::size_t at_once = std::clamp<std::size_t>(kMostNumbersAtOnce / numbers, 1, 1024);
    for (std::size_t done = block * block_size(); done < end && !dw.empty(); done += at_once) {
      std::vector<Version> batch(std::min(at_once, end - done));
      parallel_for(batch.size(), [&](std::size_t k) {
        const RandomKey key{session_.experiment.seed, done + k};
        batch[k] = {{group.pre, *group.epoch, jitter_ms_, key},
                    {selection_.post, *group.epoch, jitter_ms_, key}};
      });
      const auto jittered = changes.of(batch, group.cost_ns * static_cast<double>(batch.size())).dw;
      for (std::size_t k = 0; k < jittered.size(); ++k) {
        nulls[k % dw.size()].add(jittered[k], dw[k % dw.size()]);
      }
    }
    return table_of(nulls);
  }

  static void add_tests(Table& table, std::span<const NullDistribution> nulls) {
    const std::vector<double> dw = table["dw"].numbers;
    std::array<Column, 4> columns{{{"dw_null"}, {"dw_null_sd"}, {"z"}, {"p"}}};
    for (std::size_t row = 0; row < dw.size(); ++row) {
      const Moments& null = nulls[row].moments();
      const double excess = dw[row] - null.mean();
      const std::array cells{null.mean(), null.sd(), excess / null.sd(),
                             std::isfinite(excess) ? nulls[row].p() : kMissing};
      for (std::size_t k = 0; k < cells.size(); ++k) {
        columns[k].numbers.push_back(finite_or_missing(cells[k]));
      }
    }
    for (Column& column : columns) table.columns.push_back(std::move(column));
  }

  void review(const Table& made) const {
    warn_of_impossible_weights(made, rules_, session_.progress);
    const std::vector<double>& dw = made["dw"].numbers;
    if (std::none_of(dw.begin(), dw.end(), [](double value) { return std::isnan(value); })) return;
    session_.progress.warn(
        fmt::format("Under {} the weight of some pairs overflows or cannot be integrated, so their "
                    "dw is empty. "
                    "Use milder parameters, bounds or a shorter stretch of time.",
                    made["rule"].texts.front()));
  }

  Session& session_;
  std::vector<ChosenRule> rules_;
  Selection selection_;
  std::size_t surrogates_;
  double jitter_ms_;
  std::vector<RuleSetup> setups_;
  bool has_errors_ = false;
  std::vector<Group> groups_;
};

}  // namespace

Command pairs_command() {
  using Kind = Option::Kind;
  constexpr double kLongestS = limits::kTimeMs / 1000;
  constexpr Range kAnyTime{-kLongestS, kLongestS};
  return {.name = "pairs",
          .summary = "Predict the weight change for every pair of units in a recording",
          .examples = kExamples,
          .takes = {.rules = true, .settings = true},
          .options = with_reading_options(
              {{.name = "recording",
                .kind = Kind::path,
                .placeholder = "RECORDING",
                .help = "A file or folder of spikes",
                .is_positional = true},
               {"pre",
                Kind::text,
                "UNITS",
                "Presynaptic ids, ranges, labels or regions: 3,10-20,good",
                "",
                {},
                true},
               {"post", Kind::text, "UNITS", "Postsynaptic units, likewise", "", {}, true},
               {"from", Kind::number, "SECONDS", "Leave out earlier spikes", "", kAnyTime},
               {"to", Kind::number, "SECONDS", "Leave out spikes from then on", "", kAnyTime},
               {"epochs", Kind::path, "FILE",
                "A table of start, stop and label: results for each label"},
               {"bin",
                Kind::number,
                "SECONDS",
                "The time course, in bins this wide",
                "",
                {1e-6, kLongestS}},
               {"surrogates",
                Kind::count,
                "N",
                "Test fine timing against N jittered copies",
                "0",
                {0, limits::kTrials}},
               {"jitter_ms",
                Kind::number,
                "MS",
                "Width of the windows in which spikes are jittered",
                "25",
                {1e-3, limits::kTimeMs}}}),
          .run = [](Session& session) { Pairs(session).run(); },
          .is_divisible = true};
}

}  // namespace hebbline
