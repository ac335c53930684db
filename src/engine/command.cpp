#include "engine/command.hpp"

#include <algorithm>

namespace hebbline {

std::string flag_of(std::string_view option) {
  std::string flag = "--" + std::string(option);
  std::replace(flag.begin(), flag.end(), '_', '-');
  return flag;
}

std::vector<Option> with_reading_options(std::vector<Option> options) {
  using Kind = Option::Kind;
  options.insert(
      options.end(),
      {{"time_unit", Kind::text, "s|ms|us|samples", "Unit of times in files that do not state it"},
       {"sample_rate", Kind::number, "HZ", "Sampling rate, for times in samples", "", kPositive},
       {"variable", Kind::text, "NAME", "Which array, table or sheet of a file holds the spikes"},
       {"layout", Kind::text, "train|events|columns|rows|raster",
        "Shape of a table: one unit, a row per spike, a column or row per unit, or bins"},
       {"time_column", Kind::text, "COLUMN", "Heading or position of the times in a table"},
       {"unit_column", Kind::text, "COLUMN[,COLUMN]", "Heading or position of the unit ids"}});
  return options;
}

}  // namespace hebbline
