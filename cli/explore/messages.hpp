#pragma once

// What the page and the program say to each other, in JSON.

#include <string>
#include <string_view>
#include <vector>

#include "explore/question.hpp"

namespace hebbline::cli {

/// The rules, protocols and data sets, with the parameters from which the page makes its controls.
std::string menu_message();

/// One line of JSON, then the bytes of any dropped file. Throws InputError if it is malformed.
Question parse_question(std::string_view body);

struct Remark {
  /// "error", "warning" or "note".
  std::string kind;
  std::string text;
};

// An answer is lines of these. Each ends in a newline.

std::string progress_message(double share);
std::string failure_message(const std::string& error);
/// `name` is that under which the result can be downloaded.
std::string result_message(const Question& question, const Result& result, const std::string& name,
                           const std::vector<Remark>& remarks);

}  // namespace hebbline::cli
