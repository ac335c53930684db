// What results rest on, and processors, compilers and libraries could differ in.

#include <gtest/gtest.h>

#include <cmath>
#include <limits>

#define HEBBLINE_ISA tested
#include "core/denormals.hpp"
#include "core/random_lanes.hpp"

namespace hebbline::tested {
namespace {

TEST(Random, GivesTheKnownAnswersOfThreefry) {
  struct Case {
    std::uint64_t index, stream;
    RandomKey key;
    std::array<std::uint64_t, 2> words;
  };
  constexpr std::uint64_t kOnes = ~std::uint64_t{0};
  // From Random123 1.14, the authors' implementation.
  for (const Case& known :
       {Case{0, 0, {0, 0}, {0xc2b6e3a8c2c69865, 0x6f81ed42f350084d}},
        Case{kOnes, kOnes, {kOnes, kOnes}, {0xe02cb7c4d95d277a, 0xd06633d0893b8b68}},
        Case{0x243f6a8885a308d3,
             0x13198a2e03707344,
             {0xa4093822299f31d0, 0x082efa98ec4e6c89},
             {0x263c7d30bb0f0af1, 0x56be8361d3311526}}}) {
    const auto draws = uniform_pair(known.key, known.stream, known.index);
    EXPECT_EQ(static_cast<std::uint64_t>(draws[0] * 0x1p52), known.words[0] >> 12U);
    EXPECT_EQ(static_cast<std::uint64_t>(draws[1] * 0x1p52), known.words[1] >> 12U);
  }
}

TEST(Random, IsTheSameInLanes) {
  const auto draws = RandomLanes<Narrow>({7, 3}, 5).uniform(11);
  EXPECT_EQ((std::array{draws[0][0], draws[1][0]}), uniform_pair({7, 3}, 5, 11));
}

TEST(Lanes, LetAnUndefinedValueThrough) {
  const Narrow undefined = std::numeric_limits<double>::quiet_NaN();
  EXPECT_TRUE(std::isnan(exp(undefined)[0]));
  EXPECT_TRUE(std::isnan(expm1(undefined)[0]));
  EXPECT_TRUE(std::isnan(min(Narrow(1), undefined)[0]));
  EXPECT_TRUE(std::isnan(max(Narrow(1), undefined)[0]));
  EXPECT_EQ(min(undefined, Narrow(1))[0], 1);
  EXPECT_EQ(max(undefined, Narrow(1))[0], 1);
}

TEST(FlushDenormals, HoldsForItsScope) {
  volatile double smallest = std::numeric_limits<double>::min();
  volatile double half = 1;
  {
    const FlushDenormals flush;
    half = smallest / 2;
  }
  EXPECT_EQ(half, 0);
  EXPECT_GT(smallest / 2, 0);
}

}  // namespace
}  // namespace hebbline::tested
