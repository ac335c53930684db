#include "rules/equations/tokens.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/text.hpp"
#include "core/utf8.hpp"

namespace hebbline::equations {
namespace {

using Kind = Token::Kind;

/// Longer ones first.
constexpr auto kSymbols = std::to_array<std::string_view>(
    {"**", "//", "%", "<=", ">=", "==", "!=", "+=", "-=", "*=", "/=",
     "+",  "-",  "*", "/",  "<",  ">",  "=",  "(",  ")",  ","});

constexpr auto kAdvice = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"^", "Write a power as x**2."},
    {"&", "Write 'and'."},
    {"|", "Write 'or'."},
    {"!", "Write 'not'."},
    {"?", "Write 'a if condition else b'."},
    {":", "Write 'a if condition else b'."},
    {"'", "Write a derivative as dx/dt."},
    {"[", "Use round brackets."},
    {"{", "Use round brackets."},
    {"\u2212", "Write a plain minus, '-'."},
    {"\u2013", "Write a plain minus, '-'."},
});

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

bool is_in_name(char letter) {
  return is_digit(letter) || letter == '_' || (letter >= 'a' && letter <= 'z') ||
         (letter >= 'A' && letter <= 'Z');
}

std::size_t skip_while(std::string_view text, std::size_t at, bool (*belongs)(char)) {
  while (at < text.size() && belongs(text[at])) ++at;
  return at;
}

std::size_t number_length(std::string_view text) {
  const std::size_t end = skip_while(text, 0, [](char c) { return is_digit(c) || c == '.'; });
  if (end == text.size() || (text[end] != 'e' && text[end] != 'E')) return end;
  const bool is_signed =
      text.substr(end + 1).starts_with('-') || text.substr(end + 1).starts_with('+');
  const std::size_t digits = end + (is_signed ? 2 : 1);
  const std::size_t after = skip_while(text, digits, is_digit);
  return after > digits ? after : end;
}

Token first_token(std::string_view text, std::size_t offset) {
  if (is_digit(text[0]) || (text.size() > 1 && text[0] == '.' && is_digit(text[1]))) {
    return {Kind::number, text.substr(0, number_length(text)), offset};
  }
  if (is_in_name(text[0]))
    return {Kind::name, text.substr(0, skip_while(text, 0, is_in_name)), offset};
  for (const std::string_view symbol : kSymbols) {
    if (text.starts_with(symbol)) return {Kind::symbol, symbol, offset};
  }
  return {Kind::stray, text.substr(0, skip_while(text, 1, continues_character)), offset};
}

}  // namespace

void refuse_strays(const Source& source, std::span<const Token> tokens) {
  for (const Token& token : tokens) {
    if (token.kind != Kind::stray) continue;
    if (token.is(")")) source.refuse(token.offset, "this ')' closes nothing. Remove it.");
    if (token.is("(")) source.refuse(token.offset, "this '(' is never closed. Add a ')'.");
    std::string_view advice = "Use ASCII letters, numbers and the operators of Python.";
    for (const auto& [known, remedy] : kAdvice) {
      if (known == token.text) advice = remedy;
    }
    source.refuse(token.offset,
                  fmt::format("{} has no meaning here. {}", quote(token.text), advice));
  }
}

std::vector<Line> split_lines(const Passage& passage) {
  const std::string_view text = passage.text;
  std::vector<Line> lines;
  Line line;
  std::vector<std::size_t> open_brackets;
  std::size_t after_token = 0;
  const auto close_line = [&](std::string_view annotation) {
    if (line.empty()) return;
    line.push_back({Kind::end, annotation, passage.offsets[after_token]});
    lines.push_back(std::move(line));
    line.clear();
  };
  const auto up_to = [&](const char* stops, std::size_t at) {
    return std::min(text.find_first_of(stops, at), text.size());
  };

  for (std::size_t at = 0; at < text.size();) {
    const char letter = text[at];
    if (letter == '#') {
      at = up_to("\n", at);
    } else if (letter == ':' && open_brackets.empty() && !line.empty()) {
      const std::size_t end = up_to("\n#;", at);
      close_line(trim(text.substr(at + 1, end - at - 1)));
      at = end;
    } else if (text.substr(at).starts_with("\\\n") || text.substr(at).starts_with("\u00a0")) {
      at += 2;
    } else if (letter == '\n' || letter == ';' || letter == ' ' || letter == '\t') {
      if ((letter == '\n' || letter == ';') && open_brackets.empty()) close_line({});
      ++at;
    } else {
      Token& token = line.emplace_back(first_token(text.substr(at), passage.offsets[at]));
      if (token.is("(")) open_brackets.push_back(line.size() - 1);
      if (token.is(")") && open_brackets.empty()) token.kind = Kind::stray;
      if (token.is(")") && !open_brackets.empty()) open_brackets.pop_back();
      after_token = at += token.text.size();
    }
  }
  if (!open_brackets.empty()) line[open_brackets.back()].kind = Kind::stray;
  close_line({});
  return lines;
}

bool is_name(std::string_view text) {
  return !text.empty() && !is_digit(text[0]) && skip_while(text, 0, is_in_name) == text.size();
}

bool is_keyword(std::string_view text) {
  return text == "if" || text == "else" || text == "and" || text == "or" || text == "not";
}

}  // namespace hebbline::equations
