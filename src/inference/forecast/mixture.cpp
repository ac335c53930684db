#include "inference/forecast/mixture.hpp"

#include <algorithm>
#include <cmath>

#include "core/isa.hpp"
#include "core/parameter.hpp"

namespace hebbline {

HEBBLINE_DECLARE_KERNEL(NormalMixture::Height mixture_height(const NormalMixture&, double))

void NormalMixture::add(double weight, double mean, double variance) {
  weights.push_back(weight);
  means.push_back(mean);
  inverse_sds.push_back(1 / std::sqrt(variance));
}

void NormalMixture::add(const NormalMixture& other, double weight) {
  for (const double own : other.weights) weights.push_back(weight * own);
  means.insert(means.end(), other.means.begin(), other.means.end());
  inverse_sds.insert(inverse_sds.end(), other.inverse_sds.begin(), other.inverse_sds.end());
}

NormalMixture::Height NormalMixture::at(double value) const {
  static const auto kernel = HEBBLINE_KERNEL(mixture_height);
  return kernel(*this, value);
}

double NormalMixture::quantile(double share) const {
  if (weights.empty()) return kMissing;
  double mean = 0;
  double squares = 0;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    mean += weights[k] * means[k];
    squares += weights[k] * (means[k] * means[k] + 1 / (inverse_sds[k] * inverse_sds[k]));
  }
  const double sd = std::sqrt(std::max(squares - mean * mean, 1e-12));
  // Cantelli's inequality brackets it. Newton's steps are taken where they stay well inside.
  double low = mean - sd * std::sqrt((1 - share) / share);
  double high = mean + sd * std::sqrt(share / (1 - share));
  double value = mean + 0.55 * sd * std::log(share / (1 - share));
  for (int step = 0; step < 100 && high - low > 1e-9; ++step) {
    const Height height = at(value);
    (height.below < share ? low : high) = value;
    const double next = value + (share - height.below) / height.density;
    const bool is_inside = next >= low && next <= high;
    if (is_inside && std::abs(next - value) < 1e-4 * sd) return next;
    value = is_inside && step < 20 ? next : (low + high) / 2;
  }
  return value;
}

}  // namespace hebbline
