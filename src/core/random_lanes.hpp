#pragma once

#include "core/lane_math.hpp"
#include "core/random.hpp"

namespace hebbline::HEBBLINE_ISA {

template <int Bits>
HEBBLINE_INLINE WordVector rotate_left(WordVector x) {
#if defined(__AVX512F__)
  return _mm512_maskz_rol_epi64(0xFF, x, Bits);
#else
#if defined(__AVX2__)
  if constexpr (Bits % 8 == 0) {
    constexpr auto kLow = static_cast<long long>(std::rotl(0x0706050403020100ULL, Bits));
    constexpr long long kHigh = kLow + 0x0808080808080808;
    return _mm256_shuffle_epi8(x, _mm256_set_epi64x(kHigh, kLow, kHigh, kLow));
  }
#endif
  return (x << Bits) | (x >> (64 - Bits));
#endif
}

/// Each round passes over all the vectors, since one vector's rounds must wait for each other.
template <int Bits, int... Later, std::size_t N>
HEBBLINE_INLINE void threefry_rounds(std::array<WordVector, N>& a, std::array<WordVector, N>& b) {
#pragma GCC unroll 8
  for (std::size_t i = 0; i < N; ++i) {
    a[i] = a[i] + b[i];
    b[i] = rotate_left<Bits>(b[i]) ^ a[i];
  }
  if constexpr (sizeof...(Later) > 0) threefry_rounds<Later...>(a, b);
}

/// A random stream for each lane. The words are kept as the bits of doubles, so that a rule that
/// holds one still consists of lanes alone.
template <class Real>
struct RandomLanes {
  Real seed, trial, stream;

  RandomLanes(RandomKey key, std::uint64_t stream_id)
      : seed(std::bit_cast<double>(key.seed)),
        trial(std::bit_cast<double>(key.trial)),
        stream(std::bit_cast<double>(stream_id)) {}

  /// As uniform_pair, for whole indices below 2^52. `offset` is added to the stream.
  [[nodiscard]] std::array<Real, 2> uniform(const Real& index, std::uint64_t offset = 0) const {
    constexpr std::size_t kVectors = Real::kVectors;
    std::array<std::array<WordVector, 3>, kVectors> key;
    std::array<WordVector, kVectors> a, b;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < kVectors; ++i) {
      key[i] = {as_words(seed.v[i]), as_words(trial.v[i]),
                as_words(seed.v[i]) ^ as_words(trial.v[i]) ^ WordVector(kParity)};
      a[i] = (as_words(index.v[i] + Vector(0x1p52)) ^ as_words(Vector(0x1p52))) + key[i][0];
      b[i] = as_words(stream.v[i]) + WordVector(offset) + key[i][1];
    }
#pragma GCC unroll 8
    for (std::uint64_t stage = 1; stage <= 5; ++stage) {
      if (stage % 2 == 1) {
        threefry_rounds<16, 42, 12, 31>(a, b);
      } else {
        threefry_rounds<16, 32, 24, 21>(a, b);
      }
#pragma GCC unroll 8
      for (std::size_t i = 0; i < kVectors; ++i) {
        a[i] = a[i] + key[i][stage % 3];
        b[i] = b[i] + key[i][(stage + 1) % 3] + WordVector(stage);
      }
    }
    std::array<Real, 2> draws;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < kVectors; ++i) {
      draws[0].v[i] = to_uniform(a[i]);
      draws[1].v[i] = to_uniform(b[i]);
    }
    return draws;
  }

  /// Two independent standard normal draws (Box and Muller).
  [[nodiscard]] std::array<Real, 2> normal(const Real& index) const {
    const auto [u, turns] = uniform(index);
    const Real radius = sqrt(-2 * log(u));
    return {radius * cos_turns(turns), radius * cos_turns(turns - 0.25)};
  }

 private:
  static constexpr std::uint64_t kParity = 0x1BD11BDAA9FC1A22;

  HEBBLINE_INLINE static Vector to_uniform(WordVector bits) {
    return as_doubles((bits >> 12) | as_words(Vector(1))) - Vector(1 - 0x1p-53);
  }
};

}  // namespace hebbline::HEBBLINE_ISA
