// Merges the two trains of many lanes at once, without a branch on which spike is next.

#include <algorithm>

#include "core/lanes.hpp"
#include "playback/recorded.hpp"

namespace hebbline::HEBBLINE_ISA {
namespace {

/// The spikes of one train that a round of rows may look at.
constexpr std::size_t kAhead = Events::kRows + 1;

HEBBLINE_INLINE Vector gather(const double* from, Vector index) {
#if defined(__AVX512F__)
  return _mm512_i32gather_pd(_mm512_cvttpd_epi32(index), from, sizeof(double));
#else
  std::array<double, kVectorWidth> lanes{};
  index.store_unaligned(lanes.data());
  return std::apply([&](auto... at) { return Vector{from[static_cast<int>(at)]...}; }, lanes);
#endif
}

template <std::size_t N>
HEBBLINE_INLINE Lanes<N> gather(const double* from, const Lanes<N>& index) {
  HEBBLINE_EACH_VECTOR(Lanes<N>, gather(from, index.v[i]));
}

void copy_ahead(Train train, double delay_ms, double* __restrict to) {
  if (train.size() < kAhead) {
    std::fill_n(to, kAhead, kInfinity);
    for (std::size_t k = 0; k < train.size(); ++k) to[k] = train[k] + delay_ms;
    return;
  }
  for (std::size_t k = 0; k < Events::kRows; k += Wide::kWidth) {
    (Wide::load(&train[k]) + delay_ms).store(to + k);
  }
  to[Events::kRows] = train[Events::kRows] + delay_ms;
}

/// `own` are the busy lanes of the group, from bit 0.
template <class Real>
void merge_group(RecordedLanes& lanes, std::size_t first, LaneSet own, Events& events) {
  std::array<double, Real::kWidth * 2 * kAhead + 1> ahead;
  // Idle lanes stay on this.
  ahead.back() = kInfinity;
  Real pre_at = static_cast<double>(ahead.size() - 1);
  Real post_at = pre_at;
  Real tie_sign = 0;
  for_each_lane(own, [&](std::size_t i) {
    const Timing& timing = *lanes.timing[first + i];
    copy_ahead(lanes.trains[first + i].pre_ms, timing.pre_delay_ms, &ahead[2 * i * kAhead]);
    copy_ahead(lanes.trains[first + i].post_ms, timing.post_delay_ms, &ahead[(2 * i + 1) * kAhead]);
    pre_at[i] = static_cast<double>(2 * i * kAhead);
    post_at[i] = static_cast<double>((2 * i + 1) * kAhead);
    tie_sign[i] = timing.post_first ? -1 : 1;
  });

  const Real pre_from = pre_at;
  const Real post_from = post_at;
  Real pre_ms = gather(ahead.data(), pre_at);
  Real post_ms = gather(ahead.data(), post_at);
  Real now_ms = Real::load(&lanes.now_ms[first]);
  for (std::size_t row = 0; row < Events::kRows; ++row) {
    const Real same_ms = min(max(abs(min(pre_ms, post_ms)) * kClockRounding, kSameTimeMs), 1);
    const Mask<Real> is_pre = pre_ms - post_ms < tie_sign * same_ms;
    const Mask<Real> is_post = (!is_pre) & (post_ms < kInfinity);
    const Real spike_ms = select(is_pre, pre_ms, select(is_post, post_ms, now_ms));
    const Real gap_ms = spike_ms - now_ms;
    select(gap_ms < same_ms, Real(0), gap_ms).store(&events.gap_ms[row][first]);
    events.pre[row] |= is_pre.lanes() << first;
    events.post[row] |= is_post.lanes() << first;
    now_ms = spike_ms;
    where(is_pre, pre_at) += 1;
    where(is_post, post_at) += 1;
    const Real next_ms = gather(ahead.data(), select(is_pre, pre_at, post_at));
    pre_ms = select(is_pre, next_ms, pre_ms);
    post_ms = select(is_pre, post_ms, next_ms);
  }
  now_ms.store(&lanes.now_ms[first]);

  const Real pre_used = pre_at - pre_from;
  const Real post_used = post_at - post_from;
  for_each_lane(own, [&](std::size_t i) {
    auto& [pre, post] = lanes.trains[first + i];
    pre = pre.subspan(static_cast<std::uint8_t>(pre_used[i]));
    post = post.subspan(static_cast<std::uint8_t>(post_used[i]));
    events.rows[first + i] = static_cast<std::uint8_t>(pre_used[i] + post_used[i]);
  });
}

}  // namespace

/// Gives each busy lane a row for each of its next spikes.
void merge_in_lanes(RecordedLanes& lanes, LaneSet busy, Events& events) {
  events.pre.fill(0);
  events.post.fill(0);
  if (busy <= first_lanes(Narrow::kWidth)) return merge_group<Narrow>(lanes, 0, busy, events);
  for (std::size_t first = 0; first < kMostLanes; first += Wide::kWidth) {
    const LaneSet own = (busy >> first) & first_lanes(Wide::kWidth);
    if (own != 0) merge_group<Wide>(lanes, first, own, events);
  }
}

}  // namespace hebbline::HEBBLINE_ISA
