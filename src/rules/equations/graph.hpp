#pragma once

// Expressions as one graph, in which equal ones are the same node and a node follows its operands.

#include <array>
#include <deque>
#include <map>

#include "hebbline/error.hpp"
#include "rules/equations/program.hpp"

namespace hebbline::equations {

/// Some of a rule's variables, a bit for each.
using Variables = std::uint64_t;

struct Operation {
  Op op = Op::nothing;
  std::array<std::uint32_t, 3> operands{};
  /// A number's value, or the index of a slot or function.
  double constant = 0;
  /// Stays the same throughout a run.
  bool is_fixed = true;
  Variables reads = 0;
  /// Those of them that can make it jump or bend.
  Variables switches_on = 0;

  [[nodiscard]] std::size_t arity() const;
  /// A comparison, or a function with steps.
  [[nodiscard]] bool is_switch() const;
};

class Graph;

struct Term {
  Graph* graph = nullptr;
  std::uint32_t id = 0;

  const Operation* operator->() const;
  [[nodiscard]] Term operand(std::size_t index) const;
  [[nodiscard]] bool is_nothing() const { return id == 0; }
  [[nodiscard]] bool is(const Term& other) const { return id == other.id; }
  [[nodiscard]] Slot slot() const { return static_cast<Slot>((*this)->constant); }
};

/// A term, or a number that becomes one in the graph of the other operands.
struct Operand {
  Term term;
  std::optional<double> number;

  Operand(Term given = {}) : term(given) {}
  Operand(double given) : number(given) {}
};

Term apply(Op op, const Operand& a, const Operand& b = {}, const Operand& c = {});

inline Term operator+(const Operand& a, const Operand& b) { return apply(Op::add, a, b); }
inline Term operator-(const Operand& a, const Operand& b) { return apply(Op::subtract, a, b); }
inline Term operator*(const Operand& a, const Operand& b) { return apply(Op::multiply, a, b); }
inline Term operator/(const Operand& a, const Operand& b) { return apply(Op::divide, a, b); }
inline Term operator<(const Operand& a, const Operand& b) { return apply(Op::less, a, b); }
inline Term operator>(const Operand& a, const Operand& b) { return b < a; }
inline Term operator-(const Term& a) { return apply(Op::subtract, {}, a); }
inline Term magnitude(const Term& a) { return apply(Op::abs, a); }
inline Term finite_or_zero(const Term& a) { return apply(Op::finite_or_zero, a); }
inline Term is_zero(const Term& a) { return apply(Op::equal, a, 0); }
inline Term choose(const Term& condition, const Operand& yes, const Operand& no) {
  return apply(Op::select, condition, yes, no);
}
inline Term larger(const Operand& a, const Operand& b) { return apply(Op::max, a, b); }
inline Term smaller(const Operand& a, const Operand& b) { return choose(b < a, b, a); }
/// For bounds: these do not count as switches, and ignore a NaN in `a`.
inline Term least(const Operand& a, const Operand& b) { return apply(Op::least, a, b); }
inline Term most(const Operand& a, const Operand& b) { return apply(Op::most, a, b); }
/// (exp(x) - 1)/x, and 1 at 0.
inline Term exprel(const Term& x) { return choose(is_zero(x), 1, apply(Op::expm1, x) / x); }
/// By multiplications where the exponent is a small whole number.
Term power(const Term& base, const Operand& exponent);
Term call(std::size_t function, const Term& argument);

struct Assignment {
  Term target;
  Term value;
};

class Graph {
 public:
  /// Thrown when a rule takes more work or memory than any real one.
  struct TooLarge : Error {
    TooLarge() : Error("too large") {}
  };

  Graph() = default;
  Graph(const Graph&) = delete;
  Graph& operator=(const Graph&) = delete;

  Term nothing() { return {this, 0}; }
  Term number(double value) { return node({.op = Op::number, .constant = value}); }
  /// A new slot that is set once, when a lane starts.
  Term fixed_slot();
  /// A new slot that changes. `variable` is its bit, if it is one of the rule's own.
  Term changing_slot(Variables variable = 0);
  [[nodiscard]] std::size_t slots() const { return slots_; }

  /// Finds or adds a node, unless it simplifies to one that exists.
  Term node(Operation operation);
  [[nodiscard]] const Operation& operator[](std::uint32_t id) const { return nodes_[id]; }

  /// Everything that the roots need, operands first.
  std::vector<Term> cone(std::span<const Term> roots);
  std::vector<Term> cone(const Term& root) { return cone({&root, 1}); }
  /// Replaces every target by its value, all at once.
  Term substitute(const Term& root, std::span<const Assignment> replacements);
  /// Turns division by what is fixed into multiplication, which is faster but rounds differently.
  Term without_divisions(const Term& root);
  /// Between jumps, by a slot. Copies count as constant.
  Term derivative(const Term& root, const Term& by);
  /// Whether the root is a x + b, with neither a nor b reading the variable x.
  bool is_linear(const Term& root, const Term& x);

 private:
  using Images = std::map<std::uint32_t, Term>;

  std::optional<Term> simplified(const Operation& operation);
  Term with_operands(const Term& term, const Images& images);
  void spend(std::size_t work);

  std::deque<Operation> nodes_{Operation{}};
  std::map<std::array<std::uint64_t, 3>, std::uint32_t> known_;
  std::size_t slots_ = 0;
  std::size_t work_ = 0;
};

inline const Operation* Term::operator->() const { return &(*graph)[id]; }
inline Term Term::operand(std::size_t index) const { return {graph, (*this)->operands.at(index)}; }

}  // namespace hebbline::equations
