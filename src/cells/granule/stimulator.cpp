#include "cells/granule/stimulator.hpp"

#include <algorithm>
#include <cmath>

namespace hebbline::granule {
namespace {

using Kind = Step::Kind;

double intensity_of(const Step& step, const Values& cell) {
  if (!std::isnan(step.intensity)) return step.intensity;
  if (step.kind != Kind::hfs) return cell["intensity"];
  return cell[step.pathways == parse_pathways("mpp") ? "hfs_intensity_mpp" : "hfs_intensity_pp"];
}

Pathways stimulated_in(const Values& cell) {
  const std::size_t index = cell.description().index_of("stimulated");
  return parse_pathways(format_value(kParameters.at(index), cell.at(index)));
}

}  // namespace

Stimulator::Stimulator(const Schedule& schedule, const Trial& trial)
    : given_(trial),
      stimulated_(stimulated_in(trial.point->cell)),
      intensity_(trial.point->cell["intensity"]) {
  for (const Step& step : schedule) {
    if (step.kind == Kind::test && trial.point->cell["test_pulses"] == 0) continue;
    steps_.push_back({step, intensity_of(step, trial.point->cell)});
  }
}

Stimulator::Moment Stimulator::take() {
  const double now_ms = next_ms_;
  Moment moment;
  Pathways blocked = 0;
  bool is_conditioning = false;
  next_ms_ = kInfinity;
  const auto come_back_at = [&](double time_ms) {
    if (time_ms > now_ms) next_ms_ = std::min(next_ms_, time_ms);
  };
  for (const Progress& progress : steps_) {
    const Step& step = progress.step;
    const double start_ms = millisecond_of(step.start_ms);
    const double end_ms = millisecond_of(step.end_ms);
    come_back_at(start_ms);
    come_back_at(end_ms);
    if (now_ms < start_ms || now_ms >= end_ms) continue;
    if (step.kind == Kind::block) blocked |= step.pathways;
    moment.is_tetanus = moment.is_tetanus || step.kind == Kind::hfs;
    is_conditioning = is_conditioning || step.kind == Kind::hfs || step.kind == Kind::lfs;
  }

  // Pulses that meet on a pathway merge into the strongest.
  const auto give = [&](Pathways pathways, double intensity) {
    for_each_lane(pathways & ~blocked,
                  [&](std::size_t k) { moment.pulse[k] = std::fmax(moment.pulse[k], intensity); });
  };
  moment.without_background = blocked;
  for (Progress& progress : steps_) {
    const Step& step = progress.step;
    for (; progress.pulse_ms <= now_ms; progress.pulse_ms = step.pulse_ms(++progress.pulse)) {
      if (step.kind != Kind::test || !is_conditioning) give(step.pathways, progress.intensity);
      if (step.kind == Kind::spikes) moment.fires = true;
      if (step.kind == Kind::hfs) progress.train_end_ms = step.train_end_ms(progress.pulse);
    }
    if (now_ms < progress.train_end_ms) moment.without_background |= step.pathways;
    come_back_at(progress.train_end_ms);
    come_back_at(progress.pulse_ms);
  }
  for (; millisecond_of(given_.next_ms()) <= now_ms; given_.pop()) give(stimulated_, intensity_);
  come_back_at(millisecond_of(given_.next_ms()));
  return moment;
}

}  // namespace hebbline::granule
