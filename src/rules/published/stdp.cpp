#include "rules/kit/exact.hpp"
#include "rules/published/network_weight.hpp"

namespace hebbline::HEBBLINE_ISA::stdp {
namespace {

constexpr std::string_view kEquations = R"(x, y decay with tau_plus, tau_minus
pre spike:   w -= a_minus y (w - floor)^mu_minus;  x += 1
post spike:  w += a_plus x (w_max - w)^mu_plus;    y += 1
w starts at w0 and is clipped to w_min .. w_max at each spike;  dw = w/w0 - 1
floor is w_min, or 0 if there is none
ltp_factor = weight:   (w - floor)^mu_plus replaces (w_max - w)^mu_plus
scheme = symmetric:    a spike sets its trace to 1
scheme = pre_centred:  a post spike sets y to 1 and x to 0
scheme = restricted:   a spike sets its trace to 1 and the other to 0
scheme = first_after:  a spike sets the other trace to 0)";

constexpr auto kParameters = joined(
    std::to_array<Parameter>({
        {"a_plus", 0.005, "", kNotNegative, "potentiation by a pair at no lag", {0, 0.1, kFree}},
        {"a_minus", 0.00525, "", kNotNegative, "depression by a pair at no lag", {0, 0.1, kFree}},
        {"tau_plus", 20, "ms", kPositive, "width of the potentiation window", {1, 200, kFree}},
        {"tau_minus", 20, "ms", kPositive, "width of the depression window", {1, 200, kFree}},
        kScheme,
        {"mu_plus", 0, "", {0, 10}, "weight dependence of potentiation; 0 is additive", {0, 1}},
        {"mu_minus", 0, "", {0, 10}, "weight dependence of depression; 0 is additive", {0, 1}},
        choice("ltp_factor", "headroom|weight", "what mu_plus is the exponent of"),
    }),
    network_weight_parameters(-kInfinity));

enum LtpFactor { headroom, own_weight };

template <class Real>
struct Additive {
  static constexpr bool kIsSum = true;
  Real change = 0;

  HEBBLINE_INLINE void raise(const auto& /*p*/, const Mask<Real>& spike, const Real& by) {
    where(spike, change) += by;
  }
  HEBBLINE_INLINE void lower(const auto& /*p*/, const Mask<Real>& spike, const Real& by) {
    where(spike, change) -= by;
  }
};

template <class Real>
struct WeightDependent {
  static constexpr bool kIsSum = false;
  Real change = 0;

  void raise(const auto& p, const Mask<Real>& spike, const Real& by) {
    const Real distance =
        select(p["ltp_factor"] == headroom, p["w_max"] - p["w0"] - change, above_floor(p));
    move(p, spike, by, distance, p["mu_plus"]);
  }
  void lower(const auto& p, const Mask<Real>& spike, const Real& by) {
    move(p, spike, -by, above_floor(p), p["mu_minus"]);
  }

 private:
  [[nodiscard]] Real above_floor(const auto& p) const {
    return change - (select(p["w_min"] == -kInfinity, Real(0), p["w_min"]) - p["w0"]);
  }

  [[gnu::noinline]] void move(const auto& p, const Mask<Real>& spike, Real by, const Real& distance,
                              const Real& mu) {
    if (any(mu != 0)) where(mu != 0, by) *= select(distance > 0, exp(mu * log(distance)), Real(0));
    where(spike, change) = clip(change + by, p["w_min"] - p["w0"], p["w_max"] - p["w0"]);
  }
};

template <class Real, class Weight>
struct Stdp {
  Given<Real, kParameters> p;
  Weight w{};
  PairTraces<Real> pairs{p["scheme"], p["ties"]};

  [[nodiscard]] auto time_constants() const { return std::array{p["tau_plus"], p["tau_minus"]}; }

  HEBBLINE_INLINE void elapse(const Real& gap, const std::array<Real, 2>& decay) {
    pairs.elapse(gap, decay[0], decay[1]);
  }

  HEBBLINE_INLINE void pre(const Mask<Real>& spike, const Real& size) {
    w.lower(p, spike, size * p["a_minus"] * pairs.y.seen);
    pairs.pre(spike, size);
  }

  HEBBLINE_INLINE void post(const Mask<Real>& spike) {
    w.raise(p, spike, p["a_plus"] * pairs.x);
    pairs.post(spike);
  }

  [[nodiscard]] Real weight() const { return w.change / p["w0"]; }
  [[nodiscard]] auto observables() const { return std::array{pairs.x, pairs.y.all}; }

  [[nodiscard]] auto traces() const { return observables(); }
  [[nodiscard]] auto totals() const requires Weight::kIsSum { return std::array{w.change}; }
  void repeat(const std::array<Real, 1>& change, const Real& times) {
    w.change += change[0] * times;
  }
};

template <class Real>
using AdditiveStdp = Stdp<Real, Additive<Real>>;
template <class Real>
using WeightDependentStdp = Stdp<Real, WeightDependent<Real>>;

void check(const Values& values) {
  check_network_weight(values);
  if (values["mu_plus"] > 0 && values.is("ltp_factor", "headroom") &&
      values["w_max"] == kInfinity) {
    fail(
        "mu_plus={} scales potentiation by the distance to w_max, and there is none. Set w_max, or "
        "ltp_factor=weight for a power law.",
        values["mu_plus"]);
  }
}

std::size_t choose_dynamics(const Values& values) {
  const bool is_additive = values["mu_plus"] == 0 && values["mu_minus"] == 0;
  return is_additive && values["w_min"] == -kInfinity && values["w_max"] == kInfinity ? 0 : 1;
}

}  // namespace

Rule rule() {
  Rule rule{{.name = "stdp",
             .title = "The pair rule of network simulators",
             .citation = "Morrison, Diesmann & Gerstner (2008) Biol Cybern 98:459",
             .equations = kEquations,
             .parameters = listed(kParameters),
             .presets = {{"additive", "additive, all pairs, unbounded"},
                         {"song2000", "additive with hard bounds; w in units of its maximum",
                          "w0=0.5 w_min=0 w_max=1"},
                         {"vanrossum2000", "multiplicative depression; w in pS",
                          "a_plus=1 a_minus=0.003 mu_minus=1 scheme=first_after w0=333 w_min=0"},
                         {"guetig2003", "between additive and multiplicative",
                          "a_plus=0.01 a_minus=0.0105 mu_plus=0.4 mu_minus=0.4 w0=0.5 w_min=0 "
                          "w_max=1"},
                         {"morrison2007", "power-law potentiation; w in pA",
                          "a_plus=0.1 a_minus=0.00513 tau_plus=15 tau_minus=30 mu_plus=0.4 "
                          "mu_minus=1 ltp_factor=weight w0=45.6 w_min=0"}},
             .check = check}};
  rule.observables = {{"x"}, {"y"}};
  rule.dynamics = {exact<AdditiveStdp>(), exact<WeightDependentStdp>()};
  rule.choose_dynamics = choose_dynamics;
  rule.saturates = [](const Values& values) { return choose_dynamics(values) == 1; };
  rule.learning_rates = "a_plus a_minus";
  rule.timing = network_weight_timing;
  return rule;
}

}  // namespace hebbline::HEBBLINE_ISA::stdp
