#include "inference/posterior/likelihood.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "core/fail.hpp"
#include "core/isa.hpp"
#include "core/text.hpp"
#include "inference/data.hpp"

namespace hebbline {

HEBBLINE_DECLARE_KERNEL(void score_draws(const Likelihood&, const Matrix&, std::span<const Misfit>,
                                         DrawScores&))

namespace {

/// Time grows with the square of their number, to some minutes here.
constexpr std::size_t kMostGroups = 1000;

void gather_groups(Likelihood& made) {
  using Protocol = std::tuple<std::vector<double>, std::vector<double>, std::uint64_t, double>;
  std::map<Protocol, std::size_t> motifs;
  std::map<std::pair<std::size_t, double>, std::size_t> groups;
  for (const Measurement& row : made.data.rows) {
    Motif motif = motif_of(made.data, row);
    const Protocol protocol{motif.pre_ms, motif.post_ms, motif.repeats, motif.period_ms};
    const std::size_t which = motifs.try_emplace(protocol, motifs.size()).first->second;
    if (which == made.motifs.size()) made.motifs.emplace_back(std::move(motif));
    const std::size_t group = groups.try_emplace({which, sem_of(row)}, groups.size()).first->second;
    if (group == made.groups.size()) made.groups.push_back({which, sem_of(row)});
    made.groups[group].offsets.push_back(row.change);
    made.group_of_row.push_back(group);
  }
  for (Likelihood::Group& group : made.groups) {
    for (const double change : group.offsets) group.mean += change / group.count();
    for (double& change : group.offsets) change -= group.mean;
  }
}

JointBasis basis_for(const Likelihood& made, double smooth_share) {
  const std::size_t size = made.groups.size();
  Matrix misfit(size, size);
  std::vector<double> errors;
  for (std::size_t a = 0; a < size; ++a) {
    const Likelihood::Group& group = made.groups[a];
    const std::vector<double> alike = made.likeness_to_groups(made.features[group.motif]);
    for (std::size_t b = 0; b < size; ++b) misfit(a, b) = smooth_share * alike[b];
    misfit(a, a) += (1 - smooth_share) / group.count();
    errors.push_back(group.sem * group.sem / group.count());
  }
  return diagonalise(misfit, errors);
}

}  // namespace

Likelihood::Likelihood(DataSet measured, ChangeLimits change_limits, const Conditions& conditions)
    : data(std::move(measured)), limits(change_limits) {
  gather_groups(*this);
  if (groups.size() > kMostGroups) {
    fail(
        "{} has {} rows that differ in protocol or sem, and a posterior takes at most {}. Round "
        "the "
        "lags, or pick rows with --where.",
        quote(data.name), groups.size(), kMostGroups);
  }
  for (const Stimulus& motif : motifs) features.push_back(features_of(motif, conditions));
  for (std::size_t k = 0; k < bases.size(); ++k) {
    conditions.progress.advance(0);
    bases[k] = basis_for(*this, kSmoothShares[k]);
  }
  std::vector<Features> rows;
  rows.reserve(group_of_row.size());
  for (const std::size_t group : group_of_row) rows.push_back(features[groups[group].motif]);
  novelty = Novelty(rows);
}

DrawScores Likelihood::score(const Matrix& dw, std::span<const Misfit> misfits,
                             bool in_detail) const {
  static const auto kernel = HEBBLINE_KERNEL(score_draws);
  DrawScores scores{std::vector<double>(dw.rows), std::vector<double>(dw.rows)};
  if (in_detail) scores.pull = scores.precision = Matrix(dw.rows, groups.size());
  kernel(*this, dw, misfits, scores);
  return scores;
}

std::vector<double> Likelihood::likeness_to_groups(const Features& protocol) const {
  std::vector<double> alike;
  alike.reserve(groups.size());
  for (const Group& group : groups) alike.push_back(likeness(protocol, features[group.motif]));
  return alike;
}

double sem_of(const Measurement& row) {
  // A row so uncertain says nothing, and a larger number would drown the others in rounding.
  constexpr double kLargestSem = 1e3;
  return std::isnan(row.sem) ? 0 : std::min(row.sem, kLargestSem);
}

DataSet pool(std::span<const DataSet> sets) {
  DataSet all = sets.front();
  for (const DataSet& data : sets.subspan(1)) {
    all.name += '+' + data.name;
    all.rows.insert(all.rows.end(), data.rows.begin(), data.rows.end());
  }
  return all;
}

void tell_of_doubts(const Likelihood& likelihood, Progress& progress) {
  constexpr std::size_t kFewestRows = 4;
  const std::vector<Measurement>& rows = likelihood.data.rows;
  const std::string name = quote(likelihood.data.name);
  if (rows.size() < kFewestRows) {
    progress.warn(fmt::format("{} has only {} row{}, so the result rests mostly on the priors.",
                              name, rows.size(), rows.size() == 1 ? "" : "s"));
  } else if (likelihood.motifs.size() == 1) {
    progress.warn(
        fmt::format("every row of {} has the same protocol, so they say little about any other, or "
                    "about rules.",
                    name));
  }
  const ChangeLimits limits = likelihood.limits;
  const auto is_past = [&](const Measurement& row) {
    return row.change < limits.lowest || row.change > limits.highest;
  };
  if (const auto past = std::find_if(rows.begin(), rows.end(), is_past); past != rows.end()) {
    progress.warn(fmt::format(
        "{}, line {}: the change {:.3g} is outside the limits of {} to {}, at which rules are made "
        "to saturate. If it is right, move them with --min-change and --max-change.",
        name, past->line, past->change, limits.lowest, limits.highest));
  }
  const auto without = static_cast<std::size_t>(
      std::count_if(rows.begin(), rows.end(), [](auto& row) { return sem_of(row) == 0; }));
  if (without == rows.size()) {
    progress.note(fmt::format(
        "{} has no sem above 0, so its scatter is learnt from the rows. If each is a cell, "
        "intervals are for one cell and not for a group's mean.",
        name));
  } else if (without > 0) {
    progress.warn(fmt::format(
        "{} has a sem of 0 or none in {} of {} rows, which therefore count as the most precise. "
        "Give an estimate if they are not.",
        name, without, rows.size()));
  }
}

}  // namespace hebbline
