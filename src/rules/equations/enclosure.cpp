#include "rules/equations/enclosure.hpp"

#include <algorithm>
#include <bit>

namespace hebbline::equations {
namespace {

// What the six samples of a step resolve: the range of an exponent or an angle, and the ratio
// between the ends of a power.
constexpr double kResolvedExponent = 3;
constexpr double kResolvedAngle = 2;
constexpr double kResolvedRatio = 20;
/// A power as high as this can make a narrow peak by itself.
constexpr int kSharpDegree = 16;

Term constant(const Enclosure& beside, double value) { return beside.a.graph->number(value); }

/// Completes the image of a smooth function, given how many times its argument covers what is
/// resolved. Where that is, the function is about as steep as its secant.
Enclosure with_unseen(Enclosure image, const Enclosure& argument, const Term& coverage) {
  const Term share = most(coverage - 1, 0) + 4 * most(argument.unseen / argument.width(), 0);
  image.unseen = choose(share, image.width() * least(share, 1), 0);
  return image;
}

Term ratio_covered(const Enclosure& range) {
  return range.reach() / (kResolvedRatio * magnitude(range.nearest_zero()));
}

/// Of a function that is monotone on each side of 0.
template <class Function>
Enclosure image_around_zero(const Enclosure& x, const Function& function) {
  return Enclosure::hull(std::array{function(x.a), function(x.b), function(x.nearest_zero())});
}

Enclosure limited(const Enclosure& x, double low, double high) {
  const auto limit = [&](const Term& end) {
    return high == kInfinity ? most(end, low) : least(most(end, low), high);
  };
  return {limit(x.a), limit(x.b), x.is_ordered, x.unseen};
}

Enclosure unbounded_where(const Term& has_pole, const Enclosure& image) {
  return {choose(has_pole, -kInfinity, image.low()), choose(has_pole, kInfinity, image.high()),
          true};
}

Enclosure sum_of(Op op, const Enclosure& x, const Enclosure& y) {
  const Term unseen = x.unseen + y.unseen;
  const int degree = std::max(x.degree, y.degree);
  if (x.is_point() || y.is_point()) {
    const bool is_ordered = y.is_point() ? x.is_ordered : op == Op::add && y.is_ordered;
    return {apply(op, x.a, y.a), apply(op, x.b, y.b), is_ordered, unseen, degree};
  }
  return op == Op::add ? Enclosure{x.low() + y.low(), x.high() + y.high(), true, unseen, degree}
                       : Enclosure{x.low() - y.high(), x.high() - y.low(), true, unseen, degree};
}

Enclosure product_of(const Enclosure& x, const Enclosure& y) {
  const Term unseen = x.unseen * y.reach() + y.unseen * x.reach();
  if (x.is_point() || y.is_point()) {
    return {x.a * y.a, x.b * y.b, false, unseen, std::max(x.degree, y.degree)};
  }
  const bool is_square = &x == &y;
  Enclosure product = is_square
                          ? image_around_zero(x, [](const Term& end) { return end * end; })
                          : Enclosure::hull(std::array{x.a * y.a, x.a * y.b, x.b * y.a, x.b * y.b});
  product.degree = std::min(x.degree + y.degree, kSharpDegree);
  product.unseen = unseen;
  if (is_square && product.degree == kSharpDegree) {
    product.unseen = with_unseen(product, x, ratio_covered(product)).unseen;
  }
  return product;
}

Enclosure reciprocal_of(const Term& numerator, const Enclosure& x) {
  const Enclosure image{numerator / x.a, numerator / x.b};
  return with_unseen(unbounded_where(is_zero(x.nearest_zero()), image), x, ratio_covered(x));
}

Enclosure exponential_of(Op op, const Enclosure& x) {
  return with_unseen({apply(op, x.a), apply(op, x.b), x.is_ordered}, x,
                     x.width() * (1 / kResolvedExponent));
}

/// Of a monotone function on the positive numbers that is steepest at 0.
template <class Function>
Enclosure root_like(const Enclosure& argument, const Function& function) {
  const Enclosure x = limited(argument, 0, kInfinity);
  return with_unseen({function(x.a), function(x.b), x.is_ordered}, x,
                     x.high() / (kResolvedRatio * x.low()));
}

Enclosure logarithm_of(const Enclosure& x) {
  return root_like(x, [](const Term& end) { return apply(Op::log, end); });
}

Enclosure power_of(const Enclosure& base, const Enclosure& exponent) {
  if (!exponent.is_point()) {
    const Enclosure logarithm =
        base.is_point() ? Enclosure::point(apply(Op::log, base.a)) : logarithm_of(base);
    return exponential_of(Op::exp, product_of(exponent, logarithm));
  }
  const auto raised = [&](const Term& x) { return apply(Op::power, x, exponent.a); };
  // The power of 0 is fixed, which saves working out a third.
  const Term at_zero =
      choose(is_zero(base.nearest_zero()), raised(constant(base, 0)), raised(base.a));
  const Enclosure image = Enclosure::hull(std::array{at_zero, raised(base.a), raised(base.b)});
  return with_unseen(image, base, most(ratio_covered(image), ratio_covered(base)));
}

Enclosure function_of(std::size_t index, const Enclosure& x) {
  const auto f = [&](const Term& end) { return call(index, end); };
  const Term angle_covered = x.width() * (1 / kResolvedAngle);
  const Enclosure ends{f(x.a), f(x.b)};
  switch (functions()[index].shape) {
    case Function::steps:
      return {ends.a, ends.b, x.is_ordered, ends.width()};
    case Function::wave: {
      // No wave leaves its chord by more than this.
      const Term bulge = x.width() * x.width() * 0.125;
      return with_unseen({most(ends.low() - bulge, -1), least(ends.high() + bulge, 1), true}, x,
                         angle_covered);
    }
    case Function::poles: {
      const Term has_pole = (x.width() > 1) + (f(x.high()) < f(x.low()));
      const Enclosure image = unbounded_where(has_pole, ends);
      const Term steepening = image.reach() / (4 + 4 * magnitude(image.nearest_zero()));
      return with_unseen(image, x, steepening);
    }
    case Function::valley:
      return with_unseen(image_around_zero(x, f), x, angle_covered);
    case Function::arc: {
      const Enclosure within = limited(x, -1, 1);
      return with_unseen({f(within.a), f(within.b)}, x, angle_covered);
    }
    case Function::logarithm:
      return root_like(x, f);
    case Function::shifted_logarithm:
      return logarithm_of(sum_of(Op::add, x, Enclosure::point(constant(x, 1))));
    case Function::ramp:
      return with_unseen(ends, x, angle_covered);
    case Function::slow_ramp:
      return with_unseen(ends, x, x.width() / (kResolvedAngle + magnitude(x.nearest_zero())));
  }
  return ends;
}

/// `sure` and `possible` are 1 or 0.
Enclosure truth_between(const Term& sure, const Term& possible) {
  return {sure, possible, true, possible - sure};
}

Enclosure truth_of(const Term& condition, const Enclosure& x) {
  const Op op = condition->op;
  if (op == Op::less || op == Op::less_equal || op == Op::equal) return x;
  return truth_between(magnitude(x.nearest_zero()) > 0, x.reach() > 0);
}

Enclosure choice_of(const Term& condition, const Enclosure& test, const Enclosure& yes,
                    const Enclosure& no) {
  const int degree = std::max(yes.degree, no.degree);
  if (test.is_point()) {
    return {choose(test.a, yes.a, no.a), choose(test.a, yes.b, no.b),
            yes.is_ordered && no.is_ordered, choose(test.a, yes.unseen, no.unseen), degree};
  }
  const Enclosure truth = truth_of(condition, test);
  const auto pick = [&](const Term& if_yes, const Term& if_either, const Term& if_no) {
    return choose(truth.a, if_yes, choose(truth.b, if_either, if_no));
  };
  const Term low = least(yes.low(), no.low());
  const Term high = most(yes.high(), no.high());
  return {pick(yes.low(), low, no.low()), pick(yes.high(), high, no.high()), true,
          pick(yes.unseen, high - low, no.unseen), degree};
}

}  // namespace

Enclosure Enclosure::hull(std::span<const Term> values) {
  Enclosure all = point(values.front());
  for (const Term& value : values.subspan(1)) {
    all.a = least(value, all.a);
    all.b = most(value, all.b);
  }
  return all;
}

Term Enclosure::reach() const {
  return is_point() ? magnitude(a) : most(magnitude(a), magnitude(b));
}

Enclosure Encloser::of(const Term& root) {
  for (const Term& term : root.graph->cone(root)) {
    if (!known_.contains(term.id)) known_.emplace(term.id, combine(term));
  }
  return known_.at(root.id);
}

Enclosure Encloser::compare(const Term& comparison, const Enclosure& left, const Enclosure& right) {
  const Op op = comparison->op;
  Enclosure gap = sum_of(Op::subtract, left, right);
  Term low = gap.low();
  Term high = gap.high();
  // Intervals cannot tell that two variables move together, as in x - y, but samples can.
  if (sampler_ && std::popcount(comparison->reads) > 1) {
    const std::vector<Term> at = sampler_(comparison.operand(0) - comparison.operand(1));
    // Second differences over the nodes 0, 0.3, 0.6 and 1: four times what fits between two.
    const Term bend = most(magnitude(at[0] - 2 * at[2] + at[3]),
                           magnitude((6. / 7) * (at[2] - at[3]) + (9. / 14) * (at[6] - at[3])));
    const Enclosure seen = Enclosure::hull(at);
    const Term margin = 0.5 * bend + gap.unseen;
    low = most(seen.a - margin, low);
    high = least(seen.b + margin, high);
  }
  if (op != Op::equal) return truth_between(apply(op, high, 0), apply(op, low, 0));
  gap = {low, high, true};
  return truth_between(is_zero(gap.reach()), is_zero(gap.nearest_zero()));
}

Enclosure Encloser::combine(const Term& term) {
  if (term->arity() == 0) return Enclosure::point(term);
  const auto operand = [&](std::size_t k) -> const Enclosure& {
    return known_.at(term->operands.at(std::min(k, term->arity() - 1)));
  };
  const Enclosure &x = operand(0), &y = operand(1), &z = operand(2);
  if (x.is_point() && y.is_point() && z.is_point()) {
    Operation same{term->op, {}, term->constant};
    for (std::size_t k = 0; k < term->arity(); ++k) same.operands.at(k) = operand(k).a.id;
    return Enclosure::point(term.graph->node(same));
  }
  switch (term->op) {
    case Op::add:
    case Op::subtract:
      return sum_of(term->op, x, y);
    case Op::multiply:
      return product_of(x, y);
    case Op::divide:
      if (y.is_point()) return product_of(x, Enclosure::point(1 / y.a));
      return x.is_point() ? reciprocal_of(x.a, y) : product_of(x, reciprocal_of(constant(y, 1), y));
    case Op::power:
      return power_of(x, y);
    case Op::exp:
    case Op::expm1:
      return exponential_of(term->op, x);
    case Op::log:
      return logarithm_of(x);
    case Op::sqrt:
      return root_like(x, [](const Term& end) { return apply(Op::sqrt, end); });
    case Op::abs:
      return {magnitude(x.nearest_zero()), x.reach(), true, x.width()};
    case Op::less:
    case Op::less_equal:
    case Op::equal:
      return compare(term, x, y);
    case Op::select:
      return choice_of(term.operand(0), x, y, z);
    case Op::call:
      return function_of(static_cast<std::size_t>(term->constant), x);
    default:
      // No rule can write the others.
      return {constant(x, -kInfinity), constant(x, kInfinity), true, constant(x, kInfinity)};
  }
}

}  // namespace hebbline::equations
