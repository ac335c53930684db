#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "core/parameter.hpp"

namespace hebbline {

/// The values of one swept key. A range is not stored, so its size costs no memory.
class Sweep {
 public:
  /// Reads "1,2,5", "START:STOP:STEP" with STOP included, or "log:START:STOP:COUNT". Throws
  /// InputError if it is empty or too large, or if the parameter refuses any of its values.
  Sweep(const Parameter& parameter, std::string_view text);

  [[nodiscard]] std::uint64_t size() const { return size_; }
  [[nodiscard]] Value operator[](std::uint64_t index) const;
  /// A range gives a list of times one time each, which is also the value's number.
  [[nodiscard]] bool is_range() const { return listed_.empty(); }

 private:
  [[nodiscard]] double in_range(std::uint64_t index) const;
  void scale_steps();
  /// Rounds each value to a whole number, and drops those that then repeat.
  void round_to_counts();

  std::uint64_t size_ = 0;
  std::vector<Value> listed_;
  bool is_of_times_;
  bool is_logarithmic_ = false;
  double start_ = 0, stop_ = 0, step_ = 0;
  /// A linear range counts in whole multiples of 1/scale, so that 0.1 + 0.2 is the 0.3 one types.
  double scale_ = 1;
};

}  // namespace hebbline
