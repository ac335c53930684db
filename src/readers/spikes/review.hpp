#pragma once

#include <span>
#include <string>

#include "hebbline/recording.hpp"

// Whether what was read looks like spikes. Every format passes here, and so do arrays from Python.

namespace hebbline::spikes {

/// Takes times in ms and in the file's order. Leaves out what only fills up a train, finishes the
/// recording as trains.hpp says, and adds a warning for each kind of doubt.
void review(Recording& recording, const std::string& name);

// The parts of it, for trains that are not a recording. Each adds to the warnings.
void review_order(Recording& recording, const std::string& name);
/// After `finish`.
void review_trains(Recording& recording, const std::string& name);
void review_shared_spikes(Recording& recording, const std::string& name);

/// Whether there are ten or more, and they rise in equal steps.
bool is_evenly_spaced(std::span<const double> times);

/// `title` is that of the column or variable of trials.
std::string doubt_about_trials(const std::string& name, const std::string& title);
std::string doubt_about_trials_as_units(const std::string& name, const std::string& title);

}  // namespace hebbline::spikes
