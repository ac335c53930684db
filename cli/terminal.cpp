#include "terminal.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "core/parameter.hpp"
#include "core/text.hpp"
#include "core/utf8.hpp"
#include "launcher.hpp"
#include "system/output_file.hpp"
#include "system/process.hpp"

namespace hebbline::cli {
namespace {

/// A terminal would obey control characters in a unit's name.
std::string printable(std::string text) {
  for (char& letter : text) {
    if (static_cast<unsigned char>(letter) < 0x20 || letter == 0x7F) letter = ' ';
  }
  return text;
}

/// Keys and counts are exact; measures keep the digits that a reader can use.
std::string shown_cell(const Column& column, std::size_t row) {
  if (column.kind == Column::Kind::text) return printable(column.texts[row]);
  const double value = column.numbers[row];
  if (column.kind == Column::Kind::count || std::isnan(value) || value == 0) {
    return format_number(value);
  }
  return fmt::format("{:.{}g}", value, column.is_key ? 10 : 6);
}

/// Text starts at the left edge of its column, and numbers line up on their decimal points.
class AlignedColumn {
 public:
  explicit AlignedColumn(const Column& column) : column_(&column) {
    for (std::size_t row = 0; row < column.size(); ++row) {
      const std::string cell = shown_cell(column, row);
      before_ = std::max(before_, anchor(cell));
      after_ = std::max(after_, character_count(cell) - anchor(cell));
    }
    const std::size_t width = std::max(before_ + after_, character_count(column.name));
    (is_text() ? after_ : before_) += width - before_ - after_;
  }

  [[nodiscard]] std::string heading() const {
    const std::string name = printable(column_->name);
    return padded(name, is_text() ? 0 : before_ + after_ - character_count(name));
  }

  [[nodiscard]] std::string cell(std::size_t row) const {
    const std::string text = shown_cell(*column_, row);
    return padded(text, before_ - anchor(text));
  }

 private:
  [[nodiscard]] bool is_text() const { return column_->kind == Column::Kind::text; }

  [[nodiscard]] std::size_t anchor(const std::string& cell) const {
    return is_text() ? 0 : std::min(cell.find_first_of(".e"), cell.size());
  }

  [[nodiscard]] std::string padded(const std::string& text, std::size_t left) const {
    const std::size_t right = before_ + after_ - left - character_count(text);
    return std::string(left, ' ') + text + std::string(right + 2, ' ');
  }

  const Column* column_;
  std::size_t before_ = 0;
  std::size_t after_ = 0;
};

void print_aligned(const Table& table) {
  const std::vector<AlignedColumn> columns(table.columns.begin(), table.columns.end());
  OutputFile out{std::string(kStandardOutput)};
  for (std::size_t line = 0; line <= table.rows(); ++line) {
    std::string text;
    for (const AlignedColumn& column : columns) {
      text += line == 0 ? column.heading() : column.cell(line - 1);
    }
    out.write(text.erase(text.find_last_not_of(' ') + 1) + '\n');
  }
  out.commit();
}

std::string rough_duration(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", std::ceil(seconds));
  if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
  if (seconds < 200'000) return fmt::format("{:.1f} h", seconds / 3600);
  return fmt::format("{:.0f} days", seconds / 86'400);
}

bool can_redraw_standard_error() {
  const char* const terminal = std::getenv("TERM");
  return is_terminal(stderr) && (terminal == nullptr || terminal != std::string_view("dumb"));
}

}  // namespace

void print(std::string_view text) { write_file(std::string(kStandardOutput), text); }

bool prints_aligned() { return is_terminal(stdout) && !is_under_mpirun(); }

void print_table(const Result& result) {
  if (prints_aligned()) return print_aligned(result.table);
  save_result(result, std::string(kStandardOutput));
}

void say(std::string_view kind, std::string_view message) {
  std::fprintf(stderr, "%.*s: %.*s\n", static_cast<int>(kind.size()), kind.data(),
               static_cast<int>(message.size()), message.data());
}

ProgressBar::ProgressBar()
    : on_terminal_(can_redraw_standard_error()), next_report_s_(on_terminal_ ? 0.3 : 2) {}

void ProgressBar::update(double share) {
  constexpr double kLongRunS = 10;
  constexpr std::size_t kBarWidth = 30;
  const double elapsed_s =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  if (elapsed_s < next_report_s_ || !(share > 0)) return;
  next_report_s_ = elapsed_s + 0.1;
  const double left_s = elapsed_s * (1 - share) / share;
  if (on_terminal_) {
    const std::string done(static_cast<std::size_t>(share * kBarWidth), '#');
    const std::string bar = fmt::format("\r[{:.<{}}] {:3.0f} %  {} left\x1b[K", done, kBarWidth,
                                        std::floor(100 * share), rough_duration(left_s));
    std::fputs(bar.c_str(), stderr);
    is_drawn_ = true;
  } else if (left_s > kLongRunS) {
    say("note", fmt::format("this will take about {} more.", rough_duration(left_s)));
    next_report_s_ = kInfinity;
  }
}

void ProgressBar::erase() {
  if (is_drawn_) std::fputs("\r\x1b[K", stderr);
  is_drawn_ = false;
}

}  // namespace hebbline::cli
