#include "rules/equations/expression.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/excerpt.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"

namespace hebbline::equations {
namespace {

using Arguments = const std::vector<Term>&;

bool is_truth(const Term& term) {
  return term->op == Op::less || term->op == Op::less_equal || term->op == Op::equal;
}

Term as_truth(const Term& term) { return is_truth(term) ? term : choose(term, 1, 0); }

Term rounded_down(const Term& term) {
  std::size_t index = 0;
  while (functions()[index].name != "floor") ++index;
  return call(index, term);
}

struct Builtin {
  std::string_view name;
  /// As in "x, low, high".
  std::string_view arguments;
  Term (*make)(Arguments);
};

// Whatever bends is built from comparisons, so that the integrator sees where it does.
constexpr auto kBuiltins = std::to_array<Builtin>({
    {"exp", "x", [](Arguments x) { return apply(Op::exp, x[0]); }},
    {"expm1", "x", [](Arguments x) { return apply(Op::expm1, x[0]); }},
    {"exprel", "x", [](Arguments x) { return exprel(x[0]); }},
    {"log", "x", [](Arguments x) { return apply(Op::log, x[0]); }},
    {"sqrt", "x", [](Arguments x) { return apply(Op::sqrt, x[0]); }},
    {"sigmoid", "x", [](Arguments x) { return 1 / (1 + apply(Op::exp, -x[0])); }},
    {"abs", "x", [](Arguments x) { return choose(x[0] < 0, -x[0], x[0]); }},
    {"sign", "x", [](Arguments x) { return (x[0] > 0) - (x[0] < 0); }},
    {"pow", "x, exponent", [](Arguments x) { return power(x[0], x[1]); }},
    {"min", "a, b", [](Arguments x) { return smaller(x[0], x[1]); }},
    {"max", "a, b", [](Arguments x) { return choose(x[0] < x[1], x[1], x[0]); }},
    {"clip", "x, low, high",
     [](Arguments x) { return choose(x[0] < x[1], x[1], smaller(x[0], x[2])); }},
    {"where", "condition, yes, no", [](Arguments x) { return choose(x[0], x[1], x[2]); }},
});

class Parser {
 public:
  Parser(const Scope& scope, std::span<const Token> tokens, int depth)
      : scope_(scope), rest_(tokens), depth_(depth) {}

  Term whole() {
    const Term value = conditional();
    if (next().kind != Token::Kind::end) refuse_leftover();
    return value;
  }

 private:
  [[nodiscard]] const Token& next() const { return rest_.front(); }

  const Token& take() {
    const Token& token = next();
    rest_ = rest_.subspan(1);
    return token;
  }

  bool take_if(std::string_view word) {
    const bool is_next = next().is(word);
    if (is_next) take();
    return is_next;
  }

  [[noreturn]] void refuse(const Token& token, std::string_view problem) const {
    scope_.source.refuse(token.offset, problem);
  }

  [[noreturn]] void refuse_leftover() const {
    const std::string word = quote(next().text);
    if (next().is("=")) refuse(next(), "'=' cannot stand inside an expression. Compare with '=='.");
    if (next().kind == Token::Kind::symbol && !next().is("(")) {
      refuse(next(), fmt::format("{} cannot stand here. Write one statement on a line.", word));
    }
    refuse(next(),
           fmt::format("an operator is missing before {}. Write a product with '*'.", word));
  }

  /// Every recursion passes through here, so no input can overflow the stack.
  Term nested(Term (Parser::*part)()) {
    if (++depth_ > limits::kNesting) {
      refuse_at(scope_.source.name, scope_.source.text, next().offset,
                fmt::format("this is nested more than {} deep. Simplify it.", limits::kNesting));
    }
    const Term value = (this->*part)();
    --depth_;
    return value;
  }

  Term conditional() {
    const Term yes = either();
    if (!take_if("if")) return yes;
    const Term condition = either();
    if (!take_if("else")) refuse(next(), "'else' is missing. Write 'a if condition else b'.");
    return choose(condition, yes, nested(&Parser::conditional));
  }

  Term either() {
    Term value = both();
    while (take_if("or")) value = choose(value, 1, as_truth(both()));
    return value;
  }

  Term both() {
    Term value = negation();
    while (take_if("and")) value = choose(value, as_truth(negation()), 0);
    return value;
  }

  Term negation() {
    return take_if("not") ? choose(nested(&Parser::negation), 0, 1) : comparison();
  }

  /// A chain such as a < b < c means that each link holds.
  Term comparison() {
    Term left = sum();
    std::optional<Term> chain;
    while (next().is("<") || next().is(">") || next().is("<=") || next().is(">=") ||
           next().is("==") || next().is("!=")) {
      const std::string_view sign = take().text;
      const Term right = sum();
      const Op order = sign.size() == 1 ? Op::less : Op::less_equal;
      const Term link = sign[0] == '<'   ? apply(order, left, right)
                        : sign[0] == '>' ? apply(order, right, left)
                        : sign[0] == '=' ? apply(Op::equal, left, right)
                                         : 1 - apply(Op::equal, left, right);
      chain = chain ? choose(*chain, link, 0) : link;
      left = right;
    }
    return chain.value_or(left);
  }

  Term sum() {
    Term value = product();
    while (next().is("+") || next().is("-")) {
      const Op op = take().is("+") ? Op::add : Op::subtract;
      value = apply(op, value, product());
    }
    return value;
  }

  Term product() {
    Term value = factor();
    while (next().is("*") || next().is("/") || next().is("//") || next().is("%")) {
      const std::string_view sign = take().text;
      const Term other = factor();
      value = sign == "*"    ? value * other
              : sign == "/"  ? value / other
              : sign == "//" ? rounded_down(value / other)
                             : value - other * rounded_down(value / other);
    }
    return value;
  }

  Term factor() {
    if (take_if("-")) return -nested(&Parser::factor);
    if (take_if("+")) return nested(&Parser::factor);
    const Term base = atom();
    return take_if("**") ? power(base, nested(&Parser::factor)) : base;
  }

  Term atom() {
    if (next().kind == Token::Kind::end) {
      refuse(next(), "a value is missing here. To go on in the next line, use brackets.");
    }
    const Token& token = take();
    if (token.is("(")) {
      const Term value = nested(&Parser::conditional);
      if (!take_if(")")) refuse_leftover();
      return value;
    }
    if (token.kind == Token::Kind::number) {
      const auto number = parse_number(token.text);
      if (number && std::isfinite(*number)) return scope_.graph.number(*number);
      refuse(token,
             fmt::format("{} is not a finite number. Write it as in 1.5e-3.", quote(token.text)));
    }
    if (token.kind == Token::Kind::symbol || is_keyword(token.text)) {
      refuse(token, fmt::format("{} cannot stand here. Write a number, a name or '('.",
                                quote(token.text)));
    }
    if (!take_if("(")) return scope_.look_up(token, depth_ + 1);
    std::vector<Term> arguments;
    while (!take_if(")")) {
      if (!arguments.empty() && !take_if(",")) refuse_leftover();
      arguments.push_back(nested(&Parser::conditional));
    }
    return function(token, arguments);
  }

  [[nodiscard]] Term function(const Token& name, Arguments arguments) const {
    const auto expect = [&](std::string_view wanted) {
      if (split(wanted, ',').size() == arguments.size()) return;
      refuse(name, fmt::format("{0} is given {1} arguments. Write {0}({2}).", name.text,
                               arguments.size(), wanted));
    };
    if (name.is("rand") || name.is("randn")) {
      if (!arguments.empty()) refuse(name, fmt::format("{}() takes no arguments.", name.text));
      return scope_.draw(name, name.is("randn"));
    }
    std::vector<std::string> known{"rand", "randn"};
    for (const Builtin& builtin : kBuiltins) {
      known.emplace_back(builtin.name);
      if (builtin.name != name.text) continue;
      expect(builtin.arguments);
      return builtin.make(arguments);
    }
    for (std::size_t index = 0; index < functions().size(); ++index) {
      known.emplace_back(functions()[index].name);
      if (known.back() != name.text) continue;
      expect("x");
      return name.is("int") && is_truth(arguments[0]) ? arguments[0] : call(index, arguments[0]);
    }
    refuse(name, fmt::format("unknown function {}. {} A product needs its '*'.", quote(name.text),
                             suggest(name.text, known)));
  }

  const Scope& scope_;
  std::span<const Token> rest_;
  int depth_;
};

}  // namespace

Term parse_expression(const Scope& scope, std::span<const Token> tokens, int depth) {
  if (depth > limits::kNesting) {
    refuse_at(
        scope.source.name, scope.source.text, tokens.front().offset,
        fmt::format("definitions are nested more than {} deep. Merge some.", limits::kNesting));
  }
  refuse_strays(scope.source, tokens);
  return Parser(scope, tokens, depth).whole();
}

}  // namespace hebbline::equations
