#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cmath>
#include <numbers>

#include "protocols/spike_stream.hpp"

namespace hebbline {
namespace {

// The kernels of the active instruction set, against the scalar stream and the standard library.

TEST(Candidates, FollowTheScalarStream) {
  EXPECT_TRUE(rc::check([](std::uint64_t seed, std::uint64_t trial) {
    const PoissonTrains trains{.pre_hz = 30, .post_hz = 10, .duration_ms = 1e9, .depth = 0.5};
    Candidates batch;
    for (std::uint64_t index = 0; index < 3 * Candidates::kBatch; ++index) {
      const std::size_t i = index % Candidates::kBatch;
      if (i == 0) batch.draw(trains, {seed, trial});
      const auto [wait, side] =
          uniform_pair({seed, trial}, random_stream(Purpose::protocol), index);
      RC_ASSERT(std::abs(batch.gap_ms[i] / (-std::log(wait) * 1000 / 60) - 1) < 1e-14);
      RC_ASSERT((((batch.is_pre >> i) & 1U) != 0) == (side < 0.75));
    }
  }));
}

TEST(SpikeStream, HasTheRateAndPhaseOfItsOscillation) {
  const Stimulus stimulus = PoissonTrains{.pre_hz = 50,
                                          .post_hz = 20,
                                          .duration_ms = 2e6,
                                          .depth = 0.6,
                                          .mod_hz = 7,
                                          .post_phase = 0.25};
  const std::vector<double> times_ms = spike_times(stimulus, Side::post, {1, 0}, 1'000'000);
  double cosine = 0;
  double sine = 0;
  for (const double time_ms : times_ms) {
    cosine += std::cos(2 * std::numbers::pi * 0.007 * time_ms);
    sine += std::sin(2 * std::numbers::pi * 0.007 * time_ms);
  }
  constexpr double kExpected = 40'000;
  const double four_errors = 4 * std::sqrt(kExpected);
  EXPECT_NEAR(static_cast<double>(times_ms.size()), kExpected, four_errors);
  EXPECT_NEAR(cosine, 0, four_errors);
  EXPECT_NEAR(sine, kExpected * 0.6 / 2, four_errors);
}

TEST(SpikeStream, SortsOverlappingRandomCopies) {
  Motif motif = make_motif({0, 500}, {}, 200, 100);
  motif.is_random = true;
  const std::vector<double> times_ms = spike_times(motif, Side::pre, {1, 0}, 1000);
  EXPECT_EQ(times_ms.size(), 400);
  EXPECT_TRUE(std::is_sorted(times_ms.begin(), times_ms.end()));
}

}  // namespace
}  // namespace hebbline
