#pragma once

#include <cstdint>
#include <span>
#include <variant>
#include <vector>

#include "core/clock.hpp"
#include "core/random.hpp"

namespace hebbline {

// The three shapes that imposed spikes take. None stores more than one motif of its own.

/// A pattern of spikes given several times, from time 0. Copies may overlap.
struct Motif {
  std::vector<double> pre_ms;
  std::vector<double> post_ms;
  std::uint64_t repeats = 1;
  double period_ms = 1000;
  /// Copies then come refractory_ms plus an exponential time of mean period_ms apart.
  bool is_random = false;
  double refractory_ms = 0;
};

/// Independent Poisson trains from time 0, with rates r (1 + depth cos(2 pi (f t - phase))).
struct PoissonTrains {
  double pre_hz = 0;
  double post_hz = 0;
  double duration_ms = 0;
  double depth = 0;
  double mod_hz = 0;
  /// Of the postsynaptic rate, in cycles; the presynaptic phase is 0.
  double post_phase = 0;
};

/// Ascending times that someone else keeps alive.
struct RecordedTrains {
  std::span<const double> pre_ms;
  std::span<const double> post_ms;
};

using Stimulus = std::variant<Motif, PoissonTrains, RecordedTrains>;

enum class Side { pre, post };

/// Sorts the times, and throws InputError if the motif is beyond the limits of size or length.
Motif make_motif(std::vector<double> pre_ms, std::vector<double> post_ms, double repeats,
                 double repeat_hz);
/// Throws InputError if the trains are beyond the limits of size.
PoissonTrains checked(const PoissonTrains& trains);

bool is_random(const Stimulus& stimulus);
/// On both sides together.
double expected_spikes(const Stimulus& stimulus);
/// The earliest spike, or 0 if there is none; 0 for Poisson trains.
double first_time_ms(const Stimulus& stimulus);
/// The least time between two postsynaptic spikes; 0 if chance decides.
double shortest_post_interval_ms(const Stimulus& stimulus);
/// Where the `stimulus` window ends: one period after the first presynaptic spike of a motif's last
/// copy, at the end of Poisson trains, or at the last recorded spike.
double stimulus_end_ms(const Stimulus& stimulus, RandomKey key);

/// The time from copy `copy` of a random motif to the next.
double random_interval_ms(const Motif& motif, RandomKey key, std::uint64_t copy);

}  // namespace hebbline
