#include "rules/kit/exact.hpp"
#include "rules/kit/weight.hpp"
#include "rules/published/albers2013.hpp"

namespace hebbline::HEBBLINE_ISA::pair {
namespace {

constexpr std::string_view kEquations = R"(y_pre, y_post decay with tau_pre, tau_post
between spikes:  dw' = -c_w y_pre y_post / tau_post
pre spike:       y_pre += 1
post spike:      dw += c_w q y_pre;  y_post += 1)";

constexpr auto kParameters = joined(
    std::to_array<Parameter>({
        {"tau_pre", 17, "ms", kPositive, "decay of the presynaptic trace", {1, 200, kFree}},
        {"tau_post", 34, "ms", kPositive, "decay of the postsynaptic trace", {1, 200, kFree}},
        {"q", 1, "", kAnyNumber, "potentiation against depression; 1 balances", {0, 5, kFree}},
        {"c_w", 0.009, "", kAnyNumber, "learning rate", {0.001, 0.1, kFree}},
    }),
    kBoundParameters);

template <class Real, class Weight>
struct Pair {
  Given<Real, kParameters> p;
  Weight w{p};
  Real y_pre = 0, y_post = 0;
  Real depression = p["c_w"] * p["tau_pre"] / (p["tau_pre"] + p["tau_post"]);
  Real potentiation = p["c_w"] * p["q"];

  [[nodiscard]] auto time_constants() const { return std::array{p["tau_pre"], p["tau_post"]}; }

  HEBBLINE_INLINE void elapse(const Real& /*gap*/, const std::array<Real, 2>& decay) {
    const Real overlap = y_pre * y_post;
    y_pre *= decay[0];
    y_post *= decay[1];
    w.drift(depression * (y_pre * y_post - overlap));
  }

  HEBBLINE_INLINE void pre(const Mask<Real>& spike, const Real& size) {
    where(spike, y_pre) += size;
  }

  HEBBLINE_INLINE void post(const Mask<Real>& spike) {
    w.jump(spike, potentiation * y_pre);
    where(spike, y_post) += 1;
  }

  [[nodiscard]] Real weight() const { return w.dw; }
  [[nodiscard]] auto observables() const { return std::array{y_pre, y_post}; }

  [[nodiscard]] auto traces() const { return observables(); }
  [[nodiscard]] auto totals() const requires Weight::kIsSum { return std::array{w.dw}; }
  void repeat(const std::array<Real, 1>& change, const Real& times) { w.dw += change[0] * times; }
};

template <class Real>
using UnboundedPair = Pair<Real, Unbounded<Real>>;
template <class Real>
using BoundedPair = Pair<Real, Bounded<Real>>;

std::optional<TraceProducts> trace_products(const Values& p) {
  if (!p.is("bounds", "none")) return std::nullopt;
  const double depression = p["c_w"] * p["tau_pre"] / (p["tau_pre"] + p["tau_post"]);
  return TraceProducts{.pre = {p["tau_post"], -depression},
                       .post = {p["tau_pre"], p["c_w"] * p["q"] - depression},
                       .unsettled = depression};
}

}  // namespace

Rule rule() {
  Rule rule{
      {.name = "pair",
       .title = "Pair-based STDP, as differential Hebbian learning",
       .citation = kAlbers2013,
       .equations = kEquations,
       .parameters = listed(kParameters),
       .presets = {{"hc", "hippocampal culture"},
                   {"vc5", "visual cortex, layer 5", "tau_pre=14 tau_post=42 q=0.25 c_w=0.03"},
                   {"sc23", "somatosensory cortex, layer 2/3",
                    "tau_pre=14 tau_post=42 q=0.25 c_w=0.018"},
                   {"vc23", "visual cortex, layer 2/3", "tau_pre=14 tau_post=42 c_w=0.033"}},
       .check = check_bounds}};
  rule.observables = {{"y_pre"}, {"y_post"}};
  rule.dynamics = {exact<UnboundedPair>(), exact<BoundedPair>()};
  rule.saturates = has_bounds;
  rule.learning_rates = "c_w";
  rule.choose_dynamics = choose_by_bounds;
  rule.timing = differential_hebbian_timing;
  rule.trace_products = trace_products;
  return rule;
}

}  // namespace hebbline::HEBBLINE_ISA::pair
