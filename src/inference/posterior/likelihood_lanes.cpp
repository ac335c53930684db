// Scores draws side by side, a lane for each.

#include <algorithm>

#include "core/lane_math.hpp"
#include "core/parameter.hpp"
#include "inference/posterior/likelihood.hpp"

namespace hebbline::HEBBLINE_ISA {
namespace {

class DrawScorer {
 public:
  using Real = Lanes<2>;

  DrawScorer(const Likelihood& likelihood, DrawScores& scores)
      : likelihood_(likelihood),
        scores_(scores),
        misses_(likelihood.groups.size()),
        inverses_(misses_.size()),
        turned_(misses_.size()),
        surprises_(likelihood.group_of_row.size()) {}

  /// For up to a pack of draws, all with one rho.
  void score(const Matrix& dw, std::span<const Misfit> misfits,
             std::span<const std::size_t> draws) {
    const std::size_t smoothness = misfits[draws[0]].smoothness;
    const JointBasis& basis = likelihood_.bases[smoothness];
    Real variance = 1;
    for (std::size_t lane = 0; lane < draws.size(); ++lane) {
      variance[lane] = misfits[draws[lane]].size * misfits[draws[lane]].size;
    }
    const Real failed = find_misses(dw, draws);
    const Real own_variance = variance * (1 - kSmoothShares[smoothness]);
    // Twice the negative logarithm of the density, without its constant.
    Real cost = cost_of_means(basis, variance);
    cost += cost_of_rows(basis, own_variance, draws);

    Real highest = surprises_[0];
    for (const Real& surprise : surprises_) highest = max(highest, surprise);
    Real sum = 0;
    for (const Real& surprise : surprises_) sum += exp(0.5 * (surprise - highest));
    const auto rows = static_cast<double>(surprises_.size());
    const double log_two_pi = std::log(2 * std::numbers::pi);
    const Real log_surprise = 0.5 * (highest + log_two_pi) + log(sum * (1 / rows));
    for (std::size_t lane = 0; lane < draws.size(); ++lane) {
      scores_.log_density[draws[lane]] =
          failed[lane] == 0 ? -0.5 * (cost[lane] + rows * log_two_pi) : -kInfinity;
      scores_.log_surprise[draws[lane]] = log_surprise[lane];
    }
  }

 private:
  /// Returns 1 in lanes whose rule has no finite result.
  Real find_misses(const Matrix& all, std::span<const std::size_t> draws) {
    Real failed = 0;
    for (std::size_t g = 0; g < misses_.size(); ++g) {
      const Likelihood::Group& group = likelihood_.groups[g];
      Real dw = 0;
      for (std::size_t lane = 0; lane < draws.size(); ++lane) {
        dw[lane] = all(draws[lane], group.motif);
      }
      const Mask<Real> is_finite = abs(dw) < kInfinity;
      failed = select(is_finite, failed, Real(1));
      dw = select(is_finite, dw, Real(0));
      const Real limit =
          select(dw > 0, Real(likelihood_.limits.highest), Real(likelihood_.limits.lowest));
      const Real e = expm1(-2 * dw / limit);
      misses_[g] = group.mean + limit * e / (2 + e);
    }
    return failed;
  }

  Real cost_of_means(const JointBasis& basis, const Real& variance) {
    std::fill(turned_.begin(), turned_.end(), Real(0));
    for (std::size_t g = 0; g < misses_.size(); ++g) {
      const Real miss = misses_[g];
      const std::span<const double> row = basis.vectors[g];
      for (std::size_t j = 0; j < row.size(); ++j) turned_[j] = fma(miss, row[j], turned_[j]);
    }
    Real cost = basis.log_determinant;
    for (std::size_t j = 0; j < turned_.size(); ++j) {
      const Real spread = variance + basis.values[j];
      inverses_[j] = 1 / spread;
      cost += fma(turned_[j] * turned_[j], inverses_[j], log(spread));
      turned_[j] *= inverses_[j];
    }
    return cost;
  }

  /// Of the rows about their groups' means. Leaves the same for each row, given the others.
  Real cost_of_rows(const JointBasis& basis, const Real& own_variance,
                    std::span<const std::size_t> draws) {
    Real cost = 0;
    Real* surprise = surprises_.data();
    for (std::size_t g = 0; g < misses_.size(); ++g) {
      const std::span<const double> row = basis.vectors[g];
      Real pull = 0;
      Real precision = 0;
      for (std::size_t j = 0; j < row.size(); ++j) {
        pull = fma(turned_[j], row[j], pull);
        precision = fma(inverses_[j], row[j] * row[j], precision);
      }
      for (std::size_t lane = 0; scores_.pull.rows > 0 && lane < draws.size(); ++lane) {
        scores_.pull(draws[lane], g) = pull[lane];
        scores_.precision(draws[lane], g) = precision[lane];
      }
      const Likelihood::Group& group = likelihood_.groups[g];
      const double count = group.count();
      Real within = 0;
      if (count > 1) {
        within = 1 / (own_variance + group.sem * group.sem);
        cost += std::log(count) - (count - 1) * log(within);
        pull *= 1 / count;
        precision = (1 - 1 / count) * within + precision * (1 / (count * count));
      }
      const Real row_variance = 1 / precision;
      const Real log_variance = log(row_variance);
      for (const double offset : group.offsets) {
        const Real row_pull = fma(within, offset, pull);
        cost = fma(within, offset * offset, cost);
        *surprise++ = fma(row_pull * row_pull, row_variance, log_variance);
      }
    }
    return cost;
  }

  const Likelihood& likelihood_;
  DrawScores& scores_;
  std::vector<Real> misses_, inverses_, turned_, surprises_;
};

}  // namespace

void score_draws(const Likelihood& likelihood, const Matrix& dw, std::span<const Misfit> misfits,
                 DrawScores& scores) {
  DrawScorer scorer(likelihood, scores);
  std::vector<std::size_t> pack;
  for (std::size_t smoothness = 0; smoothness < kSmoothShares.size(); ++smoothness) {
    for (std::size_t draw = 0; draw < misfits.size(); ++draw) {
      if (misfits[draw].smoothness == smoothness) pack.push_back(draw);
      if (pack.empty() || (pack.size() < DrawScorer::Real::kWidth && draw + 1 < misfits.size())) {
        continue;
      }
      scorer.score(dw, misfits, pack);
      pack.clear();
    }
  }
}

}  // namespace hebbline::HEBBLINE_ISA
