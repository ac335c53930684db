#pragma once

// Runs programs. An instruction acts on many lanes before the next is decoded, so decoding is
// cheap.

#include <algorithm>
#include <cmath>

#include "core/lane_math.hpp"
#include "rules/equations/program.hpp"

namespace hebbline::HEBBLINE_ISA {

/// The vectors from the first of some lanes to the last.
struct VectorRange {
  std::size_t first, end;

  explicit VectorRange(LaneSet lanes)
      : first(static_cast<std::size_t>(std::countr_zero(lanes)) / kVectorWidth),
        end((static_cast<std::size_t>(std::bit_width(lanes)) + kVectorWidth - 1) / kVectorWidth) {}

  template <class Body>
  HEBBLINE_INLINE void each(const Body& body) const {
    for (std::size_t vector = first; vector < end; ++vector) body(vector);
  }
};

HEBBLINE_INLINE Mask<Narrow> mask_in(LaneSet lanes, std::size_t vector) {
  return Mask<Narrow>::of(lanes >> (vector * kVectorWidth));
}

class Machine {
 public:
  using Instructions = std::span<const equations::Instruction>;

  Machine(const equations::Frame& frame, std::size_t lanes)
      : vectors_((lanes + kVectorWidth - 1) / kVectorWidth), slots_(frame.slots * vectors_, 0) {
    for (const auto& [slot, number] : frame.numbers) std::fill_n((*this)[slot], vectors_, number);
  }

  [[nodiscard]] std::size_t vectors() const { return vectors_; }
  Narrow* operator[](equations::Slot slot) { return &slots_[slot * vectors_]; }
  double& at(equations::Slot slot, std::size_t lane) {
    return (*this)[slot][lane / kVectorWidth][lane % kVectorWidth];
  }

  void run(const equations::Program& program, LaneSet lanes) {
    execute(program.compute, lanes);
    execute(program.commit, lanes);
  }

  /// Commits change only these lanes. Other instructions may also compute their neighbours.
  [[gnu::noinline]] void execute(Instructions instructions, LaneSet lanes) {
    const VectorRange range(lanes);
    Narrow* const slots = slots_.data();
    const std::size_t stride = vectors_;
    for (const equations::Instruction& instruction : instructions) {
      using equations::Op;
      Narrow* const to = slots + instruction.to * stride;
      const Narrow* const a = slots + instruction.a * stride;
      const Narrow* const b = instruction.op == Op::call ? a : slots + instruction.b * stride;
      const Narrow* const c = slots + instruction.c * stride;
      // clang-format off
#define HEBBLINE_CASE(name, ...) \
  case Op::name: for (std::size_t v = range.first; v < range.end; ++v) to[v] = (__VA_ARGS__); break
      switch (instruction.op) {
        HEBBLINE_CASE(copy, a[v]);
        HEBBLINE_CASE(add, a[v] + b[v]);
        HEBBLINE_CASE(subtract, a[v] - b[v]);
        HEBBLINE_CASE(multiply, a[v] * b[v]);
        HEBBLINE_CASE(divide, a[v] / b[v]);
        HEBBLINE_CASE(multiply_add, fma(a[v], b[v], c[v]));
        HEBBLINE_CASE(power, power(a[v], b[v]));
        HEBBLINE_CASE(exp, exp(a[v]));
        HEBBLINE_CASE(expm1, select(a[v] > 709, Narrow(kInfinity), expm1(a[v])));
        HEBBLINE_CASE(log, any_log(a[v]));
        HEBBLINE_CASE(sqrt, sqrt(a[v]));
        HEBBLINE_CASE(abs, abs(a[v]));
        HEBBLINE_CASE(max, select((a[v] < b[v]) | is_nan(b[v]), b[v], a[v]));
        HEBBLINE_CASE(least, select(a[v] < b[v], a[v], b[v]));
        HEBBLINE_CASE(most, select(a[v] > b[v], a[v], b[v]));
        HEBBLINE_CASE(less, truth(a[v] < b[v], a[v] >= b[v]));
        HEBBLINE_CASE(less_equal, truth(a[v] <= b[v], a[v] > b[v]));
        HEBBLINE_CASE(equal, truth(a[v] == b[v], (a[v] < b[v]) | (a[v] > b[v])));
        HEBBLINE_CASE(select, select(a[v] == 0, c[v], select(is_nan(a[v]), a[v], b[v])));
        HEBBLINE_CASE(finite_or_zero, select(abs(a[v]) < kInfinity, a[v], Narrow(0)));
        HEBBLINE_CASE(call, each_lane(a[v], equations::functions()[instruction.b].apply));
        HEBBLINE_CASE(assign, select(mask_in(lanes, v), a[v], to[v]));
        HEBBLINE_CASE(increase, select(mask_in(lanes, v), to[v] + a[v], to[v]));
        HEBBLINE_CASE(decrease, select(mask_in(lanes, v), to[v] - a[v], to[v]));
        case Op::nothing: case Op::number: case Op::slot: break;
      }
#undef HEBBLINE_CASE
      // clang-format on
    }
  }

 private:
  HEBBLINE_INLINE static Mask<Narrow> is_nan(const Narrow& x) { return !(x <= kInfinity); }

  /// NaN where neither holds.
  HEBBLINE_INLINE static Narrow truth(const Mask<Narrow>& yes, const Mask<Narrow>& no) {
    return select(yes, Narrow(1), select(no, Narrow(0), Narrow(kMissing)));
  }

  HEBBLINE_INLINE static Narrow any_log(const Narrow& x) {
    const Narrow special = select(x == 0, Narrow(-kInfinity), select(x > 0, x, Narrow(kMissing)));
    return select((x > 0) & (x < kInfinity), log(x), special);
  }

  /// Negative bases and the like are left to the standard library.
  HEBBLINE_INLINE static Narrow power(const Narrow& base, const Narrow& exponent) {
    Narrow result = exp(exponent * any_log(base));
    for_each_lane(is_nan(result).lanes(),
                  [&](std::size_t lane) { result[lane] = std::pow(base[lane], exponent[lane]); });
    return result;
  }

  std::size_t vectors_;
  std::vector<Narrow> slots_;
};

}  // namespace hebbline::HEBBLINE_ISA
