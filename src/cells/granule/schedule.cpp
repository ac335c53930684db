#include "cells/granule/schedule.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/settings.hpp"
#include "core/text.hpp"

namespace hebbline::granule {
namespace {

constexpr Range kTime{0, limits::kTimeMs};
constexpr Range kInterval{1, limits::kTimeMs};
constexpr Range kCount{1, limits::kSpikesPerTrain};
/// A pathway carries at most one spike in a millisecond.
constexpr Range kPulseRate{1e-9, 1000};

constexpr Parameter kKind = choice("kind", "hfs|lfs|pulses|test|block|spikes", "");
constexpr Parameter kStart{"start_ms", 0, "ms", kTime};
constexpr Parameter kEnd{"end_ms", kInfinity, "ms", {0, kInfinity}};
constexpr Parameter kIntensity{"intensity", kMissing, "", kNotNegative};

/// The keys that each kind of step takes beside `kind` and `pathways`, with the paper's values.
const Description& keys_of(Step::Kind kind) {
  static const std::array<Description, 6> all{{
      {.name = "an hfs step",
       .title = "hfs",
       .parameters = {kStart,
                      whole("pulses", 10, kCount, ""),
                      {"rate_hz", 400, "Hz", kPulseRate},
                      whole("trains", 5, kCount, ""),
                      {"train_interval_ms", 1000, "ms", kInterval},
                      whole("bursts", 10, kCount, ""),
                      {"burst_interval_ms", 60'000, "ms", kInterval},
                      kIntensity}},
      {.name = "an lfs step",
       .title = "lfs",
       .parameters = {kStart,
                      whole("pulses", 900, kCount, ""),
                      {"rate_hz", 1, "Hz", kPulseRate},
                      kIntensity}},
      {.name = "a pulses step",
       .title = "pulses",
       .parameters = {kStart,
                      {"times_ms", 0, "ms", kTime, {}, {}, Parameter::Kind::times},
                      kIntensity}},
      {.name = "a test step",
       .title = "test",
       .parameters = {kStart, kEnd, {"interval_ms", 20'000, "ms", kInterval}, kIntensity}},
      {.name = "a block step", .title = "block", .parameters = {kStart, kEnd}},
      {.name = "a spikes step",
       .title = "spikes",
       .parameters = {kStart,
                      {"times_ms", 0, "ms", kTime, {}, {}, Parameter::Kind::times, "0"},
                      whole("repeats", 1, kCount, ""),
                      {"rate_hz", 1, "Hz", kPulseRate}}},
  }};
  return all.at(static_cast<std::size_t>(kind));
}

void read_trains(const Values& values, Step& step) {
  step.pulses = values["pulses"];
  step.pulse_interval_ms = 1000 / values["rate_hz"];
  double length_ms = step.pulses * step.pulse_interval_ms;
  if (step.kind == Step::Kind::hfs) {
    const auto repeat = [&](std::string_view what, double& count, double& interval_ms) {
      count = values[fmt::format("{}s", what)];
      interval_ms = values[fmt::format("{}_interval_ms", what)];
      if (count > 1 && length_ms > interval_ms + kSameTimeMs) {
        fail("each {0} lasts {1:g} ms, so they overlap. Raise {0}_interval_ms to that or more.",
             what, length_ms);
      }
      length_ms += (count - 1) * interval_ms;
    };
    repeat("train", step.trains, step.train_interval_ms);
    repeat("burst", step.bursts, step.burst_interval_ms);
    length_ms = std::max(length_ms, step.bursts * step.burst_interval_ms);
  }
  step.end_ms = step.start_ms + length_ms;
}

const std::string& required(std::span<const Setting> settings, std::string_view key,
                            std::string_view examples) {
  for (const Setting& setting : settings) {
    if (setting.key == key && !trim(setting.value).empty()) return setting.value;
  }
  fail("{} is missing. Give {}.", key, examples);
}

void read_times(const Values& values, Step& step) {
  step.times_ms = values.times("times_ms");
  if (step.times_ms.empty()) fail("times_ms is missing. Give the times after start_ms.");
  std::sort(step.times_ms.begin(), step.times_ms.end());
  step.pulses = static_cast<double>(step.times_ms.size());
  if (step.kind != Step::Kind::spikes) return;
  step.trains = values["repeats"];
  step.train_interval_ms = 1000 / values["rate_hz"];
  const double length_ms = step.times_ms.back() - step.times_ms.front();
  if (step.trains > 1 && length_ms >= step.train_interval_ms) {
    fail("times_ms spans {:g} ms, so its repeats overlap. Lower rate_hz.", length_ms);
  }
}

/// Takes a step that has only its kind and pathways.
Step with_values(Step step, const Values& values) {
  step.start_ms = values["start_ms"];
  if (values.description().find("intensity")) step.intensity = values["intensity"];
  if (step.kind == Step::Kind::hfs || step.kind == Step::Kind::lfs) {
    read_trains(values, step);
  } else if (step.kind == Step::Kind::pulses || step.kind == Step::Kind::spikes) {
    read_times(values, step);
  } else {
    step.end_ms = values["end_ms"];
    if (step.end_ms <= step.start_ms) {
      fail("end_ms={} is not after start_ms={}. Raise it.", step.end_ms, step.start_ms);
    }
    if (step.kind == Step::Kind::test) {
      step.pulse_interval_ms = values["interval_ms"];
      step.pulses =
          std::min(kLarge, std::ceil((step.end_ms - step.start_ms) / step.pulse_interval_ms));
    }
  }
  return step;
}

double train_start_ms(const Step& step, double pulse) {
  const double train = std::floor(pulse / step.pulses);
  const double burst = std::floor(train / step.trains);
  return step.start_ms + burst * step.burst_interval_ms +
         (train - burst * step.trains) * step.train_interval_ms;
}

}  // namespace

double millisecond_of(double time_ms) { return std::floor(time_ms + 1e-6); }

double Step::pulse_ms(double index) const {
  if (index >= pulses * trains * bursts) return kInfinity;
  const double in_train = index - pulses * std::floor(index / pulses);
  const double offset_ms = times_ms.empty() ? in_train * pulse_interval_ms
                                            : times_ms[static_cast<std::size_t>(in_train)];
  return millisecond_of(train_start_ms(*this, index) + offset_ms);
}

double Step::train_end_ms(double index) const {
  return millisecond_of(train_start_ms(*this, index) + pulses * pulse_interval_ms);
}

Pathways parse_pathways(std::string_view names) {
  static constexpr Parameter kNames = choice("pathways", "mpp|lpp|comas|pp|all", "");
  static constexpr std::array<Pathways, 5> kBits{0b001, 0b010, 0b100, 0b011, 0b111};
  Pathways pathways = 0;
  for (const std::string_view name : words(names)) {
    pathways |= kBits.at(static_cast<std::size_t>(parse_value(kNames, name).number));
  }
  return pathways;
}

std::vector<Preset> named_schedules() {
#define HEBBLINE_TEST_PP "kind=test pathways=pp;"
#define HEBBLINE_HFS_MPP                                           \
  "kind=test pathways=mpp; kind=test pathways=lpp start_ms=10000;" \
  "kind=hfs pathways=mpp start_ms=1800000;"
#define HEBBLINE_HFS_PP HEBBLINE_TEST_PP "kind=hfs pathways=pp start_ms=1800000;"
#define HEBBLINE_LFS(pulses, hz)                                                                 \
  {                                                                                              \
    "lfs_" #pulses "_" #hz, #pulses " pulses at " #hz " Hz on pp, from 30 min",                  \
        HEBBLINE_TEST_PP "kind=lfs pathways=pp start_ms=1800000 pulses=" #pulses " rate_hz=" #hz \
  }
#define HEBBLINE_DEPOTENTIATION(pulses, hz, pause_s, start_ms)                        \
  {                                                                                   \
    "depot_" #pulses "_" #hz "_" #pause_s,                                            \
        "hfs_pp, and " #pause_s " s after it " #pulses " pulses at " #hz " Hz on pp", \
        HEBBLINE_HFS_PP "kind=lfs pathways=pp pulses=" #pulses " rate_hz=" #hz        \
                        " start_ms=" #start_ms                                        \
  }
  return {{"spontaneous", "background activity alone (the default)"},
          {"hfs_mpp", "400 Hz trains on mpp, from 30 to 40 min", HEBBLINE_HFS_MPP},
          {"hfs_mpp_block", "hfs_mpp with lpp silenced from 30 min on",
           HEBBLINE_HFS_MPP "kind=block pathways=lpp start_ms=1800000"},
          {"hfs_pp", "400 Hz trains on mpp and lpp, from 30 to 40 min", HEBBLINE_HFS_PP},
          HEBBLINE_LFS(100, 1),
          HEBBLINE_LFS(900, 1),
          HEBBLINE_LFS(900, 3),
          HEBBLINE_DEPOTENTIATION(100, 1, 60, 2460000),
          HEBBLINE_DEPOTENTIATION(100, 1, 900, 3300000),
          HEBBLINE_DEPOTENTIATION(100, 1, 3600, 6000000),
          HEBBLINE_DEPOTENTIATION(900, 1, 60, 2460000),
          HEBBLINE_DEPOTENTIATION(900, 3, 60, 2460000),
          HEBBLINE_DEPOTENTIATION(900, 1, 10, 2410000),
          HEBBLINE_DEPOTENTIATION(900, 3, 10, 2410000),
          HEBBLINE_DEPOTENTIATION(3000, 5, 10, 2410000)};
}

WrittenSchedule::WrittenSchedule(const CellInputs& inputs) {
  for (const Preset& named : named_schedules()) {
    if (named.name != inputs.protocol) continue;
    for (const std::string_view step : split(named.settings, ';')) {
      std::vector<Setting> settings;
      for (const std::string_view word : words(step)) settings.push_back(parse_setting(word, ""));
      if (!settings.empty()) add(settings);
    }
  }
  named_steps_ = blanks_.size();
  for (const std::vector<Setting>& settings : inputs.schedule) {
    try {
      add(settings);
    } catch (const InputError& error) {
      refuse(blanks_.size(), error.what());
    }
  }
}

void WrittenSchedule::add(std::span<const Setting> settings) {
  const Value kind =
      parse_value(kKind, required(settings, "kind", "hfs, lfs, pulses, test, block or spikes"));
  Step step{static_cast<Step::Kind>(kind.number)};
  const bool has_pathways = step.kind != Step::Kind::spikes;
  if (has_pathways) {
    step.pathways =
        parse_pathways(required(settings, "pathways", "some of mpp, lpp, comas, pp and all"));
  }
  Values values(keys_of(step.kind));
  for (const auto& [key, text] : settings) {
    if (key != "kind" && !(key == "pathways" && has_pathways)) values.set(key, text);
  }
  blanks_.push_back(std::move(step));
  values_.push_back(std::move(values));
}

Schedule WrittenSchedule::at(const Point& point) const {
  Schedule schedule;
  for (std::size_t index = 0; index < blanks_.size(); ++index) {
    try {
      schedule.push_back(with_values(blanks_[index], point.steps[index]));
    } catch (const InputError& error) {
      refuse(index, error.what());
    }
  }
  return schedule;
}

void WrittenSchedule::refuse(std::size_t index, const char* problem) const {
  if (index >= named_steps_) fail("step {} of the schedule: {}", index - named_steps_ + 1, problem);
  fail("the protocol's {} step: {}", values_[index].description().title, problem);
}

}  // namespace hebbline::granule
