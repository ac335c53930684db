#pragma once

#include <cstdint>

#include "core/progress.hpp"

namespace hebbline {

/// All that a method of inference knows of the run that it is part of.
struct Conditions {
  Progress& progress;
  std::uint64_t seed = 1;
  /// What anything random is averaged over.
  std::uint64_t trials = 32;
  /// Scales the starts of a search, or the particles of a sampler.
  double effort = 1;
};

}  // namespace hebbline
