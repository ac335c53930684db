#include "playback/independent.hpp"

#include <bit>

#include "core/isa.hpp"

namespace hebbline {

HEBBLINE_DECLARE_KERNEL(void draw_in_lanes(PoissonLanes&, LaneSet, Events&))

void PoissonLanes::begin(std::size_t lane, const Job& job) {
  const auto& trains = std::get<PoissonTrains>(*job.stimulus);
  seed[lane] = std::bit_cast<double>(job.key.seed);
  trial[lane] = std::bit_cast<double>(job.key.trial);
  pre_hz[lane] = trains.pre_hz;
  post_hz[lane] = trains.post_hz;
  depth[lane] = trains.depth;
  cycles_per_ms[lane] = trains.mod_hz * 1e-3;
  post_phase[lane] = trains.post_phase;
  duration_ms[lane] = trains.duration_ms;
  last_ms[lane] = drawn[lane] = 0;
}

void PoissonLanes::fill(LaneSet busy, Events& events) {
  static const auto draw = HEBBLINE_KERNEL(draw_in_lanes);
  draw(*this, busy, events);
}

}  // namespace hebbline
