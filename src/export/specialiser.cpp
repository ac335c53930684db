#include "export/specialiser.hpp"

#include <cmath>

#include "rules/equations/assembler.hpp"
#include "rules/equations/rule.hpp"

namespace hebbline::exporting {

using equations::Op;
using equations::Term;

namespace {

bool is_constant(const Term& term, double value) {
  return term->op == Op::number && term->constant == value;
}

}  // namespace

Specialiser::Specialiser(const equations::System& system, std::vector<double> values,
                         std::span<const equations::Assignment> inputs)
    : graph_(*system.dw.graph), values_(std::move(values)) {
  images_.emplace(graph_.nothing().id, graph_.number(0));
  for (const auto& [input, value] : inputs) images_.emplace(input.id, value);
}

Term Specialiser::operator()(const Term& root) {
  for (const Term& term : graph_.cone(root)) {
    if (!images_.contains(term.id)) images_.emplace(term.id, rewritten(term));
  }
  return images_.at(root.id);
}

Term Specialiser::rewritten(const Term& term) {
  if (term->arity() == 0) return term;
  equations::Operation same{term->op, {}, term->constant};
  bool has_only_numbers = true;
  for (std::size_t k = 0; k < term->arity(); ++k) {
    const Term operand = images_.at(term->operands.at(k));
    same.operands.at(k) = operand.id;
    has_only_numbers = has_only_numbers && operand->op == Op::number;
  }
  const Term made = graph_.node(same);
  return has_only_numbers ? graph_.number(value_of(made).value_or(kMissing)) : simplified(made);
}

std::optional<double> Specialiser::value_of(const Term& term) {
  if (!term->is_fixed) return std::nullopt;
  if (term->op == Op::number) return term->constant;
  for (const Term& part : graph_.cone(term)) {
    if (part->op == Op::slot && part.slot() >= values_.size()) return std::nullopt;
  }
  equations::Assembler assembler(graph_, values_.size());
  const equations::Slot slot = assembler.fixed(term);
  return equations::evaluate(assembler.frame(), values_)[slot];
}

Term Specialiser::decided(const Term& condition, double value) {
  for (const Term& part : graph_.cone(condition)) {
    if (part->op == Op::slot) deciding_.insert(part.slot());
  }
  return graph_.number(value);
}

Term Specialiser::simplified(const Term& term) {
  const Term a = term.operand(0), b = term.operand(1), c = term.operand(2);
  switch (term->op) {
    case Op::add:
      return is_constant(a, 0) ? b : is_constant(b, 0) ? a : term;
    case Op::subtract:
      return is_constant(b, 0) ? a : is_constant(a, 0) ? -b : term;
    case Op::multiply:
      return is_constant(a, 0) ? a : is_constant(b, 0) ? b : term;
    case Op::divide:
      return is_constant(a, 0) ? a : term;
    case Op::less:
    case Op::less_equal:
      // A limit at infinity is never met.
      for (const auto& [limit, sign] : {std::pair(a, -1), std::pair(b, 1)}) {
        const double value = value_of(limit).value_or(0);
        if (std::isinf(value) && !term->is_fixed) return decided(limit, sign * value > 0 ? 1 : 0);
      }
      return term;
    case Op::select: {
      if (b.is(c)) return b;
      // The two sides of min and max stay, since either may come to hold.
      const bool is_extreme = a->op == Op::less && ((a.operand(0).is(b) && a.operand(1).is(c)) ||
                                                    (a.operand(0).is(c) && a.operand(1).is(b)));
      const std::optional<double> holds = is_extreme ? std::nullopt : value_of(a);
      if (!holds) return term;
      decided(a, *holds);
      return *holds != 0 ? b : c;
    }
    default:
      return term;
  }
}

}  // namespace hebbline::exporting
