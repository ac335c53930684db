#include "protocols/candidates.hpp"
#include "protocols/thinning.hpp"

namespace hebbline::HEBBLINE_ISA {
namespace {

HEBBLINE_INLINE LaneSet fires(const Wide& time_ms, const Wide& reach, const Wide& cycles_per_ms,
                              const Wide& phase) {
  return (from_peak(time_ms, cycles_per_ms, phase) < reach).lanes();
}

}  // namespace

void draw_candidates(Candidates& batch, const PoissonTrains& trains, RandomKey key) {
  static constexpr auto kIndices = [] {
    Candidates::Batch indices{};
    for (std::size_t i = 0; i < indices.size(); ++i) indices[i] = static_cast<double>(i);
    return indices;
  }();
  const double mean_hz = trains.pre_hz + trains.post_hz;
  batch.count = 0;
  batch.is_pre = 0;
  if (mean_hz == 0) return;
  const Thinning<Wide> thinning(trains.pre_hz, trains.post_hz, trains.depth);
  const RandomLanes<Wide> draws(key, random_stream(Purpose::protocol));
  for (std::size_t first = 0; first < Candidates::kBatch; first += Wide::kWidth) {
    const auto [wait, choice] = draws.uniform(Wide::load(&kIndices[first]) + batch.drawn);
    const auto [gap_ms, is_pre, cosine] = thinning(wait, choice);
    gap_ms.store(&batch.gap_ms[first]);
    // Inverting the cosine once here spares every lane of a sweep from computing one.
    (trains.depth > 0 ? reach_of(cosine) : Wide(1)).store(&batch.reach[first]);
    batch.is_pre |= is_pre.lanes() << first;
  }
  batch.drawn += Candidates::kBatch;
  double now_ms = batch.last_ms;
  std::size_t count = 0;
  for (std::size_t i = 0; i < Candidates::kBatch; ++i) {
    now_ms += batch.gap_ms[i];
    batch.time_ms[i] = now_ms;
    count += static_cast<std::size_t>(now_ms < trains.duration_ms);
  }
  batch.count = count;
  if (count > 0) batch.last_ms = batch.time_ms[count - 1];
}

LaneSet fire_in_one_lane(const Candidates& batch, const PoissonTrains& trains) {
  LaneSet fired = 0;
  for (std::size_t first = 0; first < Candidates::kBatch; first += Wide::kWidth) {
    const Wide phase = select(Mask<Wide>::of(batch.is_pre >> first), Wide(0), trains.post_phase);
    fired |= fires(Wide::load(&batch.time_ms[first]), Wide::load(&batch.reach[first]),
                   trains.mod_hz * 1e-3, phase)
             << first;
  }
  return fired;
}

void fire_in_lanes(const Candidates& batch, const Modulations& modulations, LaneSet* fired) {
  for (std::size_t first = 0; first < modulations.lanes; first += Wide::kWidth) {
    const Wide cycles_per_ms = Wide::load(&modulations.mod_hz[first]) * 1e-3;
    const std::array phases{Wide::load(&modulations.post_phase[first]), Wide(0)};
    for (std::size_t i = 0; i < batch.count; ++i) {
      fired[i] |=
          fires(batch.time_ms[i], batch.reach[i], cycles_per_ms, phases[(batch.is_pre >> i) & 1U])
          << first;
    }
  }
}

}  // namespace hebbline::HEBBLINE_ISA
