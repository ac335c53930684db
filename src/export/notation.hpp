#pragma once

#include <set>

#include "export/listing.hpp"

namespace hebbline::exporting {

/// An expression, and how tightly its outermost operator binds.
struct Text {
  enum Binding { either, both, negation, comparison, sum, product, sign, power, atom };

  std::string text;
  Binding binding = atom;
  bool is_truth = false;

  /// In brackets if it binds less tightly than this.
  [[nodiscard]] std::string within(Binding least) const {
    return binding < least ? "(" + text + ")" : text;
  }
};

/// Prints the terms of a listing. As it stands it writes a rule file; each simulator overrides what
/// differs. Only names, numbers and operators come out of it, whatever the rule's file held.
class Notation {
 public:
  explicit Notation(const Listing& listing) : listing_(listing) {}
  Notation(const Notation&) = delete;
  Notation& operator=(const Notation&) = delete;
  virtual ~Notation() = default;

  /// What a parameter, variable, definition or local is called here.
  const std::string& name(const Term& named);
  Text expression(const Term& term) { return print(term, false); }
  /// The expression that a definition stands for.
  Text body(const Named& definition) { return print(definition.value, true); }
  std::string statement(const Statement& statement);
  /// A name like this one that nothing has.
  [[nodiscard]] std::string spare_name(std::string like) const;
  /// A note on the names that had to change, if any did.
  [[nodiscard]] std::vector<std::string> renamings();

  [[nodiscard]] virtual Text number(double value) const;
  /// A truth as 1 or 0.
  virtual Text as_number(const Text& text) { return text; }

 protected:
  /// A name that is allowed here in place of one that is not; otherwise the same.
  [[nodiscard]] virtual std::string allowed(const std::string& name) const;
  /// A use of something that has a name.
  virtual Text mention(const Term& named) { return {name(named)}; }
  /// t, v_post, v_late, gap, rand() or randn().
  virtual Text input(std::string_view name) { return {std::string(name)}; }
  /// Also takes the operators: and, or, not and pow.
  virtual Text call(std::string_view function, const std::vector<Text>& arguments);
  /// Whether there is += and the like.
  [[nodiscard]] virtual bool can_update() const { return true; }

  static Text infix(const Text& left, std::string_view sign, const Text& right,
                    Text::Binding binding);
  static bool is_among(std::string_view word, std::string_view list);
  [[nodiscard]] bool is_definition(const Term& term) const;

  const Listing& listing_;

 private:
  using Texts = std::map<std::uint32_t, Text>;

  void choose_names();
  Text print(const Term& root, bool opens_root);
  Text leaf(const Term& term);
  Text operation(const Term& term, const Texts& texts);
  Text choice(const Term& term, const Texts& texts);

  std::map<std::uint32_t, std::string> names_;
  std::vector<std::string> renamed_;
};

/// Any text as comment lines that begin with `lead`. Nothing in it can end the comment.
std::string commented(std::string_view text, std::string_view lead, bool only_ascii = false);
/// Which rule this is, its source, its result and its notes.
std::string heading(const Listing& listing, std::vector<std::string> notes, std::string_view lead,
                    bool only_ascii = false);
/// "ms: width of the window", on one line.
std::string remark(const equations::WrittenParameter& parameter, bool only_ascii = false);

}  // namespace hebbline::exporting
