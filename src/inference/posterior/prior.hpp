#pragma once

#include <algorithm>
#include <cmath>

namespace hebbline {

/// The prior over a range, as a map from a uniform place between 0 and 1. A range of one sign whose
/// ends are over fourfold apart is uniform in its logarithm. One that holds 0 is uniform in
/// asinh(30 x/its furthest end), which gives small sizes their due. Any other is uniform.
class Prior {
 public:
  Prior(double low, double high) : low_(low), high_(high) {
    if (low <= 0 && high >= 0) {
      shape_ = Shape::asinh;
      unit_ = std::max(-low, high) / 30;
    } else if (std::max(high / low, low / high) > 4) {
      shape_ = Shape::log;
      unit_ = low;
    }
    start_ = straightened(low);
    length_ = straightened(high) - start_;
  }

  [[nodiscard]] double value_at(double place) const {
    double value = start_ + length_ * place;
    if (shape_ != Shape::linear) {
      const double grown = std::exp(value);
      value = unit_ * (shape_ == Shape::log ? grown : (grown - 1 / grown) / 2);
    }
    return std::clamp(value, low_, high_);
  }
  [[nodiscard]] double place_of(double value) const {
    return (straightened(std::clamp(value, low_, high_)) - start_) / length_;
  }
  [[nodiscard]] bool is_logarithmic() const { return shape_ == Shape::log; }

 private:
  enum class Shape { linear, log, asinh };

  [[nodiscard]] double straightened(double value) const {
    if (shape_ == Shape::linear) return value;
    return shape_ == Shape::log ? std::log(value / unit_) : std::asinh(value / unit_);
  }

  double low_, high_;
  Shape shape_ = Shape::linear;
  double unit_ = 1, start_ = 0, length_ = 1;
};

}  // namespace hebbline
