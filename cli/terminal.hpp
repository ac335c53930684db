#pragma once

#include <chrono>
#include <string>
#include <string_view>

#include "hebbline/result.hpp"

namespace hebbline::cli {

/// To standard output. Throws ClosedPipe if nobody reads it any more.
void print(std::string_view text);
/// Whether standard output is a terminal.
bool prints_aligned();
/// An aligned table there, and CSV otherwise.
void print_table(const Result& result);
/// One line on standard error, such as "warning: ...".
void say(std::string_view kind, std::string_view message);

/// A bar on a terminal. Elsewhere, one estimate of the time that a long run will take.
class ProgressBar {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { erase(); }

  void update(double share);
  /// Clears the line for a message; the next update draws the bar again.
  void erase();

 private:
  bool on_terminal_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double next_report_s_;
  bool is_drawn_ = false;
};

}  // namespace hebbline::cli
