#include "rules/kit/exact.hpp"

namespace hebbline::HEBBLINE_ISA::bcm {
namespace {

constexpr std::string_view kEquations =
    R"(theta starts at theta0, decays with tau_theta and rises by c0/tau_theta at each post spike
for a pre spike at t, with x = theta(t) (1 if that is 0), the last post spike p < t
and the first post spike q >= t:
    ltd = a_minus x exp(-(t - p)/tau_minus)     (0 if there is no p)
    ltp = a_plus / x exp(-(q - t)/tau_plus)     (0 if there is no q)
    w *= 1 + ltp - ltd                          at q, or at the end
dw = w/w(0) - 1)";

constexpr auto kParameters = std::to_array<Parameter>({
    {"a_plus", 0.001, "", kAnyNumber, "potentiation at a threshold of 1", {0, 0.05, kFree}},
    {"a_minus", 0.01, "", kAnyNumber, "depression at a threshold of 1", {0, 0.05, kFree}},
    {"tau_plus", 20, "ms", kPositive, "width of the potentiation window", {1, 200, kFree}},
    {"tau_minus", 100, "ms", kPositive, "width of the depression window", {1, 200, kFree}},
    {"theta0", 1, "", kNotNegative, "threshold at the start", {0.1, 10}},
    {"tau_theta", 60000, "ms", kPositive, "memory of the threshold", {1e3, 3e5, kFree}},
    {"c0", 1000, "ms", kNotNegative, "threshold per postsynaptic spike per ms", {100, 1e4, kFree}},
    toggle("sliding", true, "the threshold follows the postsynaptic rate"),
});

/// The pre spikes that wait for a post spike. Their product of (1 - ltd + ltp) is a polynomial in
/// the decay that every ltp has yet to share, so lanes need no queue: term k decays k times as
/// fast, and is dropped once it is below rounding.
template <class Real>
struct WaitingFactors {
  static constexpr std::size_t kTerms = 48;
  /// The product of the (1 - ltd) alone.
  Real depression = 1;
  /// Of degree 1 and up, relative to that product. Those that are not in use are 0.
  std::array<Real, kTerms> terms{};
  /// The decay since the terms were last brought up to date.
  Real decay = 1;

  /// The new factor is constant + numerator/denominator, of which the second part decays.
  HEBBLINE_INLINE void multiply(const Mask<Real>& spike, Real constant, const Real& numerator,
                                const Real& denominator) {
    where(constant == 0, constant) = 1e-30;
    where(spike, depression) *= constant;
    const Real added = select(spike, numerator / (denominator * constant), Real(0));
    const Real passed = select(spike, decay, Real(1));
    where(spike, decay) = 1;
    Real below = 1, power = passed;
    for (Real& term : terms) {
      const Real now = term * power;
      const Real grown = fma(below, added, now);
      const bool was_last = !any(term != 0);
      term = select(abs(grown) < 1e-17, Real(0), grown);
      if (was_last) break;
      below = now;
      power *= passed;
    }
  }

  /// The product, after which these lanes start anew. NaN if it had more terms than are kept.
  Real take(const Mask<Real>& spike) {
    Real sum = 1, power = decay;
    for (Real& term : terms) {
      if (!any(spike & (term != 0))) break;
      const Real now = term * power;
      sum += now;
      if (&term == &terms.back()) where(abs(now) > 1e-12 * abs(sum), sum) = kMissing;
      where(spike, term) = 0;
      power *= decay;
    }
    const Real product = depression * sum;
    where(spike, depression) = 1;
    return product;
  }
};

template <class Real>
struct Bcm {
  Given<Real, kParameters> p;
  Real w = 1;
  Real theta = p["theta0"];
  Real post_trace = 0;
  WaitingFactors<Real> waiting{};
  Real rise = p["sliding"] * p["c0"] / p["tau_theta"];

  [[nodiscard]] auto time_constants() const {
    const Real tau_theta = select(p["sliding"] == 1, p["tau_theta"], Real(kInfinity));
    return std::array{p["tau_plus"], p["tau_minus"], tau_theta};
  }

  HEBBLINE_INLINE void elapse(const Real& /*gap*/, const std::array<Real, 3>& decay) {
    waiting.decay *= decay[0];
    post_trace *= decay[1];
    theta *= decay[2];
  }

  HEBBLINE_INLINE void pre(const Mask<Real>& spike, const Real& size) {
    const Real x = select(theta == 0, Real(1), theta);
    waiting.multiply(spike, 1 - size * p["a_minus"] * x * post_trace, size * p["a_plus"], x);
  }

  void post(const Mask<Real>& spike) {
    where(spike, w) *= waiting.take(spike);
    where(spike, post_trace) = 1;
    where(spike, theta) += rise;
  }

  [[nodiscard]] Real weight() const { return w - 1; }
  [[nodiscard]] Real result() const { return w * waiting.depression - 1; }
  [[nodiscard]] auto observables() const { return std::array{theta}; }
};

}  // namespace

Rule rule() {
  Rule rule{
      {.name = "bcm",
       .title = "Nearest-neighbour STDP with a sliding BCM threshold",
       .citation = "Benuskova & Jedlicka (2012) Computational modeling of long-term "
                   "depression of synaptic weights",
       .equations = kEquations,
       .parameters = listed(kParameters),
       .presets = {{"printed", "the values that the paper prints"},
                   {"balanced", "with the ratio of the authors' 2007 program", "a_minus=0.002"}}}};
  rule.observables = {{"theta"}};
  rule.dynamics = {exact<Bcm>()};
  rule.timing = [](const Values&) {
    return Timing{.starts_at_zero = true, .waiting_is_free = true};
  };
  rule.saturates = [](const Values&) { return true; };
  rule.learning_rates = "a_plus a_minus";
  rule.soars_in_silence = [](const Values& values) { return values["sliding"] == 1; };
  rule.steadying_setting = "sliding=0";
  return rule;
}

}  // namespace hebbline::HEBBLINE_ISA::bcm
