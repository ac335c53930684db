#pragma once

// The number type of kernel files: one double for each of several independent simulations.
// Every operation acts on each lane alone, so a lane's result never depends on its neighbours.

#include <array>
#include <cstdint>
#include <xsimd/xsimd.hpp>

#include "core/lane_set.hpp"

#define HEBBLINE_INLINE [[gnu::always_inline]] inline
/// Fills a pack vector by vector, with `i` as the vector's index, and returns it.
#define HEBBLINE_EACH_VECTOR(Pack, ...)                                                  \
  Pack pack;                                                                             \
  _Pragma("GCC unroll 8") for (std::size_t i = 0; i < N; ++i) pack.v[i] = (__VA_ARGS__); \
  return pack

namespace hebbline::HEBBLINE_ISA {

using Vector = xsimd::batch<double>;
using VectorMask = xsimd::batch_bool<double>;
using WordVector = xsimd::batch<std::uint64_t>;
inline constexpr std::size_t kVectorWidth = Vector::size;

// xsimd::bitwise_cast is spelled differently from one version to the next.
HEBBLINE_INLINE WordVector as_words(Vector x) {
  return reinterpret_cast<WordVector::register_type>(x.data);
}
HEBBLINE_INLINE Vector as_doubles(WordVector x) {
  return reinterpret_cast<Vector::register_type>(x.data);
}

// These give `b` if either is NaN. What xsimd's min and max give depends on version and processor.
#if defined(__AVX512F__)
HEBBLINE_INLINE Vector vector_min(Vector a, Vector b) { return _mm512_min_pd(a, b); }
HEBBLINE_INLINE Vector vector_max(Vector a, Vector b) { return _mm512_max_pd(a, b); }
#elif defined(__AVX__)
HEBBLINE_INLINE Vector vector_min(Vector a, Vector b) { return _mm256_min_pd(a, b); }
HEBBLINE_INLINE Vector vector_max(Vector a, Vector b) { return _mm256_max_pd(a, b); }
#elif defined(__SSE2__)
HEBBLINE_INLINE Vector vector_min(Vector a, Vector b) { return _mm_min_pd(a, b); }
HEBBLINE_INLINE Vector vector_max(Vector a, Vector b) { return _mm_max_pd(a, b); }
#else
HEBBLINE_INLINE Vector vector_min(Vector a, Vector b) { return xsimd::select(a < b, a, b); }
HEBBLINE_INLINE Vector vector_max(Vector a, Vector b) { return xsimd::select(b < a, a, b); }
#endif

/// a b + c. Use this and not xsimd's fma, which in version 8 is two instructions on AVX-512.
HEBBLINE_INLINE Vector fused(Vector a, Vector b, Vector c) {
#if defined(__AVX512F__)
  return _mm512_fmadd_pd(a, b, c);
#else
  return xsimd::fma(a, b, c);
#endif
}

HEBBLINE_INLINE LaneSet lanes_of(VectorMask mask) {
#if defined(__AVX512F__)
  return mask.data;
#elif defined(__AVX__)
  return static_cast<LaneSet>(_mm256_movemask_pd(mask));
#elif defined(__SSE2__)
  return static_cast<LaneSet>(_mm_movemask_pd(mask));
#else
  std::array<double, kVectorWidth> flags{};
  xsimd::select(mask, Vector(1), Vector(0)).store_unaligned(flags.data());
  LaneSet lanes = 0;
  for (std::size_t lane = 0; lane < kVectorWidth; ++lane) {
    if (flags[lane] != 0) lanes |= only_lane(lane);
  }
  return lanes;
#endif
}

HEBBLINE_INLINE VectorMask mask_of(LaneSet lanes) {
#if defined(__AVX512F__)
  return static_cast<__mmask8>(lanes);
#else
  alignas(64) static constexpr auto kFlags = [] {
    std::array<double, kVectorWidth << kVectorWidth> flags{};
    for (std::size_t i = 0; i < flags.size(); ++i) {
      flags[i] = static_cast<double>(((i / kVectorWidth) >> (i % kVectorWidth)) & 1U);
    }
    return flags;
  }();
  const std::size_t pattern = lanes & first_lanes(kVectorWidth);
  return Vector::load_aligned(&kFlags[pattern * kVectorWidth]) > Vector(0);
#endif
}

/// The lanes whose count is above `level`. All are below 128.
template <std::size_t Count>
HEBBLINE_INLINE LaneSet lanes_above(const std::uint8_t* counts, std::size_t level) {
  LaneSet lanes = 0;
#if defined(__SSE2__)
  if constexpr (Count % 16 == 0) {
    const __m128i limit = _mm_set1_epi8(static_cast<char>(level));
#pragma GCC unroll 4
    for (std::size_t first = 0; first < Count; first += 16) {
      const __m128i some = _mm_loadu_si128(reinterpret_cast<const __m128i*>(counts + first));
      lanes |= static_cast<LaneSet>(_mm_movemask_epi8(_mm_cmpgt_epi8(some, limit))) << first;
    }
    return lanes;
  }
#endif
  for (std::size_t lane = 0; lane < Count; ++lane) lanes |= LaneSet{counts[lane] > level} << lane;
  return lanes;
}

/// A yes or no for each lane of Lanes<N>.
template <std::size_t N>
struct Masks {
  std::array<VectorMask, N> v;

  HEBBLINE_INLINE static Masks of(LaneSet lanes) {
    HEBBLINE_EACH_VECTOR(Masks, mask_of(lanes >> (i * kVectorWidth)));
  }
  [[nodiscard]] HEBBLINE_INLINE LaneSet lanes() const {
    LaneSet lanes = 0;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < N; ++i) lanes |= lanes_of(v[i]) << (i * kVectorWidth);
    return lanes;
  }

  HEBBLINE_INLINE friend Masks operator&(const Masks& a, const Masks& b) {
    HEBBLINE_EACH_VECTOR(Masks, a.v[i] & b.v[i]);
  }
  HEBBLINE_INLINE friend Masks operator|(const Masks& a, const Masks& b) {
    HEBBLINE_EACH_VECTOR(Masks, a.v[i] | b.v[i]);
  }
  HEBBLINE_INLINE friend Masks operator!(const Masks& a) { HEBBLINE_EACH_VECTOR(Masks, ~a.v[i]); }
  HEBBLINE_INLINE friend bool any(const Masks& a) { return a.lanes() != 0; }
};

/// N hardware vectors used as one number. Several in flight hide the latency of dependent steps.
template <std::size_t N>
struct Lanes {
  using Mask = Masks<N>;
  static constexpr std::size_t kVectors = N;
  static constexpr std::size_t kWidth = N * kVectorWidth;

  std::array<Vector, N> v;

  Lanes() = default;
  HEBBLINE_INLINE Lanes(double value) {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < N; ++i) v[i] = Vector(value);
  }

  HEBBLINE_INLINE static Lanes load(const double* from) {
    HEBBLINE_EACH_VECTOR(Lanes, Vector::load_unaligned(from + i * kVectorWidth));
  }
  HEBBLINE_INLINE void store(double* to) const {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < N; ++i) v[i].store_unaligned(to + i * kVectorWidth);
  }
  /// Single lanes, for the rare scalar step. Vector types may alias doubles.
  double& operator[](std::size_t lane) { return reinterpret_cast<double*>(v.data())[lane]; }
  double operator[](std::size_t lane) const {
    return reinterpret_cast<const double*>(v.data())[lane];
  }

#define HEBBLINE_BINARY(Result, name, ...)                             \
  HEBBLINE_INLINE friend Result name(const Lanes& a, const Lanes& b) { \
    HEBBLINE_EACH_VECTOR(Result, __VA_ARGS__);                         \
  }
  HEBBLINE_BINARY(Lanes, operator+, a.v[i] + b.v[i])
  HEBBLINE_BINARY(Lanes, operator-, a.v[i] - b.v[i])
  HEBBLINE_BINARY(Lanes, operator*, a.v[i] * b.v[i])
  HEBBLINE_BINARY(Lanes, operator/, a.v[i] / b.v[i])
  HEBBLINE_BINARY(Lanes, min, vector_min(a.v[i], b.v[i]))
  HEBBLINE_BINARY(Lanes, max, vector_max(a.v[i], b.v[i]))
  HEBBLINE_BINARY(Mask, operator<, a.v[i] < b.v[i])
  HEBBLINE_BINARY(Mask, operator<=, a.v[i] <= b.v[i])
  HEBBLINE_BINARY(Mask, operator>, b.v[i] < a.v[i])
  HEBBLINE_BINARY(Mask, operator>=, b.v[i] <= a.v[i])
  HEBBLINE_BINARY(Mask, operator==, a.v[i] == b.v[i])
  HEBBLINE_BINARY(Mask, operator!=, ~(a.v[i] == b.v[i]))
#undef HEBBLINE_BINARY

  HEBBLINE_INLINE Lanes& operator+=(const Lanes& b) { return *this = *this + b; }
  HEBBLINE_INLINE Lanes& operator-=(const Lanes& b) { return *this = *this - b; }
  HEBBLINE_INLINE Lanes& operator*=(const Lanes& b) { return *this = *this * b; }
  HEBBLINE_INLINE friend Lanes operator-(const Lanes& a) { HEBBLINE_EACH_VECTOR(Lanes, -a.v[i]); }
  HEBBLINE_INLINE friend Lanes abs(const Lanes& a) {
    HEBBLINE_EACH_VECTOR(Lanes, xsimd::abs(a.v[i]));
  }
  HEBBLINE_INLINE friend Lanes sqrt(const Lanes& a) {
    HEBBLINE_EACH_VECTOR(Lanes, xsimd::sqrt(a.v[i]));
  }
  /// a b + c. The compiler is told not to fuse these by itself.
  HEBBLINE_INLINE friend Lanes fma(const Lanes& a, const Lanes& b, const Lanes& c) {
    HEBBLINE_EACH_VECTOR(Lanes, fused(a.v[i], b.v[i], c.v[i]));
  }
  HEBBLINE_INLINE friend Lanes select(const Mask& mask, const Lanes& yes, const Lanes& no) {
    HEBBLINE_EACH_VECTOR(Lanes, xsimd::select(mask.v[i], yes.v[i], no.v[i]));
  }
  /// Unlike min and max, this lets a NaN through on every instruction set.
  HEBBLINE_INLINE friend Lanes clip(const Lanes& x, const Lanes& low, const Lanes& high) {
    return select(x < low, low, select(x > high, high, x));
  }
};

using Narrow = Lanes<1>;
using Wide = Lanes<4>;

template <class Real>
using Mask = typename Real::Mask;

/// The target of an assignment that only some lanes take: `where(spike, trace) += 1`.
template <class Real>
struct Masked {
  Mask<Real> mask;
  Real& target;

  // NOLINTNEXTLINE(misc-unconventional-assign-operator)
  HEBBLINE_INLINE void operator=(const Real& value) { target = select(mask, value, target); }
  HEBBLINE_INLINE void operator+=(const Real& value) { *this = target + value; }
  HEBBLINE_INLINE void operator-=(const Real& value) { *this = target - value; }
  HEBBLINE_INLINE void operator*=(const Real& value) { *this = target * value; }
};

template <std::size_t N>
HEBBLINE_INLINE Masked<Lanes<N>> where(const Masks<N>& mask, Lanes<N>& target) {
  return {mask, target};
}

}  // namespace hebbline::HEBBLINE_ISA
