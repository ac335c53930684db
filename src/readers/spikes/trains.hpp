#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "hebbline/recording.hpp"

// What the readers share: from a file's own numbers to units with sorted times in ms.

namespace hebbline::spikes {

/// The id of a train that its file does not name.
inline constexpr const char* kOnlyUnit = "1";

/// Finds the units of a recording by id, and adds those that are new.
class UnitIndex {
 public:
  UnitIndex(Recording& recording, std::string name);
  /// The reference holds until the next new id.
  Unit& operator[](std::string_view id);
  /// For a numeric id, after a prefix that stays the same for the life of the index.
  Unit& numbered(double id, std::string_view prefix = {});

 private:
  struct Hash : std::hash<std::string_view> {
    using is_transparent = void;
  };
  Recording& recording_;
  std::string name_;
  std::unordered_map<std::string, std::size_t, Hash, std::equal_to<>> by_text_;
  std::unordered_map<double, std::size_t> by_number_;
};

/// What a file says about its times.
struct Clock {
  /// A short name from heading.hpp; anything else counts as unstated.
  std::string unit = {};
  std::optional<double> sample_rate_hz = {};
  /// The unit is `stated` by the file or fixed by its format, or the `custom` of the tools that
  /// write such files, or a `guess` from their names alone.
  enum class Basis { stated, custom, guess } basis = Basis::stated;
};

/// Turns the times of `units` from the file's unit into ms. A stated unit holds over the user's,
/// and the user's over any other. Throws InputError if neither says enough.
void convert_times(Recording& recording, std::span<Unit> units, const Clock& clock,
                   const std::string& name, const ReadOptions& options);
void convert_times(Recording& recording, const Clock& clock, const std::string& name,
                   const ReadOptions& options);

/// Whether two lists are the id and the time of each spike, in this order.
bool are_ids_and_times(std::span<const double> ids, std::span<const double> times);
/// Makes units of them, if that is what the only two units are. Call it before converting times.
void join_ids_and_times(Recording& recording, const std::string& name);

/// Adds the units of `part`, and all that was said about it.
void append(Recording& all, Recording part);
bool is_noise_label(std::string_view label);

/// Throws InputError for a count past the limit on units.
void check_unit_count(std::size_t count, const std::string& name);
/// Throws InputError for an option that means nothing.
void check_options(const ReadOptions& options);
/// Gives a reader's result the order and the range that Recording promises.
void finish(Recording& recording, const std::string& name);

/// "1 spike", "2 spikes".
std::string counted(std::size_t count, std::string_view noun);

}  // namespace hebbline::spikes
