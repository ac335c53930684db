#pragma once

#include <optional>
#include <string>

#include "formats/arrays/value.hpp"
#include "readers/spikes/formats.hpp"
#include "readers/spikes/trains.hpp"

// The ways in which one variable of a file of named arrays can hold spikes.

namespace hebbline::spikes {

/// A variable, or a field within one, and the record that holds it.
struct Place {
  std::string path;
  arrays::Value::Pointer value;
  arrays::Value::Pointer parent = {};
  std::string name = {};

  [[nodiscard]] Place field(const std::string& field_name) const;
};

/// Units with the file's own numbers for times.
struct Trains {
  Recording recording = {};
  Clock clock = {};
};

std::string dotted(const std::string& first, const std::string& second);
bool speaks_of_spikes(const std::string& name);
/// How well a name suits spike times; 0 if not at all.
int rank_as_times(const std::string& name);
/// Throws InputError past the limit on nesting.
void check_depth(int depth, const Source& source);

/// Whether a vector is the evenly spaced axis of another in its record.
bool is_axis(const Place& place);
/// The field of a record with a time for each spike, if another says which unit fired.
std::optional<Place> times_of_events(const Place& record, const Source& source);
/// What the place's name, its attributes or its record say about its times.
Clock clock_of(const Place& place);

/// A vector of times, whose units are named by the vectors beside it, if by any.
Trains read_times(const Place& place, const Source& source);
/// Cells or structures of trains, if the place holds nothing else.
std::optional<Trains> read_trains(const Place& place, const Source& source);

}  // namespace hebbline::spikes
