#pragma once

#include <cstddef>

#include "core/random.hpp"

namespace hebbline {

/// The random choices of one search, in the order in which it makes them.
class Draws {
 public:
  explicit Draws(std::uint64_t seed) : seed_(seed) {}

  double uniform() { return uniform_pair({seed_}, random_stream(Purpose::analysis), next_++)[0]; }
  std::size_t below(std::size_t count) {
    return static_cast<std::size_t>(uniform() * static_cast<double>(count)) % count;
  }

 private:
  std::uint64_t seed_;
  std::uint64_t next_ = 0;
};

}  // namespace hebbline
