#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "rules/equations/definition.hpp"

namespace hebbline::equations {

struct Token {
  /// A stray is a character without meaning, or a bracket without its partner.
  enum class Kind { name, number, symbol, stray, end };

  Kind kind;
  /// For the end of a line, what follows its colon, as in "dv/dt = -v/tau : mV".
  std::string_view text;
  /// In the source.
  std::size_t offset;

  [[nodiscard]] bool is(std::string_view word) const { return kind != Kind::end && text == word; }
};

/// One equation or statement, closed by an end token.
using Line = std::vector<Token>;

/// The lines that are not empty. The passage must outlive them.
std::vector<Line> split_lines(const Passage& passage);
void refuse_strays(const Source& source, std::span<const Token> tokens);

bool is_name(std::string_view text);
bool is_keyword(std::string_view text);

}  // namespace hebbline::equations
