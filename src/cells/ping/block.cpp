#include "cells/ping/block.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "cells/block_progress.hpp"
#include "core/isa.hpp"

namespace hebbline {

HEBBLINE_DECLARE_KERNEL(std::size_t ping_lanes())
HEBBLINE_DECLARE_KERNEL(std::unique_ptr<ping::Networks> ping_networks(
    std::span<const Trial>, std::span<const ping::NetworkSetup>, std::size_t))

namespace ping {
namespace {

/// The errors of some ten thousand steps add up in the times of the spikes. Below the floor, the
/// estimate of the error is rounding.
double step_tolerance(double accuracy) { return std::clamp(accuracy / 100, 1e-11, 1e-4); }

double expected_spikes(const Point& point) {
  return 1 + 0.15 * point.cell["duration_ms"] +
         (point.stimulus ? hebbline::expected_spikes(*point.stimulus) : 0);
}

}  // namespace

std::size_t Block::lanes() { return HEBBLINE_KERNEL(ping_lanes)(); }

Block::Block(std::span<const Trial> trials, std::span<const double> ends_ms)
    : inputs_(trials, input_count(trials[0].point->cell), expected_spikes),
      pre_(inputs_.dw().size()) {
  std::vector<NetworkSetup> setups;
  for (std::size_t lane = 0; lane < trials.size(); ++lane) {
    const Point& point = *trials[lane].point;
    setups.push_back({drive_of(point.cell), step_tolerance(point.rule.accuracy)});
    seats_.push_back({ends_ms[lane], point.cell.is("glu_mode", "paired"),
                      Outcome{.score = Score(point.cell["window_ms"])}});
    for (std::size_t input = 0; input < pre_.size(); ++input) {
      seats_[lane].trains.emplace_back(trials[lane], input);
    }
    seats_[lane].latest_ms.assign(pre_.size(), -kInfinity);
    if (weight_drifts(point.rule)) drifting_ |= only_lane(lane);
  }
  networks_ = HEBBLINE_KERNEL(ping_networks)(trials, setups, pre_.size());
}

void Block::run(const Watch& watch, const Poll& poll) {
  for (std::size_t input = 0; watch.raster != nullptr && input < pre_.size(); ++input) {
    raster_.push_back({pre_.size() == 1 ? "input" : fmt::format("input {}", input + 1)});
  }
  if (watch.raster != nullptr) raster_.insert(raster_.end(), {{"E"}, {"I"}});

  LaneSet running = first_lanes(seats_.size());
  Networks::News news{.stopped = running, .watched = running};
  BlockProgress progress(seats_.size(), poll);
  for (std::size_t round = 1; running != 0; ++round) {
    for_each_lane(news.i_spikes, [&](std::size_t lane) {
      seats_[lane].outcome.i.add(networks_->i_spike_ms(lane));
      record(lane, pre_.size() + 1, seats_[lane].outcome.i.last_ms);
    });
    for_each_lane(news.watched, [&](std::size_t lane) { look_back(lane, watch); });
    const LaneSet changed = news.stopped | news.e_spikes | (news.watched & drifting_);
    fire(changed, news.stopped | news.e_spikes, news.e_spikes);
    for_each_lane(changed | news.watched | news.failed, [&](std::size_t lane) {
      Seat& seat = seats_[lane];
      if ((news.failed & only_lane(lane)) != 0) seat.outcome.dw = kMissing;
      if (std::isfinite(seat.outcome.dw) && networks_->now_ms[lane] < seat.end_ms) {
        plan(lane, watch);
        return;
      }
      while (seat.looks < watch.times_ms.size()) watch.look(lane, seat.looks++);
      running &= ~only_lane(lane);
    });
    if (round % 64 == 0) {
      progress.report(running, networks_->now_ms, [&](auto lane) { return seats_[lane].end_ms; });
    }
    if (running != 0) news = networks_->advance(running);
  }
  if (watch.raster != nullptr) *watch.raster = std::move(raster_);
}

// A time at the very end of the step is left for the next, to be seen after any spikes there.
void Block::look_back(std::size_t lane, const Watch& watch) {
  std::size_t& looks = seats_[lane].looks;
  while (looks < watch.times_ms.size() && watch.times_ms[looks] < networks_->now_ms[lane]) {
    look_ms_[lane] = watch.times_ms[looks];
    inputs_.wait(only_lane(lane), look_ms_);
    watch.look(lane, looks++);
  }
}

void Block::fire(LaneSet lanes, LaneSet may_jump, LaneSet e_spikes) {
  if (lanes == 0) return;
  std::fill(pre_.begin(), pre_.end(), 0);
  for_each_lane(lanes,
                [&](std::size_t lane) { take_inputs(lane, (e_spikes & only_lane(lane)) != 0); });
  inputs_.fire(lanes, networks_->now_ms, pre_, e_spikes);
  for_each_lane(lanes, [&](std::size_t lane) {
    Seat& seat = seats_[lane];
    Outcome& outcome = seat.outcome;
    const double dw_before = outcome.dw;
    double sum = 0;
    for (std::size_t input = 0; input < pre_.size(); ++input) sum += inputs_.felt_dw(input, lane);
    outcome.dw = sum / static_cast<double>(pre_.size());
    outcome.score.add(networks_->now_ms[lane], outcome.dw);
    // Holding a weight that drifts would make the whole step of first order.
    const double step_ms =
        networks_->now_ms[lane] - std::exchange(seat.read_ms, networks_->now_ms[lane]);
    if ((drifting_ & ~may_jump & only_lane(lane)) != 0 && step_ms > kSameTimeMs) {
      seat.drift_per_ms = (outcome.dw - dw_before) / step_ms;
    }
    networks_->set_weight(lane, 1 + outcome.dw, seat.drift_per_ms);
  });
}

void Block::take_inputs(std::size_t lane, bool e_spikes) {
  Seat& seat = seats_[lane];
  const double now_ms = networks_->now_ms[lane];
  for (std::size_t input = 0; input < pre_.size(); ++input) {
    const bool spikes = seat.trains[input].next_ms() <= now_ms && now_ms < seat.end_ms;
    if (spikes) {
      seat.trains[input].pop();
      seat.latest_ms[input] = now_ms;
      pre_[input] |= only_lane(lane);
      record(lane, input, now_ms);
    }
    if (seat.is_paired ? e_spikes : spikes) {
      networks_->release(lane, input, now_ms - seat.latest_ms[input]);
    }
  }
  networks_->close_windows(lane);
  if (!e_spikes) return;
  seat.outcome.e.add(now_ms);
  record(lane, pre_.size(), now_ms);
}

void Block::plan(std::size_t lane, const Watch& watch) {
  const Seat& seat = seats_[lane];
  double stop_ms =
      std::min({seat.end_ms, inputs_.next_arrival_ms(lane), networks_->next_closing_ms(lane)});
  for (const InputTrain& train : seat.trains) stop_ms = std::min(stop_ms, train.next_ms());
  networks_->stop_ms[lane] = std::max(stop_ms, networks_->now_ms[lane]);
  // A weight that moves between spikes is read after every step.
  networks_->watch_ms[lane] = (drifting_ & only_lane(lane)) != 0   ? 0
                              : seat.looks < watch.times_ms.size() ? watch.times_ms[seat.looks]
                                                                   : kInfinity;
}

void Block::record(std::size_t lane, std::size_t unit, double time_ms) {
  if (lane == 0 && !raster_.empty()) add_to_raster(raster_[unit].times_ms, time_ms);
}

}  // namespace ping
}  // namespace hebbline
