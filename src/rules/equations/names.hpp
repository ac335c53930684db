#pragma once

#include <map>

#include "rules/equations/expression.hpp"
#include "rules/equations/system.hpp"

namespace hebbline::equations {

/// The bit that a term reads if it holds white noise.
inline constexpr Variables kNoiseBit = Variables{1} << 63U;

/// What the names of one rule mean. Declaring a name adds to the system.
class Names {
 public:
  /// Where an expression stands, which decides what it may read.
  enum class Place { setting, start, definition, slope, handler };

  struct Name {
    /// A `mistaken` name has been reported once, and is then let through.
    enum Kind { parameter, variable, definition, local, input, mistaken };

    Kind kind;
    /// A definition's is worked out when it is needed.
    std::optional<Term> value = {};
    std::size_t index = 0;
    std::span<const Token> tokens = {};
    bool is_being_read = false;
    bool was_read = false;
  };

  Names(const Source& source, Graph& graph, System& system, Mistakes& mistakes)
      : source_(source), graph_(graph), system_(system), mistakes_(mistakes) {}

  void declare(std::string_view text, std::size_t offset, const Name& name);
  void declare_variable(std::string_view text, std::size_t offset);
  /// Adds a variable that the rule may only read.
  Variable& add_input(std::string_view text, const Term& slope);
  void forget_locals();
  /// Null if it has not been declared.
  Name* find(std::string_view text);

  Term parse(std::span<const Token> tokens, Place place, Event event = on_pre);
  /// Reports a variable without a start value.
  void report_startless(const Token& name);
  /// Whether an expression has named a unit of current, conductance or the like.
  [[nodiscard]] bool has_labelled_units() const { return has_labelled_units_; }

 private:
  Variable& add_variable(std::string_view text, const Term& slope);
  [[nodiscard]] std::vector<std::string> known(bool only_variables) const;
  [[nodiscard]] Scope scope();
  Term look_up(const Token& token, int depth);
  Term work_out(const Token& token, Name& definition, int depth);
  Term built_in(const Token& token);
  Term noise(const Token& token);
  Term draw(const Token& token, bool is_normal);
  [[noreturn]] void refuse(const Token& name, std::string_view problem) const;

  const Source& source_;
  Graph& graph_;
  System& system_;
  Mistakes& mistakes_;
  std::map<std::string, Name, std::less<>> names_;
  Place place_ = Place::setting;
  Event event_ = on_pre;
  bool has_labelled_units_ = false;
};

}  // namespace hebbline::equations
