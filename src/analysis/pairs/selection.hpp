#pragma once

// Which units, and which stretches of time, the options of a command pick from a recording.

#include "analysis/pairs/trains.hpp"
#include "engine/inputs.hpp"

namespace hebbline {

/// All the time that has one label.
struct Epoch {
  std::string label;
  /// At least one.
  TimeSpans intervals;
  /// Where each bin stops; the next starts there, or later if the epoch pauses.
  std::vector<double> bin_ends_ms = {};
  /// How much of the epoch's time each bin holds.
  std::vector<double> bin_lengths_ms = {};
};

/// The options that a Selection reads, then `more`, then those for reading spikes.
std::vector<Option> with_selection_options(const std::vector<Option>& more);

/// "from CA3 onto CA1", or empty if neither unit has a region.
std::string regions_of(UnitPair pair);
std::string silent_note(std::size_t silent, std::size_t units);

struct Selection {
  /// Reads the recording, which `inputs` keeps alive. Throws InputError if no pair is picked.
  Selection(const Options& options, Inputs& inputs, Progress& progress);
  /// Gives each epoch the bins of the option `bin`, or else a single one.
  void lay_bins(const Options& options, Progress& progress);

  [[nodiscard]] bool is_pre(const Unit* unit) const;
  [[nodiscard]] bool is_post(const Unit* unit) const;
  [[nodiscard]] double pairs() const;
  /// For each unit of the recording, whether it is picked but never fires, unless it was named by
  /// its id. None is marked if that would leave no pair.
  [[nodiscard]] std::vector<bool> silent_units(const Options& options) const;
  /// That of all epochs together.
  [[nodiscard]] TimeSpans time() const;
  /// A unit's place in the recording.
  [[nodiscard]] std::uint32_t place(const Unit* unit) const {
    return static_cast<std::uint32_t>(unit - units.data());
  }

  /// All of the recording, and those that are picked, in its order.
  std::span<const Unit> units;
  std::vector<const Unit*> pre, post;
  std::vector<Epoch> epochs;
  bool has_epochs;
  bool has_bins = false;
};

}  // namespace hebbline
