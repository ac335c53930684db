#include "analysis/pairs/study.hpp"

#include <algorithm>

#include "analysis/pairs/figures.hpp"
#include "analysis/pairs/groups.hpp"
#include "analysis/pairs/rows.hpp"
#include "analysis/pairs/significance.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"
#include "engine/division.hpp"
#include "engine/weight_warnings.hpp"

namespace hebbline {
namespace {

void check_size(const PairStudy& study) {
  double rows = 0;
  for (const Epoch& epoch : study.selection.epochs) {
    rows += study.selection.pairs() *
            static_cast<double>(study.rules.size() * epoch.bin_ends_ms.size());
  }
  if (rows <= limits::kSweepPoints) return;
  fail("that makes {:g} rows, and the limit is {}. Pick fewer units, or a wider --bin.", rows,
       limits::kSweepPoints);
}

/// A group has a part for its changes, and then one for each block of surrogates. Parts hold only
/// what is costly, and become rows as they are taken.
class PairParts {
 public:
  PairParts(const PairStudy& study, const Output& output, Progress& progress)
      : study_(study),
        progress_(progress),
        block_size_(trials_in_block(std::max<std::uint64_t>(study.surrogates, 1))),
        steps_(1 + pieces_of(study.surrogates, block_size_)) {
    const std::uint64_t blocks = std::max<std::uint64_t>(study.surrogates / block_size_, 1);
    groups_ = groups_of(study.selection, study.changes, pieces_of(output.sharers(), blocks));
    // Version 0.1 stored groups of any size.
    if (output.stored_parts() != size()) groups_ = with_few_rows(groups_, study.selection.epochs);
    for (const Group& group : groups_) {
      progress.expect(group.cost_ns * static_cast<double>(1 + study.surrogates));
    }
  }

  [[nodiscard]] std::size_t size() const { return groups_.size() * steps_; }

  [[nodiscard]] Table make(std::size_t number) const {
    const Group& group = groups_[number / steps_];
    const Changes& changes = study_.changes[group.rule];
    const Epoch& epoch = study_.selection.epochs[group.epoch];
    if (number % steps_ > 0) {
      const std::uint64_t first = (number % steps_ - 1) * block_size_;
      const std::uint64_t end = std::min(first + block_size_, study_.surrogates);
      return null_block(changes, group.pairs(), epoch, {study_.jitter_ms, first, end},
                        group.cost_ns * static_cast<double>(end - first));
    }
    Changes::Values values = changes.of(group.pairs(), epoch, group.cost_ns);
    for (double& dw : values.dw) dw = finite_or_missing(dw);
    Table part;
    part.columns.push_back({.name = "dw", .numbers = std::move(values.dw)});
    if (std::ranges::any_of(study_.changes, [](auto& any) { return any.rule().is_random; })) {
      part.columns.push_back({.name = "dw_sem", .numbers = std::move(values.sem)});
    }
    return part;
  }

  /// Takes the parts in order, and returns a group's rows with its last.
  std::optional<Table> take(const Table& part) {
    const Group& group = groups_[taken_ / steps_];
    if (taken_++ % steps_ == 0) {
      rows_ = rows_of(group, part);
      nulls_.assign(steps_ > 1 ? rows_.rows() : 0, {});
    } else {
      add_block(nulls_, part);
    }
    if (taken_ % steps_ != 0) return std::nullopt;
    if (steps_ > 1) add_tests(rows_, nulls_);
    review(study_.rules[group.rule]);
    return std::move(rows_);
  }

 private:
  [[nodiscard]] Table rows_of(const Group& group, const Table& part) const {
    const Epoch& epoch = study_.selection.epochs[group.epoch];
    const std::vector<UnitPair> pairs = group.pairs();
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

  void review(const ChosenRule& rule) const {
    const std::vector<double>& dw = rows_["dw"].numbers;
    const std::vector<double>& spikes = rows_["post_spikes"].numbers;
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
  std::vector<Group> groups_;
  std::size_t taken_ = 0;
  Table rows_;
  std::vector<NullDistribution> nulls_;
};

}  // namespace

void predict_pairs(const PairStudy& study, Output& output, Progress& progress) {
  check_size(study);
  PairParts parts(study, output, progress);
  // The false discovery rate needs all rows at once.
  const bool holds_rows = study.surrogates > 0;
  Table held;
  output.make_parts(
      parts.size(), [&](std::size_t number) { return parts.make(number); },
      [&](const Table& part) {
        const std::optional<Table> rows = parts.take(part);
        if (rows) holds_rows ? held.append(*rows) : output.add_rows(*rows);
      });
  if (holds_rows) {
    add_false_discovery_rates(held, static_cast<double>(study.surrogates), progress);
    output.add_rows(held);
  }
  if (output.draws()) output.set_figure(pairs_figure(study, output.table()));
}

}  // namespace hebbline
