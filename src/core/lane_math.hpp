#pragma once

// Short elementary functions for lanes. They leave out the special cases that make xsimd's three
// times slower, and never branch on a neighbouring lane.

#include <numbers>

#include "core/lanes.hpp"

namespace hebbline::HEBBLINE_ISA {
namespace vector_math {

/// Adding this rounds a double to a whole number, and leaves that number in its lowest bits.
inline constexpr double kRounder = 0x1.8p52;

template <std::size_t Count>
HEBBLINE_INLINE Vector polynomial(Vector x, const std::array<double, Count>& highest_first) {
  Vector sum(highest_first[0]);
#pragma GCC unroll 16
  for (std::size_t k = 1; k < Count; ++k) sum = fused(sum, x, Vector(highest_first[k]));
  return sum;
}

HEBBLINE_INLINE Vector nearest_whole(Vector x) { return (x + Vector(kRounder)) - Vector(kRounder); }

/// (2^f - 1)/f for |f| <= 1/2: a Chebyshev fit, good to 1e-15.
HEBBLINE_INLINE Vector exp2_slope(Vector f) {
  return polynomial(
      f, std::array{7.070977866508138e-09, 1.0205905413765595e-07, 1.3215451633221434e-06,
                    1.5252672924850737e-05, 0.00015403530424776529, 0.0013333558200794592,
                    0.009618129107618665, 0.05550410866465167, 0.24022650695910075,
                    0.6931471805599462});
}

/// 2^n for a whole n from -1023, which gives 0, to 1024, which gives infinity.
HEBBLINE_INLINE Vector whole_power_of_two(Vector n) {
  return as_doubles(as_words(n + Vector(kRounder + 1023)) << 52);
}

// In this order of arguments, NaN comes through.
HEBBLINE_INLINE Vector within_exponents(Vector x) {
  return vector_min(Vector(1024), vector_max(Vector(-1023), x));
}

HEBBLINE_INLINE Vector exp2(Vector x) {
#if defined(__AVX512DQ__)
  // The reduction gives 0 for an infinite x, so no clamp is needed.
  const Vector f = _mm512_maskz_reduce_pd(0xFF, x, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
  return _mm512_maskz_scalef_pd(0xFF, fused(exp2_slope(f), f, Vector(1)), x - f);
#else
  x = within_exponents(x);
  const Vector n = nearest_whole(x);
  const Vector f = x - n;
  return fused(exp2_slope(f), f, Vector(1)) * whole_power_of_two(n);
#endif
}

HEBBLINE_INLINE Vector exp2m1(Vector x) {
  x = within_exponents(x);
  const Vector n = nearest_whole(x);
  const Vector f = x - n;
  const Vector scale = whole_power_of_two(n);
  return fused(exp2_slope(f) * f, scale, scale - Vector(1));
}

/// A whole number below 2^52, held as an integer, as a double.
HEBBLINE_INLINE Vector to_double(WordVector whole) {
  return as_doubles(whole | as_words(Vector(0x1p52))) - Vector(0x1p52);
}

HEBBLINE_INLINE Vector log(Vector x) {
  // x = m 2^e with m within a factor sqrt(2) of 1; then log m = 2 atanh((m - 1)/(m + 1)).
  const WordVector lowest = as_words(Vector(1 / std::numbers::sqrt2));
  const WordVector shifted = as_words(x) + (as_words(Vector(1)) - lowest);
  const Vector e = to_double(shifted >> 52) - Vector(1023);
  const Vector m = as_doubles((shifted & WordVector((std::uint64_t{1} << 52U) - 1)) + lowest);
  const Vector s = (m - Vector(1)) / (m + Vector(1));
  const Vector series =
      polynomial(s * s, std::array{0.14809710360655276, 0.1531252814836419, 0.18183631680229329,
                                   0.22222197056726048, 0.2857142876064168, 0.3999999999930234,
                                   0.6666666666666765, 2.0});
  return fused(e, Vector(std::numbers::ln2), s * series);
}

HEBBLINE_INLINE Vector cos_turns(Vector turns) {
  const Vector x = Vector(0.25) - xsimd::abs(turns - nearest_whole(turns));
  return x * polynomial(x * x, std::array{3.6658551595639612, -15.081483206893, 42.058134871372054,
                                          -76.70584754377326, 81.60524914901583,
                                          -41.341702239903675, 6.28318530717927});
}

}  // namespace vector_math

/// Exactly 1 at 0.
template <std::size_t N>
HEBBLINE_INLINE Lanes<N> exp2(const Lanes<N>& x) {
  HEBBLINE_EACH_VECTOR(Lanes<N>, vector_math::exp2(x.v[i]));
}

template <std::size_t N>
HEBBLINE_INLINE Lanes<N> exp(const Lanes<N>& x) {
  return exp2(x * std::numbers::log2e);
}

/// exp(x) - 1, to full relative precision near 0.
template <std::size_t N>
HEBBLINE_INLINE Lanes<N> expm1(const Lanes<N>& x) {
  HEBBLINE_EACH_VECTOR(Lanes<N>, vector_math::exp2m1(x.v[i] * Vector(std::numbers::log2e)));
}

/// For finite x >= 0; 0 gives about -709.
template <std::size_t N>
HEBBLINE_INLINE Lanes<N> log(const Lanes<N>& x) {
  HEBBLINE_EACH_VECTOR(Lanes<N>, vector_math::log(x.v[i]));
}

/// log2 of x >= 0 to within 0.05, straight from its bits: enough to choose a step.
template <std::size_t N>
HEBBLINE_INLINE Lanes<N> rough_log2(const Lanes<N>& x) {
  HEBBLINE_EACH_VECTOR(Lanes<N>, fused(vector_math::to_double(as_words(x.v[i]) >> 12),
                                       Vector(0x1p-40), Vector(-1022.957)));
}

/// 2^x to within 4 %, for |x| < 1000.
template <std::size_t N>
HEBBLINE_INLINE Lanes<N> rough_exp2(const Lanes<N>& x) {
  HEBBLINE_EACH_VECTOR(
      Lanes<N>,
      as_doubles(as_words(fused(x.v[i], Vector(0x1p40), Vector(0x1p52 + 1022.957 * 0x1p40)))
                 << 12));
}

/// The distance to the nearest whole number, for |x| < 2^51.
template <std::size_t N>
HEBBLINE_INLINE Lanes<N> distance_to_whole(const Lanes<N>& x) {
  HEBBLINE_EACH_VECTOR(Lanes<N>, xsimd::abs(x.v[i] - vector_math::nearest_whole(x.v[i])));
}

/// cos(2 pi turns), to 1e-13.
template <std::size_t N>
HEBBLINE_INLINE Lanes<N> cos_turns(const Lanes<N>& turns) {
  HEBBLINE_EACH_VECTOR(Lanes<N>, vector_math::cos_turns(turns.v[i]));
}

template <std::size_t N>
HEBBLINE_INLINE Lanes<N> sigmoid(const Lanes<N>& x) {
  return 1 / (1 + exp(-x));
}

/// (1 - exp(-x))/x, the mean of a decay over x time constants; 1 at 0.
template <std::size_t N>
HEBBLINE_INLINE Lanes<N> mean_decay(const Lanes<N>& x) {
  return select(x == 0, Lanes<N>(1), -expm1(-x) / x);
}

/// Applies a scalar function lane by lane, for what is too rare to need a vector form.
template <std::size_t N, class Function>
Lanes<N> each_lane(Lanes<N> x, const Function& function) {
  for (std::size_t lane = 0; lane < Lanes<N>::kWidth; ++lane) x[lane] = function(x[lane]);
  return x;
}

}  // namespace hebbline::HEBBLINE_ISA
