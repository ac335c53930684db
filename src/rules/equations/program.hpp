#pragma once

// What a rule compiles to: lists of arithmetic on slots, each of which holds a number per lane.
// There are no jumps and no addresses but slots, so a rule can do nothing else.

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "rules/synapses.hpp"

namespace hebbline::equations {

/// Truth is 1 or 0. A NaN comes through everything but finite_or_zero and an unchosen branch.
enum class Op : std::uint8_t {
  // Leaves of a graph, never instructions. `nothing` is a 0 that terms drop out with.
  nothing,
  number,
  slot,

  copy,
  add,
  subtract,
  multiply,
  divide,
  multiply_add,
  power,
  exp,
  expm1,
  log,
  sqrt,
  abs,
  max,
  /// Unlike the others, these give b where a is NaN.
  least,
  most,
  less,
  less_equal,
  equal,
  select,
  finite_or_zero,
  /// Of functions()[b].
  call,

  // Instructions only. They change just the chosen lanes, to a, to + a or to - a.
  assign,
  increase,
  decrease,
};

/// A function that is too rare to need a vector form.
struct Function {
  /// What must be known to enclose it. A ramp is monotone, and a slow one levels off as 1/x.
  enum Shape { ramp, slow_ramp, arc, logarithm, shifted_logarithm, valley, wave, poles, steps };

  std::string_view name;
  double (*apply)(double);
  Shape shape;
};

std::span<const Function> functions();

/// In the order in which they happen at equal times.
enum Event : std::uint8_t { on_pre, on_post, on_reward, on_late_post };
inline constexpr std::array kEvents{on_pre, on_post, on_reward, on_late_post};

template <class Each>
using ByEvent = std::array<Each, kEvents.size()>;
/// Now, and lookback_ms ago.
template <class Each>
using ByVoltage = std::array<Each, 2>;

/// How long after its last spike a rule is followed, if dw does not stop: about 12 days.
inline constexpr double kHorizonMs = 1e9;

using Slot = std::uint32_t;

struct Instruction {
  Op op;
  Slot to;
  Slot a = 0, b = 0, c = 0;
};

struct Draw {
  Slot slot;
  bool is_normal;
};

struct Program {
  /// Slots to fill with random numbers first.
  std::vector<Draw> draws;
  /// Writes only scratch slots, which the next program may overwrite.
  std::vector<Instruction> compute;
  /// Then changes variables.
  std::vector<Instruction> commit;
  std::vector<Slot> outputs;
};

/// The slots that a set of programs shares. The rule's parameters come first.
struct Frame {
  std::size_t parameters = 0;
  std::size_t slots = 0;
  std::vector<std::pair<Slot, double>> numbers;
  /// Works out what stays the same throughout a run.
  std::vector<Instruction> fixed;
};

/// Variables that are multiplied by 2^(rate gap).
struct Decay {
  Slot rate;
  std::vector<Slot> variables;
};

struct Code {
  Frame frame;
  // Inputs that are set when a lane starts, as in Start.
  Slot accuracy = 0, tolerance = 0, site_mv = 0;
  /// The input of `elapse` and `skip`: a time in ms, or a number of repeats.
  Slot span = 0;
  /// The input of on_pre, if it reads the spike's size.
  std::optional<Slot> size;

  /// Outputs the first step to try.
  Program begin;
  ByEvent<Program> handlers;
  bool is_stepped = false;
  /// Lets `span` pass, with `decays`. If stepped, tries a step of at most `span`, and outputs its
  /// length and its error.
  Program elapse;
  std::vector<Decay> decays;
  /// Outputs whether it applied `span` more repeats of what happened since it last ran.
  Program skip;
  Program weight, observe;
  /// If the run is to go on until dw stops: outputs an Outlook, after `span` of going on.
  std::optional<Program> outlook;
  /// Where `window` is among the parameters.
  std::size_t window = 0;
  bool is_random = false;

  struct Voltage {
    Slot mv, slope;
  };
  ByVoltage<std::optional<Voltage>> voltages;
  /// Whether dw means little unless a voltage is supplied.
  bool needs_voltage = false;
};

/// What only a run can show to be doubtful about its result. Any thread may raise one.
struct Doubts {
  std::atomic<bool> still_moving = false, lacks_voltage = false;
};

}  // namespace hebbline::equations
