#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace hebbline {

/// A motif of spikes, and the change in strength that repeating it caused, in a cell or a group.
struct Measurement {
  std::string id;
  std::vector<double> pre_ms = {};
  std::vector<double> post_ms = {};
  double repeats = 0;
  double repeat_hz = 0;
  /// Both as fractions. The standard error is kMissing if it is unknown, as for a single cell; the
  /// change only if outcomes are optional.
  double change = 0;
  double sem = 0;
  std::size_t line = 0;
};

struct DataSet {
  std::string name;
  /// From comments above the header, such as "# citation: ...". Sets of one paper share a citation.
  std::string title = {};
  std::string citation = {};
  std::string source = {};
  std::string caveat = {};
  std::string preparation = {};
  /// Sets of one study come from one paper and one preparation, so they may be pooled. It is the
  /// set's own name unless stated.
  std::string study = {};
  /// The class: "l5", "l23", "ca1", "culture" and so on. Empty if it is not stated.
  std::string synapse = {};
  /// At least one.
  std::vector<Measurement> rows = {};
  /// What the reader assumed, for the user to see.
  std::vector<std::string> notes = {};
  /// What is more likely a slip than meant.
  std::vector<std::string> warnings = {};
  /// The conditions on columns that it lacks.
  std::vector<std::string> passed_over = {};
};

/// Which rows of a table are wanted.
struct RowChoice {
  /// As --where takes them: "COLUMN=VALUE,VALUE" or "COLUMN!=VALUE".
  std::vector<std::string> where = {};
  /// Otherwise rows without an outcome are kept, and the table needs no column for it.
  bool needs_outcomes = true;
  /// Otherwise a condition on a column that the table lacks is passed over, with a warning.
  bool needs_columns = true;
};

/// Reads a table of motifs (pre_ms, post_ms, repeats, repeat_hz) or of pairings (lag_ms, rate_hz,
/// pairs) with their outcomes, from text or a workbook. Throws InputError if it is damaged or
/// ambiguous.
DataSet parse_data_set(std::string bytes, const std::string& name, const RowChoice& choice = {});

/// Plain CSV that parse_data_set reads back exactly, whatever the set was read from.
std::string format_data_set(const DataSet& data);

/// The times of a motif as a data set spells them.
std::string format_times(const std::vector<double>& times_ms);

}  // namespace hebbline
