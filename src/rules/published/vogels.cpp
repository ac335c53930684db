#include "rules/kit/exact.hpp"
#include "rules/published/network_weight.hpp"

namespace hebbline::HEBBLINE_ISA::vogels {
namespace {

constexpr std::string_view kEquations = R"(x, y decay with tau
pre spike:   w += eta (y - alpha);  x += 1
post spike:  w += eta x;            y += 1
w starts at w0 and is clipped to w_min .. w_max at each spike;  dw = w/w0 - 1
Independent trains leave w alone on average when the postsynaptic rate is alpha/(2 tau).)";

constexpr auto kParameters =
    joined(std::to_array<Parameter>({
               {"eta", 0.001, "", kNotNegative, "learning rate", {0, 0.1, kFree}},
               {"alpha", 0.12, "", kNotNegative, "depression per presynaptic spike", {0, 2, kFree}},
               {"tau", 20, "ms", kPositive, "width of the window on each side", {1, 200, kFree}},
           }),
           network_weight_parameters(0));

template <class Real>
struct Vogels {
  Given<Real, kParameters> p;
  Real change = 0, x = 0;
  PostTrace<Real> y{p["ties"]};
  Real lowest = p["w_min"] - p["w0"], highest = p["w_max"] - p["w0"];

  [[nodiscard]] auto time_constants() const { return std::array{p["tau"]}; }

  HEBBLINE_INLINE void elapse(const Real& gap, const std::array<Real, 1>& decay) {
    x *= decay[0];
    y.elapse(gap, decay[0]);
  }

  HEBBLINE_INLINE void pre(const Mask<Real>& spike, const Real& size) {
    where(spike, change) = clip(fma(size * p["eta"], y.seen - p["alpha"], change), lowest, highest);
    where(spike, x) += size;
  }

  HEBBLINE_INLINE void post(const Mask<Real>& spike) {
    where(spike, change) = clip(fma(p["eta"], x, change), lowest, highest);
    y.set(spike, y.all + 1);
  }

  [[nodiscard]] Real weight() const { return change / p["w0"]; }
  [[nodiscard]] auto observables() const { return std::array{x, y.all}; }
};

}  // namespace

Rule rule() {
  Rule rule{{.name = "vogels",
             .title = "Symmetric inhibitory STDP with a target rate",
             .citation = "Vogels, Sprekeler, Zenke, Clopath & Gerstner (2011) Science 334:1569",
             .equations = kEquations,
             .parameters = listed(kParameters),
             .check = check_network_weight}};
  rule.observables = {{"x"}, {"y"}};
  rule.dynamics = {exact<Vogels>()};
  rule.saturates = has_limits;
  rule.learning_rates = "eta";
  rule.timing = network_weight_timing;
  return rule;
}

}  // namespace hebbline::HEBBLINE_ISA::vogels
