#include "rules/kit/exact.hpp"
#include "rules/kit/weight.hpp"

namespace hebbline::HEBBLINE_ISA::triplet {
namespace {

constexpr std::string_view kEquations =
    R"(r1, r2, o1, o2 decay with tau_plus, tau_x, tau_minus, tau_y
pre spike:   dw -= o1 (a2_minus + a3_minus r2);  r1 += 1;  r2 += 1
post spike:  dw += r1 (a2_plus + a3_plus o2);    o1 += 1;  o2 += 1
with nearest = 1, a spike sets its two traces to 1)";

constexpr auto kParameters = joined(
    std::to_array<Parameter>({
        {"tau_plus", 17, "ms", kPositive, "decay of the fast presynaptic trace", {1, 200}},
        {"tau_minus", 34, "ms", kPositive, "decay of the fast postsynaptic trace", {1, 200}},
        {"tau_x", 1, "ms", kPositive, "decay of the slow presynaptic trace", {0.1, 5000, kFree}},
        {"tau_y", 38, "ms", kPositive, "decay of the slow postsynaptic trace", {0.1, 5000, kFree}},
        {"a2_plus", 0, "", kAnyNumber, "potentiation by pairs", {0, 0.1, kFree}},
        {"a3_plus", 0.049, "", kAnyNumber, "potentiation by triplets", {-0.1, 0.1, kFree}},
        {"a2_minus", 0.0068, "", kAnyNumber, "depression by pairs", {0, 0.1, kFree}},
        {"a3_minus", 0, "", kAnyNumber, "depression by triplets", {-0.1, 0.1, kFree}},
        toggle("nearest", true, "traces remember only the latest spike"),
    }),
    kBoundParameters);

template <class Real, class Weight>
struct Triplet {
  Given<Real, kParameters> p;
  Weight w{p};
  Real r1 = 0, r2 = 0, o1 = 0, o2 = 0;
  Real kept = 1 - p["nearest"];

  [[nodiscard]] auto time_constants() const {
    return std::array{p["tau_plus"], p["tau_x"], p["tau_minus"], p["tau_y"]};
  }

  HEBBLINE_INLINE void elapse(const Real& /*gap*/, const std::array<Real, 4>& decay) {
    r1 *= decay[0];
    r2 *= decay[1];
    o1 *= decay[2];
    o2 *= decay[3];
  }

  HEBBLINE_INLINE void pre(const Mask<Real>& spike, const Real& size) {
    w.jump(spike, -o1 * size * fma(p["a3_minus"], r2, p["a2_minus"]));
    where(spike, r1) = fma(kept, r1, size);
    where(spike, r2) = fma(kept, r2, size);
  }

  HEBBLINE_INLINE void post(const Mask<Real>& spike) {
    w.jump(spike, r1 * fma(p["a3_plus"], o2, p["a2_plus"]));
    where(spike, o1) = fma(kept, o1, 1);
    where(spike, o2) = fma(kept, o2, 1);
  }

  [[nodiscard]] Real weight() const { return w.dw; }
  [[nodiscard]] auto observables() const { return std::array{r1, r2, o1, o2}; }

  [[nodiscard]] auto traces() const { return observables(); }
  [[nodiscard]] auto totals() const requires Weight::kIsSum { return std::array{w.dw}; }
  void repeat(const std::array<Real, 1>& change, const Real& times) { w.dw += change[0] * times; }
};

template <class Real>
using UnboundedTriplet = Triplet<Real, Unbounded<Real>>;
template <class Real>
using BoundedTriplet = Triplet<Real, Bounded<Real>>;

std::optional<TraceProducts> trace_products(const Values& p) {
  if (!p.is("bounds", "none")) return std::nullopt;
  return TraceProducts{.pre = {p["tau_minus"], -p["a2_minus"], p["tau_x"], -p["a3_minus"]},
                       .post = {p["tau_plus"], p["a2_plus"], p["tau_y"], p["a3_plus"]},
                       .is_nearest = p["nearest"] == 1};
}

}  // namespace

Rule rule() {
  Rule rule{
      {.name = "triplet",
       .title = "Triplet STDP",
       .citation = "Pfister & Gerstner (2006) J Neurosci 26:9673; the first four presets are the "
                   "fits of Albers, Schmiedt & Pawelzik (2013) Front Comput Neurosci 7:170",
       .equations = kEquations,
       .parameters = listed(kParameters),
       .presets = {{"vc5", "visual cortex, layer 5"},
                   {"hc", "hippocampal culture",
                    "tau_x=946 tau_y=27 a2_plus=0.0061 a3_plus=0.0067 a2_minus=0.0016 "
                    "a3_minus=0.0014 nearest=0"},
                   {"sc23", "somatosensory cortex, layer 2/3",
                    "tau_plus=14 tau_minus=42 tau_x=7700 tau_y=6 a2_plus=0.006 a3_plus=0.211 "
                    "a2_minus=0.0004 a3_minus=0.009 nearest=0"},
                   {"vc23", "visual cortex, layer 2/3",
                    "tau_plus=14 tau_minus=42 tau_x=2700 tau_y=2600 a2_plus=0.007 a3_plus=-0.0005 "
                    "a2_minus=0.0104 a3_minus=-0.01"},
                   {"pg_vc", "Pfister & Gerstner's visual cortex, all to all",
                    "tau_plus=16.8 tau_minus=33.7 tau_x=101 tau_y=125 a2_plus=5e-10 a3_plus=0.0062 "
                    "a2_minus=0.007 a3_minus=0.00023 nearest=0"},
                   {"pg_vc_nearest", "Pfister & Gerstner's visual cortex, nearest spike",
                    "tau_plus=16.8 tau_minus=33.7 tau_x=714 tau_y=40 a2_plus=8.8e-11 a3_plus=0.053 "
                    "a2_minus=0.0066 a3_minus=0.0031"},
                   {"pg_hc", "Pfister & Gerstner's hippocampal culture",
                    "tau_plus=16.8 tau_minus=33.7 tau_x=946 tau_y=27 a2_plus=0.0061 a3_plus=0.0067 "
                    "a2_minus=0.0016 a3_minus=0.0014 nearest=0"}},
       .check = check_bounds}};
  rule.observables = {{"r1"}, {"r2"}, {"o1"}, {"o2"}};
  rule.dynamics = {exact<UnboundedTriplet>(), exact<BoundedTriplet>()};
  rule.saturates = has_bounds;
  rule.learning_rates = "a2_plus a3_plus a2_minus a3_minus";
  rule.choose_dynamics = choose_by_bounds;
  rule.timing = [](const Values&) { return Timing{.waiting_is_free = true}; };
  rule.trace_products = trace_products;
  return rule;
}

}  // namespace hebbline::HEBBLINE_ISA::triplet
