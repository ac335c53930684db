#include "inference/forecast/ranking.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/fail.hpp"
#include "core/moments.hpp"
#include "core/text.hpp"
#include "inference/forecast/estimates.hpp"
#include "inference/posterior/sampler.hpp"

namespace hebbline {
namespace {

struct Contender {
  enum class Kind { theory, baseline, combination };

  std::string label, shown;
  Kind kind;
  std::vector<HeldOut> rows;
  double weight = kMissing, log_evidence = kMissing;
  double behind = 0, behind_sem = 0;

  [[nodiscard]] bool is_distinguished() const { return behind > 2 * std::max(1.0, behind_sem); }
};

/// The leader first.
std::vector<Contender> rank_contenders(std::span<const FittedModel> models, Progress& progress) {
  using Kind = Contender::Kind;
  const std::vector<double> weights = evidence_weights(models);
  std::vector<Contender> all;
  for (std::size_t k = 0; k < models.size(); ++k) {
    const ChosenRule& rule = models[k].rule();
    all.push_back({rule.label, rule.legend(), is_no_rule(rule) ? Kind::baseline : Kind::theory,
                   hold_out_rows(models.subspan(k, 1), progress), weights[k],
                   models[k].posterior().log_evidence});
    check_sampling(models[k], progress, fewest_draws(all.back().rows));
  }
  all.push_back({"mean", "mean", Kind::baseline, hold_out_from_mean(models[0].likelihood().data)});
  all.push_back({"combined", "combined", Kind::combination, hold_out_rows(models, progress)});
  std::stable_sort(all.begin(), all.end(),
                   [](auto& a, auto& b) { return elpd_of(a.rows) > elpd_of(b.rows); });
  for (Contender& each : all) {
    Moments gaps;
    for (std::size_t row = 0; row < each.rows.size(); ++row) {
      gaps.add(all[0].rows[row].log_density - each.rows[row].log_density);
    }
    each.behind = elpd_of(all[0].rows) - elpd_of(each.rows);
    each.behind_sem = gaps.sd() * std::sqrt(gaps.count());
  }
  return all;
}

Table scores_of(std::span<const Contender> ranked, const DataSet& data) {
  RowBuilder table;
  const auto count = static_cast<double>(data.rows.size());
  std::size_t rank = 0;
  for (const Contender& each : ranked) {
    double squares = 0;
    double inside = 0;
    double widths = 0;
    for (std::size_t row = 0; row < data.rows.size(); ++row) {
      const Band band = each.rows[row].band;
      const double change = data.rows[row].change;
      squares += (change - band.median) * (change - band.median);
      inside += change >= band.low && change <= band.high ? 1 : 0;
      widths += band.high - band.low;
    }
    table.next_row();
    table.key("rule", each.label);
    table.key("data", data.name);
    table.number("elpd", elpd_of(each.rows));
    table.number("behind", each.behind);
    table.number("behind_sem", each.behind_sem);
    table.count("distinguished", each.is_distinguished() ? 1 : 0);
    table.number("rmse", std::sqrt(squares / count));
    table.number("coverage", inside / count);
    table.number("weight", each.weight);
    table.number("width", widths / count);
    table.number("log_evidence", each.log_evidence);
    table.count("rank", ++rank);
  }
  return std::move(table).finish();
}

Table rows_of(std::span<const Contender> ranked, const DataSet& data) {
  RowBuilder table;
  for (const Contender& each : ranked) {
    for (std::size_t row = 0; row < data.rows.size(); ++row) {
      begin_measured_row(table, each.label, data.name, data.rows[row]);
      add_held_out(table, each.rows[row]);
    }
  }
  return std::move(table).finish();
}

std::string in_words(std::span<const std::string> names) {
  if (names.size() == 1) return names[0];
  return fmt::format("{} and {}", join(names.first(names.size() - 1)), names.back());
}

/// A sentence that a paper could quote.
std::string verdict_on(std::span<const Contender> ranked, const DataSet& data) {
  const Contender* best = nullptr;
  const Contender* baseline = nullptr;
  std::vector<std::string> tied;
  std::vector<std::string> worse;
  for (const Contender& each : ranked) {
    if (each.kind == Contender::Kind::baseline && baseline == nullptr) baseline = &each;
    if (each.kind != Contender::Kind::theory) continue;
    if (best == nullptr) best = &each;
    if (each.is_distinguished()) worse.push_back(each.shown);
    if (!each.is_distinguished() && best != &each) tied.push_back(each.shown);
  }
  if (baseline == nullptr) return {};
  const std::string how = fmt::format("By leave-one-out cross-validation on the {} rows of {}",
                                      data.rows.size(), short_name(data));
  const std::string plain =
      baseline->label == "mean" ? "the mean of the other rows" : "a smooth curve without any rule";
  const std::string gap =
      fmt::format("{:.1f} ± {:.1f} behind in elpd", baseline->behind, baseline->behind_sem);
  std::string text;
  if (best == nullptr || !baseline->is_distinguished()) {
    text = fmt::format("{}, these data favour no theory: {} {}", how, plain,
                       baseline == ranked.data()
                           ? "predicts best"
                           : fmt::format("is not distinguished from the best ({})", gap));
  } else if (best->is_distinguished()) {
    return fmt::format(
        "{}, these data favour no theory by itself: the rules together predict better than any one "
        "of them, and than {} ({}).",
        how, plain, gap);
  } else {
    text = fmt::format("{}, {} is the rule that predicts best, and better than {} ({})", how,
                       best->shown, plain, gap);
    if (!tied.empty())
      text += fmt::format("; the data do not distinguish it from {}", in_words(tied));
  }
  if (!worse.empty()) {
    text += fmt::format("; {} predict{} worse", in_words(worse), worse.size() == 1 ? "s" : "");
  }
  return text + '.';
}

Panel ranking_panel(std::span<const Contender> ranked, const DataSet& data) {
  Panel panel{.title = short_name(data), .x = {"Behind the leader (elpd ± 2 SE)"}};
  Series close{.label = "not distinguished", .style = Series::Style::points, .horizontal = true};
  Series far{.label = "worse", .style = Series::Style::points, .open = true, .horizontal = true};
  close.colour = far.colour = 0;
  for (auto each = ranked.rbegin(); each != ranked.rend(); ++each) {
    Series& series = each->is_distinguished() ? far : close;
    series.x.push_back(each->behind);
    series.y.push_back(static_cast<double>(panel.y.categories.size()));
    series.error.push_back(2 * each->behind_sem);
    panel.y.categories.push_back(each->shown);
  }
  panel.series.push_back(std::move(close));
  if (!far.x.empty()) panel.series.push_back(std::move(far));
  panel.spans = {{0, 0}};
  return panel;
}

Panel left_out_panel(std::span<const Contender> ranked, const DataSet& data) {
  const Contender& combined = *std::find_if(ranked.begin(), ranked.end(), [](auto& each) {
    return each.kind == Contender::Kind::combination;
  });
  Series rows{.style = Series::Style::points, .colour = 0};
  for (std::size_t row = 0; row < data.rows.size(); ++row) {
    rows.x.push_back(data.rows[row].change);
    add_band(rows, combined.rows[row].band);
  }
  const auto [least, most] = std::minmax_element(rows.x.begin(), rows.x.end());
  const Series equal{
      .x = {*least, *most}, .y = {*least, *most}, .colour = Series::kBlack, .faint = true};
  return {"Combined forecast of each left-out row",
          {"Measured change"},
          {"Forecast, with 90 % interval"},
          {equal, rows}};
}

}  // namespace

PosteriorRanking::PosteriorRanking(const Conditions& conditions, std::vector<SearchSpace> spaces,
                                   std::span<const DataSet> sets, ChangeLimits limits, bool by_row)
    : conditions_(conditions), spaces_(std::move(spaces)), by_row_(by_row) {
  for (const DataSet& data : sets) {
    if (data.rows.size() < 2) {
      fail("{} has one row, so none can be left out. Add rows.", quote(data.name));
    }
    likelihoods_.push_back(std::make_shared<const Likelihood>(data, limits, conditions));
  }
  for (const auto& likelihood : likelihoods_) tell_of_doubts(*likelihood, conditions.progress);
  conditions.progress.expect(static_cast<double>(parts()));
}

Table PosteriorRanking::make(std::size_t part) const {
  return packed(sample_posterior(conditions_, spaces_[part % spaces_.size()],
                                 *likelihoods_[part / spaces_.size()]));
}

std::optional<Table> PosteriorRanking::take(const Table& part) {
  const std::shared_ptr<const Likelihood>& likelihood = likelihoods_[taken_ / spaces_.size()];
  add_model(models_, unpacked(part, spaces_[taken_ % spaces_.size()], *likelihood), likelihood,
            conditions_.progress);
  if (++taken_ % spaces_.size() != 0) return std::nullopt;
  const DataSet& data = likelihood->data;
  const std::vector<Contender> ranked =
      rank_contenders(std::exchange(models_, {}), conditions_.progress);
  conditions_.progress.note(verdict_on(ranked, data));
  figure_.panels.push_back(ranking_panel(ranked, data));
  figure_.panels.push_back(left_out_panel(ranked, data));
  return by_row_ ? rows_of(ranked, data) : scores_of(ranked, data);
}

}  // namespace hebbline
