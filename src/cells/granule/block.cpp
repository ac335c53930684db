#include "cells/granule/block.hpp"

#include <algorithm>
#include <cmath>

#include "cells/block_progress.hpp"
#include "core/isa.hpp"

namespace hebbline {

HEBBLINE_DECLARE_KERNEL(std::size_t granule_lanes())
HEBBLINE_DECLARE_KERNEL(
    std::unique_ptr<granule::Membranes> granule_membranes(std::span<const Trial>))

namespace granule {
namespace {

double expected_spikes(const Point& point) {
  const Values& cell = point.cell;
  return 1 + (cell["rate_shared"] + cell["rate_private"]) * cell["duration_ms"] / 1000 +
         (point.stimulus ? hebbline::expected_spikes(*point.stimulus) : 0);
}

}  // namespace

std::size_t Block::lanes() { return HEBBLINE_KERNEL(granule_lanes)(); }

Block::Block(std::span<const Trial> trials, const WrittenSchedule& schedule)
    : inputs_(trials, kPathways, expected_spikes),
      trials_(trials),
      cells_(HEBBLINE_KERNEL(granule_membranes)(trials)) {
  for (std::size_t lane = 0; lane < trials.size(); ++lane) {
    const Values& cell = trials[lane].point->cell;
    seats_.push_back({{schedule.at(*trials[lane].point), trials[lane]},
                      cell["intensity"],
                      cell["decorrelate"] == 1});
    for (LaneRow& intensity : cells_->intensity) intensity[lane] = cell["intensity"];
    set_background(lane);
  }
}

void Block::run(std::span<const std::span<const double>> times_ms, const Look& look,
                const Poll& poll, std::vector<Unit>* raster) {
  records_ = raster != nullptr;
  LaneSet running = first_lanes(trials_.size());
  BlockProgress progress(trials_.size(), poll);
  for (std::size_t round = 1; running != 0; ++round) {
    Membranes::Spikes pulses;
    for_each_lane(cells_->glide(running), [&](std::size_t lane) {
      Seat& seat = seats_[lane];
      const double now_ms = cells_->now_ms[lane];
      if (now_ms == times_ms[lane][seat.looks]) {
        inputs_.wait(only_lane(lane), cells_->now_ms);
        look(lane, seat.looks++);
      }
      if (seat.looks == times_ms[lane].size()) {
        running &= ~only_lane(lane);
        return;
      }
      if (now_ms == seat.stimulator.next_ms()) stimulate(lane, pulses);
      cells_->stop_ms[lane] = std::min(seat.stimulator.next_ms(), times_ms[lane][seat.looks]);
    });
    step(running, pulses);
    for_each_lane(running & diverged_, [&](std::size_t lane) {
      while (seats_[lane].looks < times_ms[lane].size()) look(lane, seats_[lane].looks++);
    });
    running &= ~diverged_;
    if (round % 1024 == 0) {
      progress.report(running, cells_->now_ms, [&](auto lane) { return times_ms[lane].back(); });
    }
  }
  if (raster == nullptr) return;
  raster->push_back({"pulses", std::move(pulses_ms_)});
  raster->push_back({"cell", std::move(spikes_ms_)});
}

double Block::dw(std::size_t pathway, std::size_t lane) const {
  return (diverged_ & only_lane(lane)) != 0 ? kMissing : inputs_.felt_dw(pathway, lane);
}

void Block::set_background(std::size_t lane) {
  const Values& cell = trials_[lane].point->cell;
  const double shared = cell["rate_shared"] / 1000;
  const double own = cell["rate_private"] / 1000;
  if (seats_[lane].is_decorrelated) {
    cells_->set_background(lane, 0, shared + own);
  } else {
    cells_->set_background(lane, shared, own);
  }
}

void Block::stimulate(std::size_t lane, Membranes::Spikes& pulses) {
  Seat& seat = seats_[lane];
  const Stimulator::Moment moment = seat.stimulator.take();
  for (std::size_t k = 0; k < kPathways; ++k) {
    without_background_[k] &= ~only_lane(lane);
    without_background_[k] |= LaneSet{(moment.without_background >> k) & 1U} << lane;
    if (std::isnan(moment.pulse[k])) continue;
    pulses.pre[k] |= only_lane(lane);
    cells_->intensity[k][lane] = moment.pulse[k];
  }
  if (moment.fires) pulses.post |= only_lane(lane);
  if (seat.decorrelates && moment.is_tetanus != seat.is_decorrelated) {
    seat.is_decorrelated = moment.is_tetanus;
    set_background(lane);
  }
}

void Block::step(LaneSet lanes, const Membranes::Spikes& pulses) {
  Membranes::Spikes spikes = cells_->spikes();
  LaneSet stimulated = 0;
  for (std::size_t k = 0; k < kPathways; ++k) {
    spikes.pre[k] = ((spikes.pre[k] & ~without_background_[k]) | pulses.pre[k]) & lanes;
    stimulated |= pulses.pre[k];
  }
  spikes.post = (spikes.post | pulses.post) & lanes;
  for_each_lane(spikes.post,
                [&](std::size_t lane) { seats_[lane].firing.add(cells_->now_ms[lane]); });
  if (records_) {
    if ((stimulated & 1U) != 0) add_to_raster(pulses_ms_, cells_->now_ms[0]);
    if ((spikes.post & 1U) != 0) add_to_raster(spikes_ms_, cells_->now_ms[0]);
  }
  inputs_.fire(lanes, cells_->now_ms, spikes.pre, spikes.post);
  diverged_ |= cells_->step(spikes, inputs_.dw()) & lanes;
  for_each_lane(stimulated, [&](std::size_t lane) {
    for (LaneRow& intensity : cells_->intensity) intensity[lane] = seats_[lane].intensity;
  });
}

}  // namespace granule
}  // namespace hebbline
