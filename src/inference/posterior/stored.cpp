#include "inference/posterior/stored.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "hebbline/run.hpp"
#include "inference/report.hpp"
#include "readers/rules/rule_file.hpp"

namespace hebbline {
namespace {

template <class Number>
Node list_node(const std::string& key, std::size_t count, const Number& number) {
  Node list{Node::Kind::list, key};
  for (std::size_t k = 0; k < count; ++k) list.children.push_back(number_node("", number(k)));
  return list;
}

double number_within(const Node& node, double low, double high) {
  const double number = node.number();
  if (!(number >= low && number <= high)) {
    node.refuse(fmt::format("{} has the value {}, outside {:g} to {:g}. Fit again.",
                            quote(node.key), number, low, high));
  }
  return number;
}

std::span<const Node> items_of(const Node& list, std::size_t count) {
  if (list.items().size() != count || count == 0) {
    list.refuse(fmt::format("{} has {} values in place of {}. Fit again.", quote(list.key),
                            list.items().size(), std::max<std::size_t>(count, 1)));
  }
  return list.items();
}

FreeParameter read_range(const Node& range, const Rule& rule) {
  const std::optional<std::size_t> index = rule.find(range.key);
  if (!index || rule.parameters[*index].kind != Parameter::Kind::real) {
    range.refuse(fmt::format("the rule has no parameter {} to fit. Fit again.", quote(range.key)));
  }
  const Range valid = rule.parameters[*index].range;
  const std::span<const Node> ends = items_of(range, 2);
  const double low = number_within(ends[0], valid.low, valid.high);
  return {*index, low, number_within(ends[1], low, valid.high)};
}

void read_draws(const Node& draws, Posterior& posterior) {
  const std::size_t count = draws["s"].items().size();
  for (const Node& size : items_of(draws["s"], count)) {
    posterior.misfits.push_back({number_within(size, kSmallestMisfit, kLargestMisfit)});
  }
  const std::span<const Node> shares = items_of(draws["rho"], count);
  const std::span<const Node> weights = items_of(draws["log_weight"], count);
  for (std::size_t draw = 0; draw < count; ++draw) {
    std::size_t& k = posterior.misfits[draw].smoothness;
    while (k < kSmoothShares.size() && kSmoothShares[k] != shares[draw].number()) ++k;
    if (k == kSmoothShares.size()) shares[draw].refuse("rho is 0.5, 0.9 or 0.99. Fit again.");
    posterior.log_weights.push_back(number_within(weights[draw], -1e100, 1e100));
  }
  const SearchSpace& space = posterior.space;
  posterior.values = Matrix(count, space.free.size());
  for (std::size_t axis = 0; axis < space.free.size(); ++axis) {
    const std::span<const Node> values = items_of(draws["values"][space.name_of(axis)], count);
    for (std::size_t draw = 0; draw < count; ++draw) {
      posterior.values(draw, axis) =
          number_within(values[draw], space.free[axis].low, space.free[axis].high);
    }
  }
}

}  // namespace

std::string format_posterior(const Posterior& posterior, const Likelihood& likelihood,
                             std::uint64_t seed) {
  using Kind = Node::Kind;
  const SearchSpace& space = posterior.space;
  FittedRule file = fitted_rule_of(space.rule, space.rule.values);
  file.is_posterior = true;
  const std::size_t count = posterior.misfits.size();
  Node ranges{Kind::table, "ranges"};
  Node values{Kind::table, "values"};
  for (std::size_t axis = 0; axis < space.free.size(); ++axis) {
    const FreeParameter& free = space.free[axis];
    const std::string key = space.name_of(axis);
    ranges.children.push_back(
        list_node(key, 2, [&](std::size_t end) { return end == 0 ? free.low : free.high; }));
    values.children.push_back(
        list_node(key, count, [&](std::size_t k) { return posterior.values(k, axis); }));
  }
  Node draws{Kind::table, "draws"};
  draws.children = {
      list_node("log_weight", count, [&](std::size_t k) { return posterior.log_weights[k]; }),
      list_node("s", count, [&](std::size_t k) { return posterior.misfits[k].size; }),
      list_node("rho", count,
                [&](std::size_t k) { return kSmoothShares[posterior.misfits[k].smoothness]; })};
  draws.children.push_back(std::move(values));
  file.fit.children = {{Kind::text, "data", likelihood.data.name},
                       {Kind::text, "table", format_data_set(likelihood.data)},
                       number_node("min_change", likelihood.limits.lowest),
                       number_node("max_change", likelihood.limits.highest),
                       number_node("log_evidence", posterior.log_evidence),
                       number_node("acceptance", posterior.acceptance),
                       {Kind::number, "seed", std::to_string(seed)},
                       {Kind::text, "hebbline", std::string(version())},
                       ranges};
  file.fit.children.push_back(std::move(draws));
  return format_fitted_rule(file);
}

std::optional<StoredPosterior> parse_posterior(const std::string& bytes, const std::string& name,
                                               Progress& progress) {
  const std::optional<FittedRule> file = parse_posterior_file(bytes, name);
  if (!file) return std::nullopt;
  const Node& fit = file->fit;
  ChosenRule rule = file->base == "none"
                        ? no_rule()
                        : read_rule(format_fitted_rule({file->base, file->equations, file->values}),
                                    name, progress);
  rule.label = name;
  StoredPosterior stored{{{std::move(rule)},
                          number_within(fit["log_evidence"], -1e100, 1e100),
                          number_within(fit["acceptance"], 0, 1)},
                         parse_data_set(fit["table"].text(), name + ", in its table"),
                         {number_within(fit["min_change"], -kLarge, -1e-9),
                          number_within(fit["max_change"], 1e-9, kLarge)}};
  stored.data.name = fit["data"].text();
  SearchSpace& space = stored.posterior.space;
  for (const Node& range : fit["ranges"].children) {
    space.free.push_back(read_range(range, *space.rule.rule));
  }
  read_draws(fit["draws"], stored.posterior);
  return stored;
}

}  // namespace hebbline
