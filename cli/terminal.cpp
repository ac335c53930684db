#include "terminal.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <numeric>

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

  /// With the gap after it.
  [[nodiscard]] std::size_t width() const { return before_ + after_ + 2; }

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

using AlignedColumns = std::vector<AlignedColumn>;

std::size_t width_of(const AlignedColumns& columns) {
  return std::transform_reduce(columns.begin(), columns.end(), std::size_t{0}, std::plus(),
                               [](const AlignedColumn& column) { return column.width(); });
}

/// With the gap that follows a line's last column.
std::size_t screen_room() {
  const char* const stated = std::getenv("COLUMNS");
  const double columns =
      std::clamp(parse_number(stated != nullptr ? stated : "").value_or(80), 20.0, 1e4);
  const std::size_t width = terminal_width(stdout);
  return 2 + (width > 0 ? width : static_cast<std::size_t>(columns));
}

/// A line for each column, which suits a few wide rows.
Table turned(const Table& table) {
  Table sideways{std::vector<Column>(table.rows() + 1, {"", Column::Kind::text})};
  for (const Column& column : table.columns) {
    for (std::size_t k = 0; k <= table.rows(); ++k) {
      const std::string cell = k == 0 ? column.name : shown_cell(column, k - 1);
      Column& into = sideways.columns[k];
      (&column == table.columns.data() ? into.name : into.texts.emplace_back()) = cell;
    }
  }
  return sideways;
}

/// As many columns in each block as fit. Later blocks repeat the keys, or else the first column.
std::vector<AlignedColumns> blocks_of(const Table& table, std::size_t room) {
  std::vector<AlignedColumns> blocks(1);
  AlignedColumns keys;
  for (const Column& column : table.columns) {
    const AlignedColumn aligned(column);
    const bool has_own =
        blocks.back().size() > keys.size() || width_of(keys) + aligned.width() <= room;
    if (has_own && !keys.empty() && width_of(blocks.back()) + aligned.width() > room)
      blocks.push_back(keys);
    blocks.back().push_back(aligned);
    if (keys.empty() || (column.is_key && width_of(keys) + aligned.width() <= 2 * room / 3))
      keys.push_back(aligned);
  }
  return blocks;
}

void print_aligned(const Table& table) {
  constexpr std::size_t kMostRowsTurned = 3;
  const std::size_t room = screen_room();
  std::vector<AlignedColumns> blocks = blocks_of(table, room);
  const bool may_turn = blocks.size() > 1 && table.rows() > 0 && table.rows() <= kMostRowsTurned;
  const Table sideways = may_turn ? turned(table) : Table{};
  const bool turns = may_turn && (table.rows() == 1 || blocks_of(sideways, room).size() == 1);
  if (turns) blocks = blocks_of(sideways, room);
  OutputFile out{std::string(kStandardOutput)};
  for (const AlignedColumns& columns : blocks) {
    if (&columns != blocks.data()) out.write("\n");
    for (std::size_t line = 0; line <= (turns ? sideways : table).rows(); ++line) {
      std::string text;
      for (const AlignedColumn& column : columns) {
        text += line == 0 ? column.heading() : column.cell(line - 1);
      }
      out.write(text.erase(text.find_last_not_of(' ') + 1) + '\n');
    }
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
