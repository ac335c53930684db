// The outcomes of all candidates are taken as jointly normal, under each rule and under their
// mixture. What an outcome teaches then follows from variances alone.

#include "inference/design/informative.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/fail.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "inference/data.hpp"
#include "inference/numerics/sums.hpp"
#include "inference/report.hpp"

namespace hebbline {
namespace {

constexpr std::size_t kCandidates = 400;
constexpr std::size_t kMostCandidates = 2000;

/// Of the candidates' outcomes.
struct Outcomes {
  std::vector<double> means;
  Matrix covariance;
  /// The part of each variance that no other experiment could remove.
  std::vector<double> own;

  explicit Outcomes(std::size_t count) : means(count), covariance(count, count), own(count) {}

  /// As if this outcome were known.
  void observe(std::size_t known) {
    const std::vector<double> shared(covariance[known].begin(), covariance[known].end());
    for (std::size_t a = 0; a < shared.size(); ++a) {
      for (std::size_t b = 0; b < shared.size(); ++b) {
        covariance(a, b) -= shared[a] * shared[b] / shared[known];
      }
    }
  }
};

class Shortlist {
 public:
  Shortlist(const DataSet& data, const Conditions& conditions) : conditions_(conditions) {
    for (const Measurement& row : data.rows) {
      motifs_.emplace_back(motif_of(data, row));
      features_.push_back(features_of(motifs_.back(), conditions));
      sems_.push_back(sem_of(row));
    }
  }

  [[nodiscard]] const Stimulus& motif(std::size_t index) const { return motifs_[index]; }

  /// The covariance of the draws' means, plus the mean of their covariances.
  [[nodiscard]] Outcomes outcomes_under(const FittedModel& model) const {
    const std::size_t count = motifs_.size();
    const DrawSample sample = model.sample(draws_for(model));
    const std::size_t groups = model.likelihood().groups.size();
    // By rho, the mean of what scales each basis vector's part in the variance explained.
    Matrix scales(kSmoothShares.size(), groups);
    double smooth = 0;
    double own = 0;
    for (std::size_t k = 0; k < sample.draws.size(); ++k) {
      const Misfit& misfit = model.posterior().misfits[sample.draws[k]];
      smooth += sample.weights[k] * misfit.smooth_variance();
      own += sample.weights[k] * misfit.own_variance();
      for (std::size_t j = 0; j < groups; ++j) {
        scales(misfit.smoothness, j) +=
            sample.weights[k] * std::pow(misfit.smooth_variance(), 2) /
            (misfit.size * misfit.size + model.likelihood().bases[misfit.smoothness].values[j]);
      }
    }
    Outcomes made(count);
    Matrix deviations(sample.draws.size(), count);
    Matrix explained(scales.cells.size(), count);
    parallel_for(count, [&](std::size_t index) {
      Predictor predictor(conditions_);
      Expectations expected = model.expect(sample, motifs_[index], features_[index], predictor);
      for (double& mean : expected.means) mean = std::isnan(mean) ? 0 : mean;
      made.means[index] = dot(expected.means, sample.weights);
      made.own[index] = own + sems_[index] * sems_[index];
      for (std::size_t k = 0; k < deviations.rows; ++k) {
        deviations(k, index) =
            std::sqrt(sample.weights[k]) * (expected.means[k] - made.means[index]);
      }
      for (std::size_t k = 0; k < explained.rows; ++k) {
        explained(k, index) = std::sqrt(scales.cells[k]) * expected.turned[k / groups][k % groups];
      }
    });
    made.covariance = gram(deviations);
    const Matrix known = gram(explained);
    for (std::size_t a = 0; a < count; ++a) {
      for (std::size_t b = 0; b < count; ++b) {
        made.covariance(a, b) += smooth * likeness(features_[a], features_[b]) - known(a, b);
      }
      made.covariance(a, a) += made.own[a];
    }
    return made;
  }

 private:
  [[nodiscard]] std::size_t draws_for(const FittedModel& model) const {
    const std::size_t share = std::max<std::size_t>(1, motifs_.size() / 50);
    return std::max<std::size_t>(model.affordable(motifs_[0], conditions_.trials) / share, 250);
  }

  Conditions conditions_;
  std::vector<Stimulus> motifs_;
  std::vector<Features> features_;
  std::vector<double> sems_;
};

Outcomes mixture_of(std::span<const Outcomes> rules, std::span<const double> weights) {
  Outcomes all(rules[0].means.size());
  for (std::size_t k = 0; k < rules.size(); ++k) {
    for (std::size_t a = 0; a < all.means.size(); ++a) {
      all.means[a] += weights[k] * rules[k].means[a];
      all.own[a] += weights[k] * rules[k].own[a];
    }
  }
  for (std::size_t k = 0; k < rules.size(); ++k) {
    const std::vector<double>& means = rules[k].means;
    for (std::size_t a = 0; a < means.size(); ++a) {
      for (std::size_t b = 0; b < means.size(); ++b) {
        const double apart = (means[a] - all.means[a]) * (means[b] - all.means[b]);
        all.covariance(a, b) += weights[k] * (rules[k].covariance(a, b) + apart);
      }
    }
  }
  return all;
}

double median_sem(const DataSet& data) {
  std::vector<double> sems(data.rows.size());
  std::transform(data.rows.begin(), data.rows.end(), sems.begin(), sem_of);
  std::sort(sems.begin(), sems.end());
  return sems[sems.size() / 2];
}

/// How far the forecast moves when one side is early and the other late.
double shift_by_jitter(const Conditions& conditions, std::span<const FittedModel> models,
                       const Motif& motif, double jitter_ms) {
  constexpr std::size_t kDraws = 250;
  const std::vector<double> weights = evidence_weights(models);
  std::array<double, 3> means{};
  for (std::size_t k = 0; k < models.size(); ++k) {
    const DrawSample sample = models[k].sample(kDraws);
    Predictor predictor(conditions);
    for (std::size_t way = 0; way < means.size(); ++way) {
      Motif moved = motif;
      for (double& time_ms : moved.post_ms)
        time_ms += 2 * jitter_ms * (static_cast<double>(way) - 1);
      const Expectations expected =
          models[k].expect(sample, moved, features_of(moved, conditions), predictor);
      means[way] += weights[k] * dot(expected.means, sample.weights);
    }
  }
  return std::max(std::abs(means[0] - means[1]), std::abs(means[2] - means[1]));
}

}  // namespace

Aim parse_aim(std::string_view word) {
  return parse_value(choice("--aim", "forecast|rules", ""), word).number == 0 ? Aim::forecast
                                                                              : Aim::rules;
}

DataSet candidates_within(const DesignLimits& limits, std::uint64_t seed) {
  DataSet made{"the next experiments"};
  for (Motif& motif : random_motifs(limits, seed, kCandidates)) {
    made.rows.push_back({"", std::move(motif.pre_ms), std::move(motif.post_ms), limits.repeats,
                         limits.repeat_hz, kMissing, kMissing});
  }
  return made;
}

NextExperiments most_informative(const Conditions& conditions, std::span<const FittedModel> models,
                                 DataSet candidates, const DesignBrief& brief) {
  const std::size_t count = candidates.rows.size();
  if (count > kMostCandidates) {
    fail("{} has {} rows, and design chooses among at most {}. Give fewer.", quote(candidates.name),
         count, kMostCandidates);
  }
  if (brief.aim == Aim::rules && models.size() < 2) {
    fail("--aim rules tells rules apart. Give --rule at least twice, or not at all.");
  }
  const double usual_sem =
      std::isnan(brief.sem) ? median_sem(models[0].likelihood().data) : brief.sem;
  for (Measurement& row : candidates.rows) {
    row.change = kMissing;
    if (std::isnan(row.sem)) row.sem = usual_sem;
  }
  const Shortlist all(candidates, conditions);
  const std::vector<double> weights = evidence_weights(models);
  std::vector<Outcomes> rules;
  for (const FittedModel& model : models) rules.push_back(all.outcomes_under(model));
  Outcomes mixed = mixture_of(rules, weights);
  const Outcomes at_first = mixed;
  const auto bits_of = [&](std::size_t index) {
    double left = brief.aim == Aim::forecast ? std::log2(mixed.own[index]) : 0;
    for (std::size_t k = 0; k < rules.size() && brief.aim == Aim::rules; ++k) {
      left += weights[k] * std::log2(rules[k].covariance(index, index));
    }
    return (std::log2(mixed.covariance(index, index)) - left) / 2;
  };

  NextExperiments next{{candidates.name}};
  std::vector<Stimulus> motifs;
  std::vector<double> sems;
  std::vector<std::size_t> open(count);
  std::iota(open.begin(), open.end(), 0);
  while (motifs.size() < brief.count && !open.empty()) {
    const auto best = std::max_element(open.begin(), open.end(),
                                       [&](auto a, auto b) { return bits_of(a) < bits_of(b); });
    const std::size_t index = *best;
    open.erase(best);
    if (brief.jitter_ms > 0 &&
        shift_by_jitter(conditions, models, std::get<Motif>(all.motif(index)), brief.jitter_ms) >
            std::sqrt(at_first.covariance(index, index))) {
      continue;
    }
    next.bits.push_back(std::max(bits_of(index), 0.0));
    Measurement& row = next.planned.rows.emplace_back(candidates.rows[index]);
    if (row.id.empty()) row.id = fmt::format("motif{}", next.bits.size());
    motifs.push_back(all.motif(index));
    sems.push_back(row.sem);
    mixed.observe(index);
    for (Outcomes& outcomes : rules) outcomes.observe(index);
  }
  if (motifs.empty()) fail("no motif within these limits survives the jitter. Lower --jitter-ms.");
  if (motifs.size() < brief.count && count > motifs.size()) {
    conditions.progress.warn(fmt::format("only {} motifs survive the jitter.", motifs.size()));
  }
  conditions.progress.expect(kForecastWork * static_cast<double>(motifs.size()));
  next.forecasts = forecast(conditions, models, motifs, sems);
  return next;
}

Table NextExperiments::table(double spread) const {
  RowBuilder made;
  for (std::size_t k = 0; k < bits.size(); ++k) {
    const Measurement& row = planned.rows[k];
    made.next_row();
    made.key("id", row.id);
    made.text("pre_ms", format_times(row.pre_ms));
    made.text("post_ms", format_times(row.post_ms));
    made.count("repeats", static_cast<std::size_t>(row.repeats));
    made.number("repeat_hz", row.repeat_hz, "Hz");
    made.number("change", kMissing);
    made.number("sem", row.sem > 0 ? row.sem : kMissing);
    add_band(made, "dw", forecasts[k].band);
    made.number("bits", bits[k]);
    const double cells = row.sem > 0 ? std::ceil(std::pow(spread / row.sem, 2) - 1e-9) : 1;
    made.count("cells", static_cast<std::size_t>(std::clamp(cells, 1.0, 1e9)));
  }
  return std::move(made).finish();
}

}  // namespace hebbline
