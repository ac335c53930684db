#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "hebbline/recording.hpp"
#include "readers/spikes/tag.hpp"

// Which of the columns beside spikes tell units apart, and which describe them, in any format.

namespace hebbline::spikes {

/// A row for each spike.
struct Events {
  /// In the file's unit. NaN stands for the row of a unit that never fired.
  std::vector<double> times;
  /// All columns in their order, that of the times included.
  std::vector<Tag> tags;
  std::size_t time_column = 0;
  /// Where no heading says so, but the cells show it.
  std::optional<std::size_t> unit_column = {};
  /// Of text: the start of a message about a row.
  std::function<std::string(std::size_t)> where = {};
};

/// Throws InputError, naming the option that settles it, if it is not clear which unit fired.
Recording group_spikes(const Events& events, const std::string& file, const ReadOptions& options);

/// With a row of `tags` for each unit: takes their ids if the tags tell them all apart.
void name_units(Recording& recording, std::span<const Tag> tags, const std::string& file,
                const ReadOptions& options);

/// Takes labels and regions from the given row for each unit, by default its own. A curator's
/// verdict holds over a sorter's.
void describe_units(Recording& recording, std::span<const Tag> tags, const std::string& file,
                    std::span<const std::size_t> rows = {});

}  // namespace hebbline::spikes
