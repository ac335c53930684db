#include "cells/ping/drive.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "core/fail.hpp"

namespace hebbline::ping {
namespace {

struct FreeRun {
  double drive, rate_hz;
};

/// The rate of E over 500 ms without input, with the default parameters. Between these drives it is
/// linear to 0.13 Hz.
constexpr std::array<FreeRun, 9> kFreeRuns{{{5, 26.89},
                                            {6, 31.96},
                                            {8, 41.02},
                                            {10, 49.81},
                                            {12, 58.35},
                                            {14, 67.07},
                                            {16, 75.90},
                                            {18, 84.69},
                                            {20, 93.79}}};

/// Shared draws make neighbours in a sweep alike, which can pass for structure in a map.
RandomKey key_of(const Trial& trial) {
  const Values& cell = trial.point->cell;
  if (cell["shared_draws"] == 1) return trial.key;
  const auto bits = [](double value) { return std::bit_cast<std::uint64_t>(value); };
  const double drive = std::isnan(cell["f_n"]) ? cell["drive"] : cell["f_n"];
  const double draw = uniform_pair({trial.key.seed, bits(drive)}, random_stream(Purpose::cell),
                                   bits(interval_ms(cell)))[0];
  return {bits(draw), trial.key.trial};
}

}  // namespace

double drive_of(const Values& cell) {
  const double f_n = cell["f_n"];
  if (std::isnan(f_n)) return cell["drive"];
  for (std::size_t k = 0; kParameters.at(k).name != "drive"; ++k) {
    if (cell.numbers()[k] == kParameters.at(k).value) continue;
    fail(
        "f_n is known only for the default network, and {}={} changes how fast it runs. Set drive "
        "instead; with f_i=0, e_rate_hz is then the free-running frequency.",
        kParameters.at(k).name, cell.numbers()[k]);
  }
  if (f_n < kFreeRuns.front().rate_hz || f_n > kFreeRuns.back().rate_hz) {
    fail("f_n={} is outside the calibrated range of {} to {} Hz. Set drive instead.", f_n,
         kFreeRuns.front().rate_hz, kFreeRuns.back().rate_hz);
  }
  std::size_t above = 1;
  while (kFreeRuns.at(above).rate_hz < f_n) ++above;
  const FreeRun low = kFreeRuns.at(above - 1);
  const FreeRun high = kFreeRuns.at(above);
  return std::lerp(low.drive, high.drive, (f_n - low.rate_hz) / (high.rate_hz - low.rate_hz));
}

std::size_t input_count(const Values& cell) {
  const std::size_t firsts = cell.times("first_ms").size();
  if (firsts > kMostInputs) {
    fail("first_ms has {} times, and the limit is {} inputs. Give fewer.", firsts, kMostInputs);
  }
  if (std::isnan(cell["inputs"])) return std::max<std::size_t>(firsts, 1);
  const auto inputs = static_cast<std::size_t>(cell["inputs"]);
  if (firsts > 1 && firsts != inputs) {
    fail("inputs={}, but first_ms has {} times. Give one time, or one for each input.", inputs,
         firsts);
  }
  return inputs;
}

double interval_ms(const Values& cell) {
  const double f_i = std::isnan(cell["f_ratio"]) ? cell["f_i"] : cell["f_ratio"] * cell["f_n"];
  return std::isnan(f_i) ? cell["isi_ms"] : 1000 / std::abs(f_i);
}

double jitter_ms(const Values& cell) {
  return std::isnan(cell["coherence"]) ? cell["sigma_ms"] : 1 - cell["coherence"];
}

InputTrain::InputTrain(const Trial& trial, std::size_t input)
    : given_(trial),
      key_(key_of(trial)),
      stream_(random_stream(Purpose::cell, 2 * input)),
      is_given_(trial.point->stimulus != nullptr),
      is_poisson_(trial.point->cell.is("input_timing", "poisson")),
      interval_ms_(interval_ms(trial.point->cell)),
      sigma_ms_(jitter_ms(trial.point->cell)),
      pause_start_ms_(trial.point->cell["pause_start_ms"]),
      pause_ms_(trial.point->cell["pause_ms"]) {
  const std::vector<double>& firsts_ms = trial.point->cell.times("first_ms");
  if (!firsts_ms.empty()) first_ms_ = firsts_ms[std::min(input, firsts_ms.size() - 1)];
  pop();
}

void InputTrain::pop() {
  if (is_given_) {
    if (count_ > 0) given_.pop();
    plain_ms_ = given_.next_ms();
  } else if (interval_ms_ == kInfinity) {
    plain_ms_ = kInfinity;
  } else if (count_ == 0 && !std::isnan(first_ms_)) {
    plain_ms_ = first_ms_;
  } else if (is_poisson_) {
    plain_ms_ -= interval_ms_ * std::log(uniform_pair(key_, stream_, count_)[0]);
  } else {
    plain_ms_ = (std::isnan(first_ms_) ? interval_ms_ : first_ms_) +
                static_cast<double>(count_) * interval_ms_;
  }
  if (sigma_ms_ > 0) {
    const auto [radius, turns] = uniform_pair(key_, stream_ + 1, count_);
    jitter_ms_ +=
        sigma_ms_ * std::sqrt(-2 * std::log(radius)) * std::cos(2 * std::numbers::pi * turns);
    // An interval cannot be less than none.
    jitter_ms_ = std::max(jitter_ms_, jittered_ms_ - plain_ms_);
  }
  jittered_ms_ = std::max(jittered_ms_, plain_ms_ + jitter_ms_);
  ++count_;
}

}  // namespace hebbline::ping
