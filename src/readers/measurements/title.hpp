#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/word_list.hpp"
#include "formats/text/heading.hpp"

namespace hebbline::measurements {

/// A heading's words, each synonym replaced by one word: "ΔEPSP (%)" is "change size percent".
class Words {
 public:
  explicit Words(std::string_view text);

  /// These take lists of words, separated by spaces.
  [[nodiscard]] bool has_any(std::string_view list) const;
  [[nodiscard]] bool has_only(std::string_view list) const;
  [[nodiscard]] bool has_phrase(std::string_view phrase) const;
  /// Removes the words that are listed, and returns the last of them.
  std::string take(std::string_view list);
  void drop_numbers();
  [[nodiscard]] const std::vector<std::string>& all() const { return words_; }

 private:
  std::vector<std::string> words_;
};

enum class Role {
  none,
  id,
  pre,
  post,
  lag,
  /// Between the spikes of a pair, or between pairs: whichever no other column gives.
  interval,
  period,
  rate,
  repeats,
  outcome,
  before,
  after,
  spread,
  count,
};

/// What is 0 or 1 (100 %) when nothing changed.
enum class Origin { unstated, change, ratio };
enum class Spread { unstated, sem, sd, other };

/// What a heading of a table of results means.
struct Title {
  Role role = Role::none;
  /// Of several columns with one role, the lowest rank is used: 0 is the role's own name.
  int rank = 0;
  std::string unit = {};
  bool is_percent = false;
  bool is_fraction = false;
  Origin origin = Origin::unstated;
  /// What a column of spreads holds, or what follows the ± in an outcome.
  Spread spread = Spread::unstated;
  /// Of a lag: -1 if it is pre minus post, and 0 if the heading may mean either.
  int sign = 1;

  [[nodiscard]] bool states_scale() const { return is_percent || is_fraction; }
};

Title title_of(const Heading& heading);

}  // namespace hebbline::measurements
