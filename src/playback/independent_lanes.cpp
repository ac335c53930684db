#include "playback/independent.hpp"
#include "protocols/thinning.hpp"

namespace hebbline::HEBBLINE_ISA {
namespace {

/// Whether the rate's cosine is above a candidate's. A short series nearly always settles that.
HEBBLINE_INLINE LaneSet is_within_reach(const Wide& distance, const Wide& cosine, LaneSet asked) {
  constexpr double kSeriesError = 2e-4;
  const Wide x = 0.25 - distance;
  const Wide above = fma(x, fma(fma(x * x, 73.58594, -41.09527), x * x, 6.281280), -cosine);
  if (((abs(above) < kSeriesError).lanes() & asked) == 0) return (above > 0).lanes();
  return (distance < reach_of(cosine)).lanes();
}

/// `own` are the busy lanes of the group, from bit 0.
void draw_group(PoissonLanes& lanes, std::size_t first, LaneSet own, Events& events) {
  const auto load = [&](const LaneRow& row) { return Wide::load(&row[first]); };
  RandomLanes<Wide> draws({}, random_stream(Purpose::protocol));
  draws.seed = load(lanes.seed);
  draws.trial = load(lanes.trial);
  const Wide drawn = load(lanes.drawn);
  std::array<std::array<Wide, 2>, Events::kRows> uniform;
  for (std::size_t row = 0; row < Events::kRows; ++row) {
    uniform[row] = draws.uniform(drawn + static_cast<double>(row));
  }
  (drawn + Events::kRows).store(&lanes.drawn[first]);

  const Thinning<Wide> thinning(load(lanes.pre_hz), load(lanes.post_hz), load(lanes.depth));
  const Wide cycles_per_ms = load(lanes.cycles_per_ms), post_phase = load(lanes.post_phase);
  const Wide duration_ms = load(lanes.duration_ms);
  const LaneSet modulated = (load(lanes.depth) > 0).lanes();
  Wide now_ms = load(lanes.last_ms);
  std::fill_n(&events.rows[first], Wide::kWidth, Events::kRows);
  for (std::size_t row = 0; row < Events::kRows && own != 0; ++row) {
    const auto [gap_ms, is_pre, cosine] = thinning(uniform[row][0], uniform[row][1]);
    gap_ms.store(&events.gap_ms[row][first]);
    const Wide time_ms = now_ms + gap_ms;
    if (const LaneSet ended = own & ~(time_ms < duration_ms).lanes()) {
      const Wide last_ms = now_ms;
      for_each_lane(ended, [&](std::size_t i) {
        events.rows[first + i] = static_cast<std::uint8_t>(row);
        lanes.last_ms[first + i] = last_ms[i];
      });
      own &= ~ended;
    }
    now_ms = time_ms;
    LaneSet fired = own;
    if ((own & modulated) != 0) {
      const Wide distance = from_peak(time_ms, cycles_per_ms, select(is_pre, Wide(0), post_phase));
      fired &= is_within_reach(distance, cosine, own & modulated) | ~modulated;
    }
    events.pre[row] |= (fired & is_pre.lanes()) << first;
    events.post[row] |= (fired & ~is_pre.lanes()) << first;
  }
  select(Mask<Wide>::of(own), now_ms, load(lanes.last_ms)).store(&lanes.last_ms[first]);
}

}  // namespace

void draw_in_lanes(PoissonLanes& lanes, LaneSet busy, Events& events) {
  events.pre.fill(0);
  events.post.fill(0);
  for (std::size_t first = 0; first < kMostLanes; first += Wide::kWidth) {
    const LaneSet own = (busy >> first) & first_lanes(Wide::kWidth);
    if (own != 0) draw_group(lanes, first, own, events);
  }
}

}  // namespace hebbline::HEBBLINE_ISA
