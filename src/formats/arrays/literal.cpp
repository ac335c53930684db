#include "formats/arrays/literal.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>
#include <utility>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "system/text_encoding.hpp"

namespace hebbline::arrays {
namespace {

using Kind = Value::Kind;
using Made = std::shared_ptr<Held>;

constexpr std::string_view kSpace = " \t\r\n";
constexpr std::string_view kMarks = " \t\r\n,;:=*()[]{}\"'";

Made scalar(double number) {
  Made value = Held::of(std::vector{number});
  value->shape.clear();
  return value;
}

std::optional<double> number_in(std::string_view word) {
  if (const auto number = parse_number(word)) return number;
  if (word == "NaN" || word == "nan" || word == "null" || word == "None") return std::nan("");
  if (word == "true" || word == "True") return 1;
  if (word == "false" || word == "False") return 0;
  // Python 2 marks long integers.
  return word.ends_with('L') ? parse_number(word.substr(0, word.size() - 1)) : std::nullopt;
}

/// Lists of one length are the rows of a table if they are short, or hold only 0 and 1.
Made as_matrix(const std::vector<Value::Pointer>& rows) {
  const std::size_t width = rows[0]->size();
  const bool is_narrow = width <= 3 && rows.size() > width;
  std::vector<double> cells;
  for (const Value::Pointer& row : rows) {
    if (!row->is_vector() || row->size() != width || width < 2 || !row->unit.empty()) return {};
    for (const double cell : row->numbers()) {
      if (!is_narrow && cell != 0 && cell != 1) return {};
      cells.push_back(cell);
    }
  }
  Made matrix = Held::of(std::move(cells));
  matrix->shape = {rows.size(), width};
  matrix->is_column_major = false;
  return matrix;
}

/// Gathers a list, without a Value for each of its numbers.
class List {
 public:
  void add(double number) {
    ++count_of_numbers_;
    if (others_.empty()) return numbers_.push_back(number);
    others_.push_back(scalar(number));
  }

  void add(const Value::Pointer& value) {
    const bool is_plain = value->shape.empty() && value->unit.empty();
    if (value->kind == Kind::numbers && is_plain) return add(value->numbers()[0]);
    if (value->kind == Kind::text) word_ = value->text();
    for (const double number : numbers_) others_.push_back(scalar(number));
    numbers_.clear();
    others_.push_back(value);
  }

  [[nodiscard]] std::size_t size() const { return numbers_.size() + others_.size(); }

  /// A text in a list that is too long to be a row of a table, and otherwise holds numbers.
  [[nodiscard]] const std::string* stray_word() const {
    return word_ && size() > 3 && 2 * count_of_numbers_ > size() ? &*word_ : nullptr;
  }

  Made take() {
    if (others_.empty()) return Held::of(std::exchange(numbers_, {}));
    std::vector<Value::Pointer> items = std::exchange(others_, {});
    std::vector<std::string> texts;
    for (const Value::Pointer& item : items) {
      if (item->kind == Kind::text) texts.push_back(item->text());
    }
    if (texts.size() == items.size()) return Held::of(std::move(texts));
    if (Made matrix = as_matrix(items)) return matrix;
    return Held::of(std::move(items));
  }

 private:
  std::vector<double> numbers_;
  std::vector<Value::Pointer> others_;
  std::size_t count_of_numbers_ = 0;
  std::optional<std::string> word_;
};

class Parser {
 public:
  Parser(std::string_view text, const std::string& where) : text_(text), where_(where) {}

  /// Passes over `name =` and `array(`, to the first bracket.
  bool finds_opening() {
    if (!word().empty() && take('=')) word();
    if (std::string_view("[({").find(peek()) == std::string_view::npos) return false;
    while (take('[') || take('(')) continue;
    const std::string_view first = word();
    if (!first.empty()) return number_in(first) || peek() == '(';
    return std::string_view("{]\"'").find(peek()) != std::string_view::npos;
  }

  Value::Pointer all() {
    const Made named = Held::record();
    List values;
    Made last;
    while (peek() != '\0') {
      const std::size_t start = at_;
      const std::string name(word());
      if (!name.empty() && take('=')) {
        if (!named->add(name, value(0))) refuse(quote(name) + " is set twice. Rename one");
      } else {
        at_ = start;
        values.add(last = value(0));
      }
      while (take(',') || take(';')) continue;
    }
    if (!named->fields.empty() && last) refuse("only some lists have a name. Name all, or none");
    return !last ? named : values.size() == 1 ? last : values.take();
  }

 private:
  [[noreturn]] void refuse(const std::string& problem) const {
    const std::string_view before = text_.substr(0, at_);
    const auto line = 1 + std::count(before.begin(), before.end(), '\n');
    fail("{}{}: {}.", where_, line > 1 ? fmt::format(", line {}", line) : "", problem);
  }

  [[noreturn]] void refuse_next() {
    if (peek() == '\0') refuse("a list is cut short. Copy or export it again");
    const std::string_view next = word();
    if (next == "...") {
      refuse("'...' stands for times that were not printed. Save with .tolist() or numpy.savetxt");
    }
    refuse(quote(next.empty() ? text_.substr(at_, 1) : next) + " is not a number. Correct it");
  }

  char peek() {
    const auto skip_to = [&](std::size_t place) { at_ = std::min(place, text_.size()); };
    skip_to(text_.find_first_not_of(kSpace, at_));
    // Comments of Python, MATLAB and JavaScript, and the fences around pasted code.
    while (at_ < text_.size() &&
           std::string_view("#%/`").find(text_[at_]) != std::string_view::npos &&
           (at_ == 0 || text_[at_ - 1] == '\n')) {
      skip_to(text_.find_first_not_of(kSpace, text_.find('\n', at_)));
    }
    return at_ < text_.size() ? text_[at_] : '\0';
  }

  bool take(char mark) {
    if (peek() != mark) return false;
    ++at_;
    return true;
  }

  std::string_view word() {
    peek();
    const std::size_t start = at_;
    at_ = std::min(text_.find_first_of(kMarks, at_), text_.size());
    return text_.substr(start, at_ - start);
  }

  std::optional<double> number() {
    const std::size_t start = at_;
    const std::optional<double> found = number_in(word());
    if (!found) at_ = start;
    return found;
  }

  std::string string() {
    const char closing = text_[at_++];
    std::string text;
    std::string wide;
    while (at_ < text_.size()) {
      unsigned code = 0;
      if (const std::string_view escape = text_.substr(at_, 6);
          escape.size() == 6 && escape.starts_with("\\u") &&
          std::from_chars(&escape[2], &escape[5] + 1, code, 16).ptr == &escape[5] + 1) {
        wide += {static_cast<char>(code & 0xFFU), static_cast<char>(code >> 8U)};
        at_ += 6;
        continue;
      }
      if (!wide.empty()) text += to_utf8(std::exchange(wide, {}), "UTF-16LE");
      char letter = text_[at_++];
      if (letter == closing) return text;
      if (letter == '\\' && at_ < text_.size()) {
        letter = text_[at_++];
        letter = letter == 'n' ? '\n' : letter == 't' ? '\t' : letter;
      }
      text += letter;
    }
    refuse_next();
  }

  Made value(int depth) {
    if (depth > limits::kNesting) refuse("lists are nested too deep. Save a flatter one");
    Made made = bare_value(depth + 1);
    if (take('*')) made->unit = word();
    return made;
  }

  Made bare_value(int depth) {
    if (take('[')) return list(']', depth);
    if (take('(')) return list(')', depth);
    if (take('{')) return dictionary(depth);
    if (peek() == '"' || peek() == '\'') return Held::of(string());
    if (const auto found = number()) return scalar(*found);
    const std::size_t start = at_;
    const std::string_view name = word();
    const std::string_view function = name.substr(name.rfind('.') + 1);
    const bool is_cast = function == "array" || function.starts_with("float") ||
                         function.starts_with("int") || function.starts_with("uint");
    if (!is_cast || !take('(')) {
      at_ = start;
      refuse_next();
    }
    Made argument = value(depth);
    // The rest is such as dtype=float32 or shape=(5,).
    for (int open = 1; open > 0; ++at_) {
      if (peek() == '\0') refuse_next();
      open += text_[at_] == '(' ? 1 : text_[at_] == ')' ? -1 : 0;
    }
    return argument;
  }

  Made list(char closing, int depth) {
    List items;
    List rows;
    const auto end_row = [&] {
      const Made row = items.take();
      if (row->is_vector() && row->size() == 1) row->shape.clear();
      if (row->size() > 0) rows.add(row);
    };
    while (!take(closing)) {
      if (const auto found = number()) {
        items.add(*found);
      } else {
        items.add(value(depth));
      }
      if (!take(',') && take(';')) end_row();
    }
    if (const std::string* const word = items.stray_word())
      refuse(quote(*word) + " is not a number. Correct it");
    if (rows.size() == 0) return items.take();
    end_row();
    return rows.take();
  }

  Made dictionary(int depth) {
    const Made record = Held::record();
    // pandas writes a column as {"0": ..., "1": ...}.
    List column;
    while (!take('}')) {
      const Made key = value(depth);
      if (!key->shape.empty() || key->is_record() || !take(':')) refuse_next();
      const std::string name =
          key->kind == Kind::text ? key->text() : format_number(key->numbers()[0]);
      const Made member = value(depth);
      if (!record->add(name, member)) refuse(quote(name) + " is set twice. Rename one");
      if (member->shape.empty() && !member->is_record() && parse_number(name)) column.add(member);
      take(',');
    }
    return column.size() > 0 && column.size() == record->fields.size() ? column.take() : record;
  }

  std::string_view text_;
  const std::string& where_;
  std::size_t at_ = 0;
};

}  // namespace

bool starts_like_literal(std::string_view text) {
  const std::string unnamed;
  return Parser(text, unnamed).finds_opening();
}

Value::Pointer parse_literal(std::string_view text, const std::string& where) {
  return Parser(text, where).all();
}

}  // namespace hebbline::arrays
