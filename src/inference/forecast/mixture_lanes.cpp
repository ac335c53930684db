#include <algorithm>

#include "core/lane_math.hpp"
#include "inference/forecast/mixture.hpp"

namespace hebbline::HEBBLINE_ISA {

NormalMixture::Height mixture_height(const NormalMixture& mixture, double value) {
  Narrow below = 0;
  Narrow density = 0;
  const std::size_t size = mixture.weights.size();
  for (std::size_t first = 0; first < size; first += Narrow::kWidth) {
    const auto load = [&](const std::vector<double>& all) {
      if (first + Narrow::kWidth <= size) return Narrow::load(&all[first]);
      Narrow rest = 0;
      for (std::size_t k = first; k < size; ++k) rest[k - first] = all[k];
      return rest;
    };
    const Narrow weight = load(mixture.weights);
    const Narrow scale = load(mixture.inverse_sds) * (1 / std::numbers::sqrt2);
    // Further out nothing changes, and the library's erfc would slow down.
    const Narrow z = clip((load(mixture.means) - value) * scale, Narrow(-8), Narrow(8));
    Narrow tail;
    tail.v[0] = xsimd::erfc(z.v[0]);
    below = fma(weight, tail, below);
    density = fma(weight * scale, exp(-z * z), density);
  }
  NormalMixture::Height height{0, 0};
  for (std::size_t lane = 0; lane < Narrow::kWidth; ++lane) {
    height.below += below[lane] / 2;
    height.density += density[lane] * std::numbers::inv_sqrtpi;
  }
  return height;
}

}  // namespace hebbline::HEBBLINE_ISA
