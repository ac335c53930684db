#pragma once

// A rule as its author wrote it, whatever the format of the file around it.

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "core/parameter.hpp"
#include "rules/equations/mistakes.hpp"
#include "rules/equations/program.hpp"

namespace hebbline::equations {

inline constexpr ByEvent<std::string_view> kHandlerKeys{"on_pre", "on_post", "on_reward",
                                                        "on_late_post"};

/// Equations, statements or an expression.
struct Passage {
  std::string text = {};
  /// Where in the source each byte of the text is, and then its end.
  std::vector<std::size_t> offsets = {0};
};

struct WrittenParameter {
  std::string name;
  std::size_t offset = 0;
  double value = 0;
  std::string unit = {};
  std::string help = {};
  std::optional<Range> range = {};
  FitBounds fit = {};
  /// For a value such as "20*ms", what multiplies the number. `unit` is then only shown.
  std::optional<Passage> factor = {};
};

struct WrittenValue {
  std::string name;
  std::size_t offset = 0;
  Passage value;
};

struct Definition {
  Source source;
  std::string name = {};
  std::string title = {};
  std::string citation = {};
  std::vector<WrittenParameter> parameters = {};
  /// Parameters that are given as expressions of others.
  std::vector<WrittenValue> derived = {};
  std::vector<WrittenValue> starts = {};
  Passage equations = {};
  ByEvent<Passage> handlers = {};
  std::optional<Passage> dw = {};
  std::optional<Passage> pre_delay_ms = {}, post_delay_ms = {}, lookback_ms = {}, tail_ms = {};
  bool post_first = false;
  /// Those of the file around it.
  Mistakes mistakes = {};
};

}  // namespace hebbline::equations
