#include "core/units.hpp"

#include <gtest/gtest.h>

#include <utility>
#include <vector>

namespace hebbline {
namespace {

TEST(Units, ProductsAreScaledToMillisecondsAndMillivolts) {
  const std::vector<std::pair<const char*, double>> scales{
      {"", 1},           {"1", 1},
      {"ms", 1},         {"s", 1e3},
      {"Seconds", 1e3},  {"min", 6e4},
      {"\u00B5s", 1e-3}, {"\u03BCs", 1e-3},
      {"Hz", 1e-3},      {"kHz", 1},
      {"mHz", 1e-6},     {"1/s", 1e-3},
      {"per_s", 1e-3},   {"per second", 1e-3},
      {"s^-1", 1e-3},    {"s\u207B\u00B9", 1e-3},
      {"V", 1e3},        {"mV/s", 1e-3},
      {"V/s", 1},        {"1/(V*s)", 1e-6},
      {"s**2", 1e6},     {"uM/s", 1e-3},
      {"1/mV^2", 1},     {"1/V/s", 1e-6},
      {"nS", 1},         {"mS/cm2", 1},
      {"S", 1},          {"ms^-0.5", 1}};
  for (const auto& [unit, scale] : scales) {
    ASSERT_TRUE(parse_unit(unit)) << unit;
    EXPECT_DOUBLE_EQ(parse_unit(unit)->scale, scale) << unit;
  }
  EXPECT_EQ(parse_unit("ns")->time, 1);
  EXPECT_EQ(parse_unit("nS")->time, 0);
}

TEST(Units, WhatLeavesTheScaleInDoubtIsNotGuessed) {
  for (const char* unit : {"NS", "mhz", "MHz", "10 s", "s^0.5", "(V*s)^2", "s^(-1)"}) {
    EXPECT_FALSE(parse_unit(unit)) << unit;
  }
}

TEST(Units, HeadingsIgnoreCaseAndNeedTheRightDimension) {
  EXPECT_EQ(milliseconds_in("S"), 1e3);
  EXPECT_EQ(hertz_in("1/s"), 1);
  EXPECT_EQ(hertz_in("hz"), 1);
  EXPECT_EQ(millivolts_in("v"), 1e3);
  for (const char* unit : {"", "hz", "samples", "mv", "ms/div", "100 ms"}) {
    EXPECT_FALSE(milliseconds_in(unit)) << unit;
  }
  EXPECT_EQ(unit_named("Milliseconds"), "ms");
  EXPECT_EQ(unit_named("day"), "");
}

}  // namespace
}  // namespace hebbline
