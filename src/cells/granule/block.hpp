#pragma once

#include "cells/granule/membranes.hpp"
#include "cells/granule/stimulator.hpp"
#include "cells/plastic_inputs.hpp"

namespace hebbline::granule {

/// Trials that run side by side, one in each lane.
class Block {
 public:
  /// Called just before the step at one of a lane's times, with the number of that time.
  using Look = std::function<void(std::size_t lane, std::size_t index)>;

  /// The most trials in a block.
  static std::size_t lanes();

  /// The trials must outlive the block.
  Block(std::span<const Trial> trials, const WrittenSchedule& schedule);

  /// Runs each lane to the last of its times, which are whole and ascending. If `raster` is not
  /// null, adds the pulses and the cell's spikes of the first lane to it.
  void run(std::span<const std::span<const double>> times_ms, const Look& look, const Poll& poll,
           std::vector<Unit>* raster = nullptr);

  /// Not finite if the lane has diverged.
  [[nodiscard]] double dw(std::size_t pathway, std::size_t lane) const;
  [[nodiscard]] const Firing& firing(std::size_t lane) const { return seats_[lane].firing; }
  [[nodiscard]] const Membranes& cells() const { return *cells_; }
  [[nodiscard]] PlasticInputs& inputs() { return inputs_; }

 private:
  struct Seat {
    Stimulator stimulator;
    double intensity;
    bool decorrelates;
    bool is_decorrelated = false;
    Firing firing = {};
    std::size_t looks = 0;
  };

  void set_background(std::size_t lane);
  /// Takes the stimulator's next moment, and adds its pulses to these.
  void stimulate(std::size_t lane, Membranes::Spikes& pulses);
  void step(LaneSet lanes, const Membranes::Spikes& pulses);

  PlasticInputs inputs_;
  std::span<const Trial> trials_;
  std::unique_ptr<Membranes> cells_;
  std::vector<Seat> seats_;
  std::array<LaneSet, kPathways> without_background_{};
  LaneSet diverged_ = 0;
  std::vector<double> pulses_ms_, spikes_ms_;
  bool records_ = false;
};

}  // namespace hebbline::granule
