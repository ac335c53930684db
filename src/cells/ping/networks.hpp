#pragma once

#include "cells/ping/parameters.hpp"

namespace hebbline::ping {

/// The places of the variables in a network's state. Each input's three follow the cells'.
enum Variable : std::size_t { kVe, kHe, kNe, kVi, kHi, kNi, kCa, kSie, kSei, kCellVariables };
enum Receptor : std::size_t { kAmpaE, kAmpaI, kNmda, kReceptors };

constexpr std::size_t place_of(Receptor receptor, std::size_t input) {
  return kCellVariables + input * kReceptors + receptor;
}

/// A network in each lane, with its own clock and its own size of step.
class Networks {
 public:
  /// The lanes in which the last step ended with something to tell.
  struct News {
    /// At stop_ms, or past watch_ms.
    LaneSet stopped = 0, watched = 0;
    /// A step ends on a spike of E, but merely holds one of I.
    LaneSet e_spikes = 0, i_spikes = 0;
    /// The equations are too stiff, or their solution is not finite.
    LaneSet failed = 0;
  };

  LaneRow now_ms{};
  /// A step ends exactly here.
  LaneRow stop_ms{};
  /// Tell of the step that reaches this time, without changing it.
  LaneRow watch_ms{};

  virtual ~Networks() = default;

  /// Steps these lanes until any has news, or for a while.
  virtual News advance(LaneSet lanes) = 0;

  /// The mean of the inputs' weights, 1 at the start, and how fast it is to change in the next
  /// step.
  virtual void set_weight(std::size_t lane, double weight, double per_ms) = 0;
  /// Sets an input's glutamate to what is left of a spike that came so long ago.
  virtual void release(std::size_t lane, std::size_t input, double age_ms) = 0;
  /// Ends the glutamate whose window has closed by now.
  virtual void close_windows(std::size_t lane) = 0;
  /// When the next window closes, where a step must end; infinite if none will.
  [[nodiscard]] virtual double next_closing_ms(std::size_t lane) const = 0;

  /// A variable at a time within the last step.
  [[nodiscard]] virtual double value(std::size_t lane, std::size_t place, double time_ms) const = 0;
  /// When I spiked in the last step.
  [[nodiscard]] virtual double i_spike_ms(std::size_t lane) const = 0;
};

/// What a lane needs beside the values of its cell.
struct NetworkSetup {
  double drive;
  /// Of the error of one step, relative to 1 + |y|.
  double tolerance;
};

}  // namespace hebbline::ping
