#pragma once

#include <chrono>
#include <cstddef>
#include <string>
#include <vector>

#include "hebbline/run.hpp"

namespace hebbline::cli {

inline constexpr std::size_t kMostFileBytes = 5'000'000;

/// A command line, as the page writes it.
struct Question {
  /// One of commands(), or "read" for the rows of a data set.
  std::string command;
  /// As Arguments::flags.
  std::vector<Setting> flags = {};
  /// The file that was dropped on the page, if any.
  std::string file_name = {};
  std::string file_bytes = {};
  /// Which part of the page asks, how wide it is in points, and where to mark the x axis.
  std::string view = {};
  double room = 0;
  double mark = 0;
  /// Whether to show a trace only around its spikes.
  bool zooms = false;
};

/// Runs the command without any access to the disk. Throws InputError if it asks for more than a
/// page should.
Result answer(const Question& question, const Context& context);

/// After this long, the work is to be stopped.
std::chrono::seconds time_allowed(const Question& question);

}  // namespace hebbline::cli
