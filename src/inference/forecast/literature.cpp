#include "inference/forecast/literature.hpp"

#include <algorithm>

#include "core/fail.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "inference/data.hpp"
#include "inference/numerics/sums.hpp"

namespace hebbline {
namespace {

constexpr double kOfAll = 0.15 * 0.15;
constexpr double kOfClass = 0.15 * 0.15;
constexpr double kOfSet = 0.2 * 0.2;
constexpr double kOfRow = 0.07 * 0.07;
constexpr std::size_t kMostCorpusRows = 2000;

struct CorpusRow {
  const DataSet* set;
  Features features;
  double sem;
};

double covariance_of(const CorpusRow& a, const CorpusRow& b) {
  // A set that states no class is a class by itself.
  const bool share_class =
      a.set == b.set || (!a.set->synapse.empty() && a.set->synapse == b.set->synapse);
  return likeness(a.features, b.features) *
         (kOfAll + (share_class ? kOfClass : 0) + (a.set == b.set ? kOfSet : 0));
}

double variance_of(const CorpusRow& row) {
  return covariance_of(row, row) + kOfRow + row.sem * row.sem;
}

}  // namespace

std::vector<Forecast> forecast_from_literature(const Conditions& conditions,
                                               std::span<const DataSet> corpus,
                                               const std::string& synapse,
                                               std::span<const Stimulus> stimuli,
                                               std::span<const double> sems,
                                               std::span<const double> outcomes) {
  std::vector<CorpusRow> rows;
  std::vector<double> changes;
  std::vector<Features> of_class;
  for (const DataSet& data : corpus) {
    for (const Measurement& row : data.rows) {
      rows.push_back({&data, features_of(motif_of(data, row), conditions), sem_of(row)});
      changes.push_back(row.change);
      if (data.synapse == synapse) of_class.push_back(rows.back().features);
    }
  }
  if (of_class.empty()) {
    fail(
        "no study in the corpus is of the class {}, and other classes forecast it worse than their "
        "mean does. Add one to --corpus, or use --data.",
        quote(synapse));
  }
  if (rows.size() > kMostCorpusRows) {
    fail("the corpus has {} rows, and the limit is {}. Give group means.", rows.size(),
         kMostCorpusRows);
  }
  Matrix covariance(rows.size(), rows.size());
  for (std::size_t a = 0; a < rows.size(); ++a) {
    for (std::size_t b = 0; b < rows.size(); ++b) {
      covariance(a, b) = a == b ? variance_of(rows[a]) : covariance_of(rows[a], rows[b]);
    }
  }
  const Matrix inverse = inverse_of_positive(covariance);
  const Novelty novelty(of_class);
  const DataSet planned{.name = "planned", .synapse = synapse};
  std::vector<Forecast> made(stimuli.size());
  parallel_for(made.size(), [&](std::size_t index) {
    const CorpusRow asked{&planned, features_of(stimuli[index], conditions), sems[index]};
    std::vector<double> shared(rows.size());
    for (std::size_t k = 0; k < rows.size(); ++k) shared[k] = covariance_of(asked, rows[k]);
    const std::vector<double> influence = combine_rows(inverse, shared);
    NormalMixture normal;
    normal.add(1, dot(influence, changes), variance_of(asked) - dot(influence, shared));
    made[index] = {normal.band().clipped(), novelty.of(asked.features)};
    if (!outcomes.empty()) made[index].score(normal, outcomes[index]);
  });
  return made;
}

}  // namespace hebbline
