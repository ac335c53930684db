#include "engine/simulate.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <utility>

#include "core/fail.hpp"
#include "core/moments.hpp"
#include "core/parallel.hpp"
#include "engine/division.hpp"

namespace hebbline {
namespace {

// These bound the memory of a run, whatever its size.
constexpr std::size_t kMostNumbersAtOnce = std::size_t{1} << 21U;
constexpr std::size_t kMostTrialsAtOnce = std::size_t{1} << 16U;
constexpr double kTaskNs = 5e7;

std::size_t part_count(const Layout& layout) {
  return std::max<std::size_t>(layout.parts.size(), 1);
}

/// Divides trials among threads, in tasks that fill the model's lanes unless threads would idle.
void in_tasks(const Model& model, std::size_t trials, double cost_ns,
              const std::function<void(std::size_t first, std::size_t count)>& task) {
  std::size_t size = trials;
  if (!model.uses_threads() && cost_ns * static_cast<double>(trials) > 2e6) {
    const auto threads = static_cast<std::size_t>(usable_threads());
    const std::size_t fair = (trials + threads - 1) / threads;
    const std::size_t quick =
        rounded_up(1 + static_cast<std::size_t>(kTaskNs / cost_ns), model.best_batch());
    size = std::min<std::size_t>(
        quick, rounded_up(fair, fair > model.best_batch() ? model.best_batch() : 8));
  }
  parallel_for((trials + size - 1) / size, [&](std::size_t index) {
    task(index * size, std::min(size, trials - index * size));
  });
}

/// Runs a task, and counts its work as far as it reports that on the way, and the rest at its end.
void with_progress(Session& session, std::size_t trials, double work_per_trial,
                   const std::function<void(const Poll&)>& task) {
  std::atomic<double> left = static_cast<double>(trials);
  task({[&](double done) {
    // Before version 18, libc++ cannot subtract from an atomic double.
    for (double seen = left; done != 0 && !left.compare_exchange_weak(seen, seen - done);) {
    }
    session.progress.advance(work_per_trial * done);
  }});
  session.progress.advance(work_per_trial * left);
}

[[noreturn]] void refuse_result(const Plan& plan, std::size_t rule, std::uint64_t index) {
  fail<Error>(
      "{} gives no finite result: its weight overflowed, an expression is undefined, or a time "
      "constant is too short to "
      "integrate. Use milder parameters or a shorter stimulus.",
      plan.name_of(rule, index));
}

void add_number(Table& table, std::size_t& column, double value) {
  table.columns[column++].numbers.push_back(value);
}

void add_quantity(Table& table, const Quantity& quantity, bool with_error) {
  const std::string name(quantity.name);
  const std::string unit(quantity.unit);
  if (table.find(name) != nullptr) return;
  table.columns.push_back({name, Column::Kind::number, unit});
  if (with_error) table.columns.push_back({name + "_sem", Column::Kind::number, unit});
}

/// The key columns, then the one that names a model's parts if it has them.
Table row_names(const Plan& plan) {
  Table table = plan.key_columns();
  const Layout layout = plan.model(0).layout();
  if (!layout.parts.empty()) {
    table.columns.push_back({std::string(layout.part_column), Column::Kind::text, "", true});
  }
  return table;
}

/// Consecutive points of one rule, and their means over trials.
class Means {
 public:
  Means(const Plan& plan, const Share& share)
      : plan_(plan),
        share_(share),
        model_(plan.model(share.rule)),
        layout_(model_.layout()),
        rule_(share.rule),
        first_(share.first_point),
        width_(part_count(layout_) * layout_.measures.size()),
        moments_(share.points * width_),
        open_blocks_(moments_.size()) {
    points_ = plan.points(rule_, first_, share.points);
    for (const Point& point : points_) trials_.push_back(plan.trials(rule_, point));
  }

  /// The points of a trial come together, since they may share its random spikes.
  void simulate(Session& session) {
    const std::uint64_t most =
        std::min(*std::max_element(trials_.begin(), trials_.end()), share_.end_trial);
    double total = 0;
    for (const std::uint64_t trials : trials_) {
      total += static_cast<double>(std::min(trials, most) - std::min(trials, share_.first_trial));
    }
    std::vector<Trial> batch;
    for (std::uint64_t trial = share_.first_trial; trial < most; ++trial) {
      for (std::size_t index = 0; index < points_.size(); ++index) {
        if (trial < trials_[index]) batch.push_back({&points_[index], plan_.key(trial)});
      }
      if (batch.size() < kMostTrialsAtOnce && trial + 1 < most) continue;
      simulate(batch, session, share_.cost_ns / total);
      batch.clear();
    }
  }

  /// What a share of the trials has found, for add_blocks to join to the other shares.
  [[nodiscard]] const Table& blocks() const { return blocks_; }

  void add_blocks(const Table& blocks) {
    for (std::size_t row = 0; row < blocks.rows(); ++row) {
      const auto cell = [&](std::size_t column) {
        return blocks.columns.at(column).numbers.at(row);
      };
      moments_.at(static_cast<std::size_t>(cell(0))).add(Moments(cell(1), cell(2), cell(3)));
    }
  }

  [[nodiscard]] Table rows() const {
    Table table = row_names(plan_);
    const std::size_t keys = table.columns.size();
    for (std::size_t k = 0; k < layout_.measures.size(); ++k) {
      add_quantity(table, layout_.measures[k], k < layout_.measures_with_error);
      if (k + 1 == layout_.measures_with_error)
        table.columns.push_back({"trials", Column::Kind::count});
    }
    const Moments* moments = moments_.data();
    for (std::size_t index = 0; index < points_.size(); ++index) {
      for (std::size_t part = 0; part < part_count(layout_); ++part) {
        plan_.add_keys(table, rule_, first_ + index);
        if (!layout_.parts.empty()) table.columns[keys - 1].texts.push_back(layout_.parts[part]);
        if (!std::isfinite(moments->mean())) refuse_result(plan_, rule_, first_ + index);
        std::size_t column = keys;
        for (std::size_t k = 0; k < layout_.measures_with_error; ++k, ++moments) {
          add_number(table, column, moments->mean());
          add_number(table, column, plan_.is_random(rule_, points_[index]) ? moments->sem() : 0);
        }
        add_number(table, column, static_cast<double>(trials_[index]));
        for (; column < table.columns.size(); ++moments) {
          add_number(table, column, moments->mean());
        }
      }
    }
    return table;
  }

 private:
  void simulate(std::span<const Trial> batch, Session& session, double work_per_trial) {
    std::vector<double> results(batch.size() * width_);
    const double cost_ns = (model_.cost_ns(points_.front()) + model_.cost_ns(points_.back())) / 2;
    in_tasks(model_, batch.size(), cost_ns, [&](std::size_t first, std::size_t count) {
      with_progress(session, count, work_per_trial, [&](const Poll& poll) {
        model_.simulate(batch.subspan(first, count),
                        std::span(results).subspan(first * width_, count * width_), poll);
      });
    });
    // In the order of the trials, so that no division of the work can change a bit.
    const double* result = results.data();
    for (const Trial& trial : batch) {
      const auto point = static_cast<std::size_t>(trial.point - points_.data());
      const std::uint64_t done = trial.key.trial + 1;
      const bool ends_block = done == trials_[point] || done % trials_in_block(trials_[point]) == 0;
      for (std::size_t index = point * width_; index < (point + 1) * width_; ++index) {
        open_blocks_[index].add(*result++);
        if (ends_block) close_block(index);
      }
    }
  }

  void close_block(std::size_t index) {
    const Moments block = std::exchange(open_blocks_[index], {});
    if (share_.is_whole()) return moments_[index].add(block);
    std::size_t column = 0;
    for (const double cell :
         {static_cast<double>(index), block.count(), block.mean(), block.squares()}) {
      add_number(blocks_, column, cell);
    }
  }

  const Plan& plan_;
  Share share_;
  const Model& model_;
  Layout layout_;
  std::size_t rule_;
  std::uint64_t first_;
  std::size_t width_;
  std::vector<Point> points_;
  std::vector<std::uint64_t> trials_;
  std::vector<Moments> moments_;
  std::vector<Moments> open_blocks_;
  Table blocks_{{{"index"}, {"count"}, {"mean"}, {"squares"}}};
};

/// The mean time courses of one point.
Table trace_rows(const Plan& plan, Session& session, std::size_t rule, std::uint64_t index,
                 Table table, std::vector<Unit>* spikes) {
  const Model& model = plan.model(rule);
  const Layout layout = model.layout();
  const Point point = plan.point(rule, index);
  const std::vector<double> times_ms = model.sample_times_ms({&point, plan.key(0)});
  const std::size_t width = times_ms.size() * part_count(layout) * layout.traced.size();
  const std::uint64_t trials = plan.trials(rule, point);
  const std::size_t at_once = std::max<std::size_t>(kMostNumbersAtOnce / width, 1);
  std::vector<Moments> moments(width);
  for (std::uint64_t done = 0; done < trials;) {
    std::vector<Trial> batch;
    for (; done < trials && batch.size() < at_once; ++done)
      batch.push_back({&point, plan.key(done)});
    std::vector<double> results(batch.size() * width);
    in_tasks(model, batch.size(), model.cost_ns(point), [&](std::size_t first, std::size_t count) {
      with_progress(session, count, 1 / static_cast<double>(trials), [&](const Poll& poll) {
        model.trace(std::span(batch).subspan(first, count), times_ms,
                    std::span(results).subspan(first * width, count * width),
                    batch[first].key.trial == 0 ? spikes : nullptr, poll);
      });
    });
    for (std::size_t k = 0; k < results.size(); ++k) moments[k % width].add(results[k]);
  }

  const std::size_t rows = times_ms.size() * part_count(layout);
  std::vector<double>& time_column = table["time_ms"].numbers;
  for (std::size_t row = 0; row < rows; ++row) {
    plan.add_keys(table, rule, index);
    time_column.push_back(times_ms[row / part_count(layout)]);
    if (layout.parts.empty()) continue;
    table[layout.part_column].texts.push_back(layout.parts[row % layout.parts.size()]);
  }
  for (Column& column : table.columns) {
    if (!column.is_key) column.numbers.assign(rows, kMissing);
  }
  for (std::size_t k = 0; k < layout.traced.size(); ++k) {
    const std::string name(layout.traced[k].name);
    Column& means = table[name];
    Column* const errors = table.find(name + "_sem") != nullptr ? &table[name + "_sem"] : nullptr;
    for (std::size_t row = 0; row < rows; ++row) {
      const Moments& sample = moments[row * layout.traced.size() + k];
      if (name == "dw" && !std::isfinite(sample.mean())) refuse_result(plan, rule, index);
      means.numbers[row] = sample.mean();
      if (errors != nullptr) errors->numbers[row] = trials > 1 ? sample.sem() : 0;
    }
  }
  return table;
}

}  // namespace

void simulate_results(const Plan& plan, Session& session,
                      const std::function<void(const Table&)>& review) {
  const Division division(plan, session.output.sharers());
  session.progress.expect(division.cost_ns());
  const auto make = [&](std::size_t number) {
    const Share share = division[number];
    Means means(plan, share);
    means.simulate(session);
    return share.is_whole() ? means.rows() : means.blocks();
  };
  std::size_t taken = 0;
  std::optional<Means> unfinished;
  const auto add_rows = [&](const Table& rows) {
    if (review) review(rows);
    session.output.add_rows(rows);
  };
  session.output.make_parts(division.size(), make, [&](const Table& made) {
    const Share share = division[taken++];
    if (share.is_whole()) return add_rows(made);
    if (!unfinished) unfinished.emplace(plan, share);
    unfinished->add_blocks(made);
    if (share.end_trial != Share::kToTheEnd) return;
    add_rows(unfinished->rows());
    unfinished.reset();
  });
}

std::vector<Unit> simulate_traces(const Plan& plan, Session& session) {
  bool has_errors = false;
  for (std::size_t rule = 0; rule < plan.rules().size(); ++rule) {
    for (const std::uint64_t index : {std::uint64_t{0}, plan.points() - 1}) {
      has_errors = has_errors || plan.trials(rule, plan.point(rule, index)) > 1;
    }
  }
  Table columns = row_names(plan);
  columns.columns.push_back({"time_ms", Column::Kind::number, "ms", true});
  for (std::size_t rule = 0; rule < plan.rules().size(); ++rule) {
    for (const Quantity& quantity : plan.model(rule).layout().traced) {
      add_quantity(columns, quantity, has_errors);
    }
  }
  std::vector<Unit> spikes;
  bool has_spikes = false;
  const std::size_t parts = plan.rules().size() * plan.points();
  session.progress.expect(static_cast<double>(parts));
  session.output.make_rows(parts, [&](std::size_t number) {
    if (number == 0) has_spikes = true;
    return trace_rows(plan, session, number / plan.points(), number % plan.points(), columns,
                      number == 0 && session.output.draws() ? &spikes : nullptr);
  });
  if (session.output.draws() && !has_spikes) {
    // The first part came from a file or another rank, without its raster.
    const Model& model = plan.model(0);
    const Point point = plan.point(0, 0);
    const Trial trial{&point, plan.key(0)};
    const std::vector<double> times_ms = model.sample_times_ms(trial);
    const Layout layout = model.layout();
    std::vector<double> unused(times_ms.size() * part_count(layout) * layout.traced.size());
    model.trace({&trial, 1}, times_ms, unused, &spikes,
                {[&](double) { session.progress.advance(0); }});
  }
  return spikes;
}

}  // namespace hebbline
