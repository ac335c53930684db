#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace hebbline {

/// A motif of spikes, and the change in strength that repeating it caused.
struct Measurement {
  std::string id;
  std::vector<double> pre_ms = {};
  std::vector<double> post_ms = {};
  double repeats = 0;
  double repeat_hz = 0;
  /// Both as fractions. The standard error is kMissing if it is unknown.
  double change = 0;
  double sem = 0;
  std::size_t line = 0;
};

struct DataSet {
  std::string name;
  /// From comments above the header, such as "# citation: ...".
  std::string title = {};
  std::string citation = {};
  std::string source = {};
  std::string caveat = {};
  /// At least one.
  std::vector<Measurement> rows = {};
  /// What the reader assumed, for the user to see.
  std::vector<std::string> notes = {};
  /// What is more likely a slip than meant.
  std::vector<std::string> warnings = {};
};

/// Reads a table of motifs (pre_ms, post_ms, repeats, repeat_hz) or of pairings (lag_ms, rate_hz,
/// pairs) with their outcomes. Throws InputError if it is damaged or ambiguous.
DataSet parse_data_set(std::string bytes, const std::string& name);

/// The times of a motif as a data set spells them.
std::string format_times(const std::vector<double>& times_ms);

}  // namespace hebbline
