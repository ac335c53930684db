#include "rules/equations/graph.hpp"

#include <bit>
#include <cmath>
#include <set>

namespace hebbline::equations {
namespace {

// A rule with ten integrated variables takes about a hundredth of these.
constexpr std::size_t kMostNodes = 100'000;
constexpr std::size_t kMostWork = 2'000'000;

bool is_number(const Term& term, double value) {
  return term->op == Op::number && term->constant == value;
}

/// The derivative of a node, from those of its operands.
Term chain_rule(const Term& f, const std::array<Term, 3>& slopes) {
  const auto& [da, db, dc] = slopes;
  const Term a = f.operand(0);
  const Term b = f.operand(1);
  if (f->is_switch()) return f.graph->nothing();
  switch (f->op) {
    case Op::add:
      return da + db;
    case Op::subtract:
      return da - db;
    case Op::multiply:
      return da * b + a * db;
    case Op::divide:
      return (da - f * db) / b;
    case Op::power:
      return da * b * power(a, b - 1) + db * f * apply(Op::log, a);
    case Op::exp:
      return da * f;
    case Op::expm1:
      return da * (f + 1);
    case Op::log:
      return da / a;
    case Op::sqrt:
      return da / (2 * f);
    case Op::select:
      return db.is(dc) ? db : choose(a, db, dc);
    case Op::call: {
      // Only the length of steps depends on this, so a difference is good enough.
      const auto function = static_cast<std::size_t>(f->constant);
      const Term nudge = 1e-6 * (magnitude(a) + 1e-6);
      return da * (call(function, a + nudge) - f) / nudge;
    }
    default:
      return f.graph->nothing();
  }
}

}  // namespace

std::span<const Function> functions() {
  static constexpr auto kFunctions = std::to_array<Function>({
      {"sin", [](double x) { return std::sin(x); }, Function::wave},
      {"cos", [](double x) { return std::cos(x); }, Function::wave},
      {"tan", [](double x) { return std::tan(x); }, Function::poles},
      {"sinh", [](double x) { return std::sinh(x); }, Function::ramp},
      {"cosh", [](double x) { return std::cosh(x); }, Function::valley},
      {"tanh", [](double x) { return std::tanh(x); }, Function::ramp},
      {"arcsin", [](double x) { return std::asin(x); }, Function::arc},
      {"arccos", [](double x) { return std::acos(x); }, Function::arc},
      {"arctan", [](double x) { return std::atan(x); }, Function::slow_ramp},
      {"erf", [](double x) { return std::erf(x); }, Function::ramp},
      {"erfc", [](double x) { return std::erfc(x); }, Function::ramp},
      {"log10", [](double x) { return std::log10(x); }, Function::logarithm},
      {"log1p", [](double x) { return std::log1p(x); }, Function::shifted_logarithm},
      {"floor", [](double x) { return std::floor(x); }, Function::steps},
      {"ceil", [](double x) { return std::ceil(x); }, Function::steps},
      {"int", [](double x) { return std::trunc(x); }, Function::steps},
  });
  return kFunctions;
}

std::size_t Operation::arity() const {
  switch (op) {
    case Op::nothing:
    case Op::number:
    case Op::slot:
      return 0;
    case Op::copy:
    case Op::exp:
    case Op::expm1:
    case Op::log:
    case Op::sqrt:
    case Op::abs:
    case Op::finite_or_zero:
    case Op::call:
      return 1;
    case Op::select:
      return 3;
    default:
      return 2;
  }
}

bool Operation::is_switch() const {
  return op == Op::less || op == Op::less_equal || op == Op::equal ||
         (op == Op::call &&
          functions()[static_cast<std::size_t>(constant)].shape == Function::steps);
}

Term apply(Op op, const Operand& a, const Operand& b, const Operand& c) {
  Graph& graph = *(a.term.graph != nullptr ? a : b.term.graph != nullptr ? b : c).term.graph;
  const auto id = [&](const Operand& x) {
    return (x.number ? graph.number(*x.number) : x.term).id;
  };
  return graph.node({op, {id(a), id(b), id(c)}});
}

Term call(std::size_t function, const Term& argument) {
  return argument.graph->node({Op::call, {argument.id}, static_cast<double>(function)});
}

Term power(const Term& base, const Operand& exponent) {
  const Term n = exponent.number ? base.graph->number(*exponent.number) : exponent.term;
  const double count = n->op == Op::number ? n->constant : 0;
  if (count < 1 || count > 64 || count != std::floor(count)) return apply(Op::power, base, n);
  Term product = base.graph->number(1);
  Term square = base;
  for (auto bits = static_cast<unsigned>(count); bits != 0; bits >>= 1U) {
    if ((bits & 1U) != 0) product = product * square;
    square = square * square;
  }
  return product;
}

Term Graph::fixed_slot() { return node({Op::slot, {}, static_cast<double>(slots_++)}); }

Term Graph::changing_slot(Variables variable) {
  return node({Op::slot, {}, static_cast<double>(slots_++), false, variable});
}

void Graph::spend(std::size_t work) {
  work_ += work;
  if (work_ > kMostWork || nodes_.size() > kMostNodes) throw TooLarge();
}

// A written 0 is not dropped, since 0 times NaN must stay NaN.
std::optional<Term> Graph::simplified(const Operation& operation) {
  const Term a{this, operation.operands[0]};
  const Term b{this, operation.operands[1]};
  const Op op = operation.op;
  if ((op == Op::add || op == Op::subtract) && b.is_nothing()) return a;
  if (op == Op::add && a.is_nothing()) return b;
  if (op == Op::subtract && a.is_nothing())
    return b->op == Op::number ? number(-b->constant) : -1 * b;
  if ((op == Op::multiply || op == Op::divide) && (a.is_nothing() || is_number(b, 1))) return a;
  if (op == Op::multiply && (b.is_nothing() || is_number(a, 1))) return b;
  if ((op == Op::least || op == Op::most) && a.is(b)) return a;
  if (op == Op::most && a.is_nothing() && is_number(b, 0)) return a;
  if (op == Op::select && b.is_nothing() && operation.operands[2] == 0) return b;
  return std::nullopt;
}

Term Graph::node(Operation operation) {
  spend(1);
  if (operation.op == Op::nothing) return nothing();
  if (const auto simpler = simplified(operation)) return *simpler;
  const auto [a, b, c] = operation.operands;
  const auto pair = [](std::uint64_t high, std::uint64_t low) { return high << 32U | low; };
  const auto [place, is_new] =
      known_.try_emplace({pair(static_cast<std::uint64_t>(operation.op), a), pair(b, c),
                          std::bit_cast<std::uint64_t>(operation.constant)},
                         nodes_.size());
  if (!is_new) return {this, place->second};
  for (const std::uint32_t id : operation.operands) {
    operation.is_fixed = operation.is_fixed && nodes_[id].is_fixed;
    operation.reads |= nodes_[id].reads;
    operation.switches_on |= nodes_[id].switches_on;
  }
  if (operation.is_switch()) operation.switches_on = operation.reads;
  // A condition need not be a comparison.
  if (operation.op == Op::select) operation.switches_on |= nodes_[a].reads;
  nodes_.push_back(operation);
  return {this, place->second};
}

std::vector<Term> Graph::cone(std::span<const Term> roots) {
  std::set<std::uint32_t> found;
  std::vector<Term> waiting(roots.begin(), roots.end());
  while (!waiting.empty()) {
    const Term term = waiting.back();
    waiting.pop_back();
    if (!found.insert(term.id).second) continue;
    for (std::size_t k = 0; k < term->arity(); ++k) waiting.push_back(term.operand(k));
  }
  spend(found.size());
  for (const std::uint32_t id : found) waiting.push_back({this, id});
  return waiting;
}

Term Graph::with_operands(const Term& term, const Images& images) {
  if (term->arity() == 0) return term;
  Operation copy{term->op, {}, term->constant};
  for (std::size_t k = 0; k < term->arity(); ++k) {
    copy.operands.at(k) = images.at(term->operands.at(k)).id;
  }
  return copy.operands == term->operands ? term : node(copy);
}

Term Graph::substitute(const Term& root, std::span<const Assignment> replacements) {
  Images images;
  for (const auto& [target, value] : replacements) images.emplace(target.id, value);
  spend(replacements.size());
  for (const Term& term : cone(root)) {
    if (!images.contains(term.id)) images.emplace(term.id, with_operands(term, images));
  }
  return images.at(root.id);
}

Term Graph::without_divisions(const Term& root) {
  Images images;
  for (const Term& term : cone(root)) {
    const bool is_slow = term->op == Op::divide && !term->is_fixed && term.operand(1)->is_fixed;
    images.emplace(term.id, is_slow ? images.at(term->operands[0]) * (1 / term.operand(1))
                                    : with_operands(term, images));
  }
  return images.at(root.id);
}

Term Graph::derivative(const Term& root, const Term& by) {
  Images slopes{{by.id, number(1)}};
  const auto slope = [&](std::uint32_t id) { return slopes.contains(id) ? slopes[id] : nothing(); };
  for (const Term& term : cone(root)) {
    const auto [a, b, c] = term->operands;
    const std::array of_operands{slope(a), slope(b), slope(c)};
    if ((of_operands[0].id | of_operands[1].id | of_operands[2].id) == 0) continue;
    slopes.emplace(term.id, chain_rule(term, of_operands));
  }
  return slope(root.id);
}

bool Graph::is_linear(const Term& root, const Term& x) {
  return ((root->switches_on | derivative(root, x)->reads) & x->reads) == 0;
}

}  // namespace hebbline::equations
