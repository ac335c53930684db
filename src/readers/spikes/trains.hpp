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
};

/// Turns the times of `units` from the file's unit into ms. The file's word holds over the user's,
/// with a note. Throws InputError if neither says enough.
void convert_times(std::span<Unit> units, const Clock& clock, const std::string& name,
                   const ReadOptions& options, std::vector<std::string>& notes);
void convert_times(Recording& recording, const Clock& clock, const std::string& name,
                   const ReadOptions& options);

/// Gives each unit the id that the file lists for it, unless these repeat.
void name_units(Recording& recording, std::span<const double> ids, const std::string& name);

/// Throws InputError for a count past the limit on units.
void check_unit_count(std::size_t count, const std::string& name);
/// Throws InputError for an option that means nothing.
void check_options(const ReadOptions& options);
/// Gives a reader's result the order and the range that Recording promises.
void finish(Recording& recording, const std::string& name);

/// "1 spike", "2 spikes".
std::string counted(std::size_t count, std::string_view noun);

}  // namespace hebbline::spikes
