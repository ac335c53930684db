#include "analysis/pairs/study.hpp"

#include <algorithm>
#include <deque>

#include "analysis/pairs/groups.hpp"
#include "analysis/pairs/linear_null.hpp"
#include "analysis/pairs/rows.hpp"
#include "analysis/pairs/significance.hpp"
#include "analysis/pairs/summary.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"
#include "engine/division.hpp"
#include "engine/weight_warnings.hpp"

namespace hebbline {
namespace {

void check_size(const PairStudy& study) {
  double rows = 0;
  for (const Epoch& epoch : study.selection.epochs) {
    rows += (study.only ? static_cast<double>(study.only->size()) : study.selection.pairs()) *
            static_cast<double>(study.rules.size() * epoch.bin_ends_ms.size());
  }
  if (rows <= limits::kSweepPoints) return;
  fail("that makes {:g} rows, and the limit is {}. Pick fewer units, or a wider --bin.", rows,
       limits::kSweepPoints);
}

void warn_of_doubts(const PairStudy& study, Progress& progress) {
  const Selection& selection = study.selection;
  bool has_gaps = std::ranges::any_of(
      selection.epochs, [](const Epoch& epoch) { return epoch.intervals.size() > 1; });
  double shortest_ms = kInfinity;
  for (const Unit& unit : selection.units) {
    if (!selection.is_pre(&unit) && !selection.is_post(&unit)) continue;
    has_gaps = has_gaps || (unit.observed && unit.observed->size() > 1);
    if (!selection.is_post(&unit)) continue;
    for (std::size_t k = 1; k < unit.times_ms.size(); ++k) {
      shortest_ms = std::min(shortest_ms, unit.times_ms[k] - unit.times_ms[k - 1]);
    }
  }
  for (const ChosenRule& chosen : study.rules) {
    warn_of_doubtful_use(chosen, chosen.values, shortest_ms, progress);
    const Rule& rule = *chosen.rule;
    if (!has_gaps || !rule.soars_in_silence || !rule.soars_in_silence(chosen.values)) continue;
    progress.warn(fmt::format(
        "{} takes the time between the stretches of an epoch for silence, in which its threshold "
        "falls and potentiation soars. Give each stretch its own label, or --set {}.",
        chosen.label, rule.steadying_setting));
  }
  if (const auto silent = std::count(study.is_silent.begin(), study.is_silent.end(), true);
      silent > 0) {
    progress.note(silent_note(static_cast<std::size_t>(silent), selection.units.size()));
  }
}

/// A group has a part for its changes, and then one for each block of surrogates. Parts hold only
/// what is costly, and become rows as they are taken.
class PairParts {
 public:
  PairParts(const PairStudy& study, const Output& output, Progress& progress)
      : study_(study),
        progress_(progress),
        block_size_(trials_in_block(std::max<std::uint64_t>(study.surrogates, 1))),
        steps_(1 + pieces_of(study.surrogates, block_size_)),
        summary_(study) {
    const std::uint64_t blocks = std::max<std::uint64_t>(study.surrogates / block_size_, 1);
    const std::size_t wanted = pieces_of(output.sharers(), blocks);
    const std::vector<Epoch>& epochs = study.selection.epochs;
    groups_ = study.only ? groups_of(*study.only, epochs, study.changes, wanted)
                         : groups_of(study.selection, study.changes, wanted);
    // Version 0.1 stored groups of any size.
    if (!study.only && output.stored_parts() != size()) groups_ = with_few_rows(groups_, epochs);
    for (std::size_t block = 0; block + 1 < steps_; ++block) blocks_work_ += block_work(block);
    for (const Group& group : groups_) {
      progress.expect(group.cost_ns * (own_work(group) + blocks_work_));
      if (steps_ == 1) continue;
      surrogates_.emplace_back(study.changes[group.rule], group.pairs(), epochs[group.epoch],
                               study.jitter_ms);
    }
  }

  [[nodiscard]] const PairSummary& summary() const { return summary_; }
  [[nodiscard]] std::size_t size() const { return groups_.size() * steps_; }

  [[nodiscard]] Table make(std::size_t number) {
    const Group& group = groups_[number / steps_];
    const Changes& changes = study_.changes[group.rule];
    const Epoch& epoch = study_.selection.epochs[group.epoch];
    if (number % steps_ > 0) {
      const std::uint64_t first = (number % steps_ - 1) * block_size_;
      const std::uint64_t end = std::min(first + block_size_, study_.surrogates);
      return surrogates_[number / steps_].make(first, end,
                                               group.cost_ns * block_work(number % steps_ - 1));
    }
    const std::vector<UnitPair> pairs = group.pairs();
    Changes::Values values = changes.of(pairs, epoch, group.cost_ns);
    for (double& dw : values.dw) dw = finite_or_missing(dw);
    Table part;
    part.columns.push_back({.name = "dw", .numbers = std::move(values.dw)});
    if (std::ranges::any_of(study_.changes, [](auto& any) { return any.rule().is_random; })) {
      part.columns.push_back({.name = "dw_sem", .numbers = std::move(values.sem)});
    }
    if (steps_ > 1) add_closed_form(part, changes, pairs, epoch, study_.jitter_ms);
    progress_.advance(group.cost_ns * (own_work(group) - 1));
    return part;
  }

  /// Takes the parts in order, and returns a group's rows with its last.
  std::optional<Table> take(const Table& part) {
    const Group& group = groups_[taken_ / steps_];
    if (taken_++ % steps_ == 0) {
      nulls_.assign(steps_ > 1 ? part.rows() : 0, {});
      if (steps_ > 1) changes_ = part;
    } else {
      add_block(nulls_, part);
    }
    if (taken_ % steps_ != 0) return std::nullopt;
    std::vector<UnitPair> pairs = group.pairs();
    const Epoch& epoch = study_.selection.epochs[group.epoch];
    Table rows = rows_of(group, pairs, steps_ > 1 ? changes_ : part);
    if (steps_ > 1) {
      add_closed_form(changes_, study_.changes[group.rule], pairs, epoch, study_.jitter_ms);
      add_tests(rows, changes_, nulls_, static_cast<double>(study_.surrogates));
    }
    leave_out_silent(rows, pairs, epoch.bin_ends_ms.size());
    review(rows, study_.rules[group.rule]);
    summary_.add(group.rule, group.epoch, pairs, rows["dw"].numbers);
    return rows;
  }

 private:
  // For the estimate of the time left, in versions of a group's spikes. Ever fewer pairs go on to a
  // later block, and a closed form leaves the blocks next to nothing.
  [[nodiscard]] double block_work(std::size_t block) const {
    return static_cast<double>(block_size_) * std::max(0.05, 1 / static_cast<double>(block + 1));
  }
  [[nodiscard]] double own_work(const Group& group) const {
    const bool is_linear =
        linear_window(study_.changes[group.rule].rule(), study_.selection.epochs[group.epoch])
            .has_value();
    return 1 + (is_linear ? 10 * blocks_work_ : 0);
  }

  /// Only now, so that the cut into parts is the same with and without silent units.
  void leave_out_silent(Table& rows, std::vector<UnitPair>& pairs, std::size_t bins) const {
    const auto is_left_out = [&](UnitPair pair) {
      return !study_.shows(pair.pre) || !study_.shows(pair.post);
    };
    if (std::ranges::none_of(pairs, is_left_out)) return;
    std::vector<std::size_t> kept;
    for (std::size_t row = 0; row < pairs.size() * bins; ++row) {
      if (!is_left_out(pairs[row / bins])) kept.push_back(row);
    }
    keep_rows(rows, kept);
    std::erase_if(pairs, is_left_out);
  }

  [[nodiscard]] Table rows_of(const Group& group, std::span<const UnitPair> pairs,
                              const Table& part) const {
    const Epoch& epoch = study_.selection.epochs[group.epoch];
    if (part.rows() != pairs.size() * epoch.bin_ends_ms.size()) {
      fail("a stored part has the rows of another run. Start this run afresh.");
    }
    std::vector<std::string> labels;
    labels.reserve(study_.rules.size());
    for (const ChosenRule& rule : study_.rules) labels.push_back(rule.label);
    Table table{{repeated_key("rule", std::move(labels), group.rule, part.rows())}};
    add_unit_keys(table, study_.selection, pairs, epoch.bin_ends_ms.size());
    add_time_keys(table, study_.selection, group.epoch);
    table.columns.push_back(part["dw"]);
    if (const Column* const sem = part.find("dw_sem")) table.columns.push_back(*sem);
    add_rates_and_counts(table, pairs, epoch);
    return table;
  }

  void review(const Table& rows, const ChosenRule& rule) const {
    const std::vector<double>& dw = rows["dw"].numbers;
    const std::vector<double>& spikes = rows["post_spikes"].numbers;
    std::vector<double> extremes{0, 0};
    bool has_overflowed = false;
    for (std::size_t row = 0; row < dw.size(); ++row) {
      extremes[0] = std::min(extremes[0], dw[row]);
      extremes[1] = std::max(extremes[1], dw[row]);
      // Without spikes, the units were never observed together.
      has_overflowed = has_overflowed || (std::isnan(dw[row]) && spikes[row] > 0);
    }
    const Table ends{
        {{.name = "rule", .kind = Column::Kind::text, .texts = {rule.label, rule.label}},
         {.name = "dw", .numbers = extremes}}};
    warn_of_impossible_weights(ends, {&rule, 1}, progress_);
    if (!has_overflowed) return;
    progress_.warn(fmt::format(
        "Under {} the weight of some pairs overflows or cannot be integrated, so their dw is "
        "empty. Use milder parameters, bounds or a shorter stretch of time.",
        rule.label));
  }

  const PairStudy& study_;
  Progress& progress_;
  std::uint64_t block_size_;
  std::size_t steps_;
  double blocks_work_ = 0;
  std::vector<Group> groups_;
  std::deque<SurrogateBlocks> surrogates_;
  std::size_t taken_ = 0;
  /// Of the group that is being taken.
  Table changes_;
  std::vector<NullSample> nulls_;
  PairSummary summary_;
};

}  // namespace

void predict_pairs(const PairStudy& study, Output& output, Progress& progress,
                   const std::function<void(Table&)>& extend) {
  check_size(study);
  warn_of_doubts(study, progress);
  PairParts parts(study, output, progress);
  // The false discovery rate needs all rows at once.
  const bool holds_rows = study.surrogates > 0 || extend;
  Table held;
  output.make_parts(
      parts.size(), [&](std::size_t number) { return parts.make(number); },
      [&](const Table& part) {
        const std::optional<Table> rows = parts.take(part);
        if (rows) holds_rows ? held.append(*rows) : output.add_rows(*rows);
      });
  parts.summary().tell(progress);
  if (study.surrogates > 0)
    add_false_discovery_rates(held, static_cast<double>(study.surrogates), progress);
  if (extend) extend(held);
  if (holds_rows) output.add_rows(held);
}

}  // namespace hebbline
