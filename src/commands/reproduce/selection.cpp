#include "commands/reproduce/selection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "commands/reproduce/reading.hpp"
#include "core/text.hpp"
#include "plot/labels.hpp"

namespace hebbline::reproduce {
namespace {

const Measure& measure_named(const Node& name) {
  std::vector<std::string> known;
  for (const Measure& measure : measures()) {
    if (measure.name == name.text()) return measure;
    known.emplace_back(measure.name);
  }
  name.refuse(fmt::format("unknown measure {}. {}", quote(name.value), suggest(name.value, known)));
}

/// A text, a number, or the numbers of "LOW:HIGH" with both ends.
class Wanted {
 public:
  Wanted(const Node& item, const Column& column) : column_(&column), text_(item.text()) {
    if (column.kind == Column::Kind::text) return;
    const std::vector<std::string_view> ends = split(text_, ':');
    const auto low = parse_number(ends.front());
    const auto high = parse_number(ends.back());
    if (ends.size() > 2 || !low || !high) {
      item.refuse(fmt::format("{} is not a value of {}. Write a number, or \"LOW:HIGH\".",
                              quote(text_), column.name));
    }
    low_ = *low;
    high_ = *high;
  }

  [[nodiscard]] bool is_in(std::size_t row) const {
    if (column_->kind == Column::Kind::text) return column_->texts[row] == text_;
    return column_->numbers[row] >= low_ && column_->numbers[row] <= high_;
  }

 private:
  const Column* column_;
  std::string text_;
  double low_ = 0, high_ = 0;
};

/// The selection that another is compared with differs from it only in what it says.
std::shared_ptr<const Selection> comparison(const Node& table, std::string_view key,
                                            std::initializer_list<std::string_view> not_inherited) {
  const Node* const own = table.find(key);
  if (own == nullptr) return nullptr;
  std::vector<std::string> keys = Selection::keys();
  own->allow_only(keys);
  for (const std::string_view name : not_inherited) std::erase(keys, name);
  return std::make_shared<const Selection>(inherit(*own, table, keys));
}

}  // namespace

const Column& column_of(const Table& table, const std::string& name, const Node& place) {
  if (const Column* const column = table.find(name)) return *column;
  std::vector<std::string> known;
  known.reserve(table.columns.size());
  for (const Column& column : table.columns) known.push_back(column.name);
  place.refuse(fmt::format("the run has no column {}. {}", quote(name), suggest(name, known)));
}

Node inherit(Node own, const Node& defaults, std::span<const std::string> keys) {
  for (const Node& member : defaults.children) {
    if (std::find(keys.begin(), keys.end(), member.key) == keys.end()) continue;
    if (own.find(member.key) == nullptr) {
      own.children.push_back(member);
      continue;
    }
    for (Node& mine : own.children) {
      if (mine.key != member.key || mine.key != "where") continue;
      for (const Node& condition : member.children) {
        if (mine.find(condition.key) == nullptr) mine.children.push_back(condition);
      }
    }
  }
  return own;
}

std::string text_of(const Node& table, std::string_view key, std::string_view fallback) {
  const Node* const member = table.find(key);
  return std::string(member != nullptr ? trim(member->text()) : fallback);
}

bool switch_of(const Node& table, std::string_view key, bool fallback) {
  const Node* const member = table.find(key);
  if (member == nullptr) return fallback;
  if (member->kind != Node::Kind::boolean) {
    member->refuse(fmt::format("{} must be true or false.", quote(key)));
  }
  return member->value == "true";
}

double number_of(const Node& table, std::string_view key, double fallback) {
  const Node* const member = table.find(key);
  return member != nullptr ? member->number() : fallback;
}

std::span<const Node> items_of(const Node& table, std::string_view key) {
  const Node* const member = table.find(key);
  return member != nullptr ? member->items() : std::span<const Node>();
}

std::array<double, 2> pair_of(const Node& list) {
  if (list.items().size() != 2) list.refuse(fmt::format("{} needs two numbers here.", list.key));
  return {list.children[0].number(), list.children[1].number()};
}

std::vector<std::string> Samples::labels_of(std::span<const Sample> some) const {
  std::vector<std::string> labels(some.size());
  for (const Column* key : keys) {
    const auto differs = [&](const Sample& one) {
      return key->cell(one.row) != key->cell(some[0].row);
    };
    if (std::none_of(some.begin(), some.end(), differs)) continue;
    for (std::size_t k = 0; k < some.size(); ++k) {
      labels[k] += (labels[k].empty() ? "" : ", ") + value_label(*key, some[k].row);
    }
  }
  return labels;
}

std::vector<std::vector<Sample>> Samples::take_curves(const Column& axis) {
  // A result, such as calcium, runs along the time or else along the last sweep.
  const Column* const time = table->find("time_ms");
  const Column* const last = keys.empty() ? nullptr : keys.back();
  std::erase(keys, axis.is_key ? &axis : time != nullptr ? time : last);

  std::vector<std::vector<Sample>> curves;
  std::map<std::vector<std::string>, std::size_t> places;
  for (const Sample& sample : all) {
    std::vector<std::string> cells;
    cells.reserve(keys.size());
    for (const Column* key : keys) cells.push_back(key->cell(sample.row));
    const auto [place, is_new] = places.try_emplace(std::move(cells), curves.size());
    if (is_new) curves.emplace_back();
    if (axis.kind != Column::Kind::text && std::isnan(axis.numbers[sample.row])) continue;
    curves[place->second].push_back(sample);
  }
  std::erase_if(curves, [](const auto& curve) { return curve.empty(); });
  if (axis.kind == Column::Kind::text) return curves;
  for (std::vector<Sample>& curve : curves) {
    std::stable_sort(curve.begin(), curve.end(), [&](const Sample& a, const Sample& b) {
      return axis.numbers[a.row] < axis.numbers[b.row];
    });
  }
  return curves;
}

std::vector<std::string> Selection::keys() {
  return {"run", "reading", "column", "where", "except", "minus", "measure", "level", "per"};
}

Selection::Selection(Node table)
    : table_(std::move(table)),
      run_(run_name(text_of(table_, "run", kMainRun), reading_of(table_))),
      minus_(comparison(table_, "minus", {"minus", "measure", "per"})),
      per_(comparison(table_, "per", {"per"})) {
  if (const Node* const level = table_.find("level")) level_ = level->number();
  const Node* const measure = table_.find("measure");
  if (measure == nullptr) return;
  if (measure->kind == Node::Kind::table) {
    for (const Node& step : measure->flattened())
      steps_.push_back({step.key, &measure_named(step)});
    return;
  }
  steps_.push_back({"", &measure_named(*measure)});
  if (steps_.back().measure->is_along_axis) {
    measure->refuse(
        fmt::format("{0} needs an axis. Write measure = {{ KEY = \"{0}\" }}.", measure->value));
  }
}

std::vector<std::string> Selection::runs() const {
  std::vector<std::string> names{run_};
  for (const auto& other : {minus_, per_}) {
    if (!other) continue;
    for (std::string& name : other->runs()) names.push_back(std::move(name));
  }
  return names;
}

Samples Selection::chosen_rows(const Table& table) const {
  const Column& values = column_of(table, text_of(table_, "column", "dw"), table_);
  if (values.kind == Column::Kind::text) {
    table_.refuse(fmt::format("{} holds text. Choose a column of numbers.", quote(values.name)));
  }
  const Column* const errors = table.find(values.name + "_sem");
  Samples samples{&table, {}, {}};
  for (const Column& column : table.columns) {
    if (column.is_key) samples.keys.push_back(&column);
  }
  for (std::size_t row = 0; row < table.rows(); ++row) {
    samples.all.push_back({row, values.numbers[row], errors != nullptr ? errors->numbers[row] : 0});
  }
  for (const std::string_view key : {"where", "except"}) {
    const Node* const conditions = table_.find(key);
    for (const Node& condition :
         conditions != nullptr ? conditions->flattened() : std::vector<Node>()) {
      if (!samples.all.empty()) keep_rows(samples, condition, key == "where");
    }
  }
  return samples;
}

void Selection::keep_rows(Samples& samples, const Node& condition, bool matching) const {
  const Column& column = column_of(*samples.table, condition.key, condition);
  std::vector<Wanted> wanted;
  for (const Node& item : condition.items()) wanted.emplace_back(item, column);
  const auto left_out = std::erase_if(samples.all, [&](const Sample& sample) {
    return matching != std::any_of(wanted.begin(), wanted.end(),
                                   [&](const Wanted& one) { return one.is_in(sample.row); });
  });
  // That no result meets a condition is a finding, but a key that was not run is a mistake.
  if (column.is_key && (matching ? samples.all.empty() : left_out == 0)) {
    condition.refuse(fmt::format("no row of the run {} has this {}. Add it to the run's sweep.",
                                 quote(run_), column.name));
  }
}

void Selection::reduce(Samples& samples, const Step& step) const {
  const Column* const axis =
      step.axis.empty() ? nullptr : &column_of(*samples.table, step.axis, table_["measure"]);
  if (axis == nullptr) samples.keys.clear();
  if (samples.all.empty()) return;
  const auto curves = axis != nullptr ? samples.take_curves(*axis) : std::vector(1, samples.all);
  samples.all.clear();
  for (const std::vector<Sample>& curve : curves) {
    std::vector<double> x;
    std::vector<double> y;
    for (const Sample& sample : curve) {
      const bool is_placed = axis != nullptr && axis->kind != Column::Kind::text;
      x.push_back(is_placed ? axis->numbers[sample.row] : static_cast<double>(x.size()));
      y.push_back(sample.value);
    }
    const bool has_gap = std::any_of(y.begin(), y.end(), [](double v) { return std::isnan(v); });
    samples.all.push_back({curve[0].row, has_gap ? NAN : step.measure->of({x, y, level_})});
  }
}

void Selection::combine(Samples& samples, const Samples& other,
                        double (*operation)(double, double)) const {
  const std::size_t size = other.all.size();
  if (size == 0) samples.all.clear();
  if (size != 1 && size != samples.all.size() && !samples.all.empty()) {
    table_.refuse(fmt::format("{} values cannot be compared with {}. Select as many, or one.",
                              samples.all.size(), size));
  }
  for (std::size_t k = 0; k < samples.all.size(); ++k) {
    Sample& sample = samples.all[k];
    sample = {sample.row, operation(sample.value, other.all[size == 1 ? 0 : k].value)};
  }
}

Samples Selection::operator()(const Results& results) const {
  Samples samples = chosen_rows(results.at(run_)->table);
  if (minus_) combine(samples, (*minus_)(results), [](double a, double b) { return a - b; });
  for (const Step& step : steps_) reduce(samples, step);
  if (per_) combine(samples, (*per_)(results), [](double a, double b) { return a / b; });
  return samples;
}

}  // namespace hebbline::reproduce
