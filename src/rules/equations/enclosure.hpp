#pragma once

// Interval arithmetic on the graph: what a term can do over a stretch of time.

#include <functional>

#include "rules/equations/graph.hpp"

namespace hebbline::equations {

struct Enclosure {
  /// The term stays between these. Through monotone functions they are its values at the ends of
  /// a step, which are computed anyway, so they are put in order only when that is needed.
  Term a, b;
  bool is_ordered = false;
  /// By how much it may stray from a smooth curve through a few samples. That is nothing unless a
  /// switch may flip, or a function's argument covers more than the scale of its features.
  Term unseen = a.graph->nothing();
  /// As a polynomial in the variables and in functions of them.
  int degree = 1;

  static Enclosure point(const Term& value) { return {value, value, true}; }
  /// The narrowest that holds all these values.
  static Enclosure hull(std::span<const Term> values);

  [[nodiscard]] bool is_point() const { return a.is(b); }
  [[nodiscard]] Term low() const { return is_ordered || is_point() ? a : least(a, b); }
  [[nodiscard]] Term high() const { return is_ordered || is_point() ? b : most(a, b); }
  [[nodiscard]] Term width() const { return is_ordered ? b - a : magnitude(b - a); }
  /// Its largest magnitude, and its value nearest to 0.
  [[nodiscard]] Term reach() const;
  [[nodiscard]] Term nearest_zero() const { return most(low(), least(high(), 0)); }
};

/// Encloses terms, given the enclosures of some of their parts. Other slots count as constant.
class Encloser {
 public:
  /// Gives a term at the six nodes of a step and at its end.
  using Sampler = std::function<std::vector<Term>(const Term&)>;

  explicit Encloser(Sampler sampler = {}) : sampler_(std::move(sampler)) {}

  void assume(const Term& term, const Enclosure& enclosure) {
    known_.insert_or_assign(term.id, enclosure);
  }
  Enclosure of(const Term& root);

 private:
  Enclosure combine(const Term& term);
  Enclosure compare(const Term& comparison, const Enclosure& left, const Enclosure& right);

  Sampler sampler_;
  std::map<std::uint32_t, Enclosure> known_;
};

}  // namespace hebbline::equations
