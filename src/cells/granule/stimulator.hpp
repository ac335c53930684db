#pragma once

#include "cells/granule/schedule.hpp"

namespace hebbline::granule {

/// Follows a schedule, and any given train, through one trial.
class Stimulator {
 public:
  /// What happens in one millisecond.
  struct Moment {
    /// The intensity of each pathway's pulse, or kMissing if it has none.
    std::array<double, kPathways> pulse{kMissing, kMissing, kMissing};
    /// The cell is made to fire.
    bool fires = false;
    /// These two hold until the next moment.
    Pathways without_background = 0;
    bool is_tetanus = false;
  };

  Stimulator(const Schedule& schedule, const Trial& trial);

  /// The next millisecond in which there is a pulse or a change; infinite if there is none.
  [[nodiscard]] double next_ms() const { return next_ms_; }
  /// Returns that moment and moves on.
  Moment take();

 private:
  /// How far one step has come.
  struct Progress {
    Step step;
    double intensity;
    double pulse = 0;
    double pulse_ms = step.pulse_ms(0);
    double train_end_ms = 0;
  };

  std::vector<Progress> steps_;
  GivenTrain given_;
  Pathways stimulated_;
  double intensity_;
  double next_ms_ = 0;
};

}  // namespace hebbline::granule
