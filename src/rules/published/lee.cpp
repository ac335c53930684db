#include "rules/kit/exact.hpp"

namespace hebbline::HEBBLINE_ISA::lee {
namespace {

constexpr std::string_view kEquations = R"(every pair at d = t_post - t_pre adds to omega
    a_plus exp(-d/tau_plus)     if d >= 0
   -a_minus exp(d/tau_minus)    otherwise
dw = clip(1 + omega, 0, w_cap) - 1
A cell sees that weight anew at each of its spikes; alone, the result counts every pair.)";

constexpr auto kParameters = std::to_array<Parameter>({
    {"a_plus", 0.005, "", kAnyNumber, "potentiation by a pair at no lag", {0, 0.1, kFree}},
    {"a_minus", 0.0025, "", kAnyNumber, "depression by a pair at no lag", {0, 0.1, kFree}},
    {"tau_plus", 14, "ms", kPositive, "width of the potentiation window", {1, 200, kFree}},
    {"tau_minus", 34, "ms", kPositive, "width of the depression window", {1, 200, kFree}},
    {"w_cap", 2.5, "", {1, kInfinity}, "highest weight, relative to the start", {1, 5}},
});

template <class Real>
struct Lee {
  Given<Real, kParameters> p;
  Real pre_trace = 0, post_trace = 0;
  Real omega = 0, omega_at_post = 0;

  [[nodiscard]] auto time_constants() const { return std::array{p["tau_plus"], p["tau_minus"]}; }

  HEBBLINE_INLINE void elapse(const Real& /*gap*/, const std::array<Real, 2>& decay) {
    pre_trace *= decay[0];
    post_trace *= decay[1];
  }

  HEBBLINE_INLINE void pre(const Mask<Real>& spike, const Real& size) {
    where(spike, omega) -= size * p["a_minus"] * post_trace;
    where(spike, pre_trace) += size;
  }

  HEBBLINE_INLINE void post(const Mask<Real>& spike) {
    where(spike, omega) += p["a_plus"] * pre_trace;
    where(spike, omega_at_post) = omega;
    where(spike, post_trace) += 1;
  }

  [[nodiscard]] Real weight() const { return clip(omega_at_post, -1, p["w_cap"] - 1); }
  [[nodiscard]] Real result() const { return clip(omega, -1, p["w_cap"] - 1); }
  [[nodiscard]] auto observables() const { return std::array{omega}; }

  [[nodiscard]] auto traces() const { return std::array{pre_trace, post_trace}; }
  [[nodiscard]] auto totals() const { return std::array{omega, omega_at_post}; }
  void repeat(const std::array<Real, 2>& change, const Real& times) {
    omega += change[0] * times;
    omega_at_post += change[1] * times;
  }
};

}  // namespace

Rule rule() {
  Rule rule{{.name = "lee",
             .title = "Additive all-pairs STDP with a capped weight",
             .citation = "Lee, Sen & Kopell (2009) PLoS Comput Biol 5:e1000602",
             .equations = kEquations,
             .parameters = listed(kParameters)}};
  rule.observables = {{"omega"}};
  rule.dynamics = {exact<Lee>()};
  rule.timing = [](const Values&) { return Timing{.waiting_is_free = true}; };
  rule.saturates = [](const Values&) { return true; };
  rule.learning_rates = "a_plus a_minus";
  return rule;
}

}  // namespace hebbline::HEBBLINE_ISA::lee
