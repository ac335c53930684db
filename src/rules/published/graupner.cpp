#include "rules/kit/exact.hpp"
#include "rules/kit/release.hpp"
#include "rules/kit/stepped.hpp"

namespace hebbline::HEBBLINE_ISA::graupner {
namespace {

constexpr std::string_view kEquations =
    R"(c decays with tau_ca; it jumps by c_pre at `delay` after a pre spike, and by c_post at a post spike
Hd = [c > theta_d],  Hp = [c > theta_p]
tau rho' = -rho (1 - rho) (rho_star - rho) + gamma_p Hp (1 - rho) - gamma_d Hd rho
           + sigma sqrt(tau (Hd + Hp)) noise
A share beta of synapses starts DOWN (rho = 0) and the rest UP (rho = 1, b times stronger).
If shares U and D of them end across rho_star:
dw = (b - 1) (beta U - (1 - beta) D) / (beta + (1 - beta) b)
readout = bistable:  U and D from the Gaussian solution without the cubic term
readout = noisy:     U and D from trials of the full equation
readout = rho:       the full equation without noise, from rho0;  dw = rho/rho0 - 1)";

constexpr auto kParameters = std::to_array<Parameter>({
    choice("readout", "bistable|noisy|rho", "how the efficacy becomes a change in strength"),
    {"tau_ca", 22.6936, "ms", kPositive, "decay of calcium", {1, 100, kFree}},
    {"c_pre", 0.5617539, "", kNotNegative, "calcium per presynaptic spike", {0.1, 4, kFree}},
    {"c_post", 1.23964, "", kNotNegative, "calcium per postsynaptic spike", {0.1, 4, kFree}},
    {"delay", 4.6098, "ms", {0, 1e12}, "of the presynaptic calcium", {0, 50, kFree}},
    {"theta_d", 1, "", kPositive, "calcium threshold for depression", {0.5, 2}},
    {"theta_p", 1.3, "", kPositive, "calcium threshold for potentiation", {0.5, 4}},
    {"gamma_d", 331.909, "", kNotNegative, "rate of depression", {5, 2000, kFree}},
    {"gamma_p", 725.085, "", kNotNegative, "rate of potentiation", {5, 2500, kFree}},
    {"sigma", 3.3501, "", kNotNegative, "noise", {0.3, 30, kFree}},
    {"tau", 346361.5, "ms", kPositive, "time constant of the efficacy", {2.5e4, 2.5e6}},
    {"rho_star", 0.5, "", kPositiveFraction, "border between DOWN and UP", {0.1, 0.9}},
    {"beta", 0.5, "", kFraction, "share of synapses that start DOWN", {0.1, 0.9}},
    {"b", 5.40988, "", kPositive, "strength of UP over DOWN", {1, 100, kFree}},
    {"rho0", 0.5, "", kPositiveFraction, "starting efficacy, for readout=rho", {0.1, 0.9}},
    {"tail_ms", 2000, "ms", {0, 1e12}, "time run after the last jump of calcium"},
});

/// What the linear terms do to the efficacy over a stretch with fixed Hd and Hp.
template <class Real>
struct Pull {
  Real time_constants, target, approach, added_variance;

  void move(Real& rho) const { rho = fma(target - rho, approach, rho); }
};

template <class Real>
struct Graupner {
  Given<Real, kParameters> p;
  Real c = 0;

  void pre(const Mask<Real>& spike, const Real& size) { where(spike, c) += size * p["c_pre"]; }
  void post(const Mask<Real>& spike) { where(spike, c) += p["c_post"]; }

  [[nodiscard]] Real time_above(const Real& theta) const {
    return select(c > theta, p["tau_ca"] * log(c / theta), Real(0));
  }

  [[nodiscard]] Pull<Real> pull(const Real& h, const Real& hd, const Real& hp) const {
    const Real up = p["gamma_p"] * hp;
    const Real g = p["gamma_d"] * hd + up;
    const Real share = h / p["tau"];
    const Real mean = mean_decay(g * share);
    const Real approach = g * share * mean;
    return {g * share, select(g > 0, up / g, Real(0)), approach,
            p["sigma"] * p["sigma"] * (hd + hp) * share * mean * (1 - approach / 2)};
  }

  [[nodiscard]] Real strength_change(const Real& up, const Real& down) const {
    const Real &b = p["b"], &beta = p["beta"];
    return (b - 1) * (beta * up - (1 - beta) * down) / (beta + (1 - beta) * b);
  }
};

/// The means and the variance of the efficacy from DOWN and from UP, exactly.
template <class Real>
struct Bistable : Graupner<Real> {
  using Graupner<Real>::p;
  using Graupner<Real>::c;
  Real from_down = 0, from_up = 1, variance = 0, relaxed = 0;

  explicit Bistable(const Given<Real, kParameters>& given) : Graupner<Real>{given} {}

  [[nodiscard]] auto time_constants() const { return std::array{p["tau_ca"]}; }

  void elapse(const Real& gap, const std::array<Real, 1>& decay) {
    if (any(c > min(p["theta_d"], p["theta_p"]))) {
      const Real depressing = min(this->time_above(p["theta_d"]), gap);
      const Real potentiating = min(this->time_above(p["theta_p"]), gap);
      const Real only_depresses = select(depressing > potentiating, Real(1), Real(0));
      apply(this->pull(min(depressing, potentiating), 1, 1));
      apply(this->pull(abs(depressing - potentiating), only_depresses, 1 - only_depresses));
    }
    c *= decay[0];
  }

  void apply(const Pull<Real>& pull) {
    pull.move(from_down);
    pull.move(from_up);
    variance = variance * (1 - pull.approach) * (1 - pull.approach) + pull.added_variance;
    relaxed += pull.time_constants;
  }

  [[nodiscard]] Real share_across(const Real& distance) const {
    const Real sharp = select(distance < 0, Real(-kInfinity), Real(kInfinity));
    const Real z = select(variance == 0, sharp, distance / sqrt(2 * variance));
    return each_lane(z, [](double x) { return std::erfc(x) / 2; });
  }

  [[nodiscard]] Real weight() const {
    return this->strength_change(share_across(p["rho_star"] - from_down),
                                 share_across(from_up - p["rho_star"]));
  }
  [[nodiscard]] auto observables() const { return std::array{c, from_down, from_up}; }

  [[nodiscard]] auto traces() const { return std::array{c}; }
  [[nodiscard]] auto totals() const { return std::array{from_down, from_up, variance, relaxed}; }
  void repeat(const std::array<Real, 4>& change, const Real& times) {
    const Real periods = further_periods(change[3], times);
    from_down += change[0] * periods;
    from_up += change[1] * periods;
    variance += change[2] * further_periods(2 * change[3], times);
  }
};

/// The full equation, from two starting points. Each step has fixed Hd and Hp, and splits into the
/// exact linear and noise terms between two halves of the cubic one.
template <class Real>
struct Simulated : Graupner<Real> {
  static constexpr double kNoisy = 1;
  using Graupner<Real>::p;
  using Graupner<Real>::c;
  Real from_down = select(is_noisy(), Real(0), p["rho0"]);
  Real from_up = select(is_noisy(), Real(1), p["rho0"]);
  Real pulled_step_ms = 0, free_step_ms = 0, steps = 0, steps_since_spike = 0;
  RandomLanes<Real> draws{{}, 0};

  explicit Simulated(const Given<Real, kParameters>& given) : Graupner<Real>{given} {}

  [[nodiscard]] Mask<Real> is_noisy() const { return p["readout"] == kNoisy; }

  /// Splitting errs by about g (h/tau)^2/100. The bound is kept a hundred times tighter than that,
  /// since the barrier at rho_star amplifies errors.
  void begin(const Start& start) {
    draws = synapse_draws<Real>(start);
    free_step_ms = p["tau"] * std::min(std::sqrt(std::sqrt(start.accuracy)), 0.2);
    const Real g = 1 + p["gamma_d"] + p["gamma_p"] + p["sigma"] * p["sigma"];
    pulled_step_ms = min(p["tau"] * sqrt(start.accuracy / g) * p["rho0"], free_step_ms);
  }

  Real step(const Real& limit) {
    // A threshold that is a rounding error away counts as crossed.
    constexpr double kCrossed = 1 + 1e-12;
    const Mask<Real> depresses = c > kCrossed * p["theta_d"];
    const Mask<Real> potentiates = c > kCrossed * p["theta_p"];
    Real h = min(limit, select(depresses | potentiates, pulled_step_ms, free_step_ms));
    where(depresses, h) = min(h, this->time_above(p["theta_d"]));
    where(potentiates, h) = min(h, this->time_above(p["theta_p"]));

    const Pull<Real> pull =
        this->pull(h, select(depresses, Real(1), Real(0)), select(potentiates, Real(1), Real(0)));
    const Real spread = select(is_noisy(), sqrt(pull.added_variance), Real(0));
    const auto noise = any(spread > 0) ? draws.normal(steps) : std::array<Real, 2>{};
    where(h > 0, from_down) = moved(from_down, h, pull, spread * noise[0]);
    where(h > 0, from_up) = moved(from_up, h, pull, spread * noise[1]);
    c *= exp(-h / p["tau_ca"]);
    where(h > 0, steps) += 1;
    where(h > 0, steps_since_spike) += 1;

    const Mask<Real> too_stiff = steps_since_spike > 1e6;
    where(too_stiff, from_down) = kMissing;
    where(h == limit, steps_since_spike) = select(too_stiff, steps_since_spike, Real(0));
    return select(too_stiff, limit, h);
  }

  [[nodiscard, gnu::noinline]] Real moved(Real rho, const Real& h, const Pull<Real>& pull,
                                          const Real& noise) const {
    const Real half = h / p["tau"] / 2;
    rho = along_cubic(rho, half);
    pull.move(rho);
    return along_cubic(rho + noise, half);
  }

  /// One classical Runge-Kutta step, with time in units of tau.
  [[nodiscard, gnu::noinline]] Real along_cubic(const Real& rho, const Real& h) const {
    const auto slope = [&](const Real& x) { return x * (1 - x) * (x - p["rho_star"]); };
    const Real k1 = slope(rho);
    const Real k2 = slope(rho + 0.5 * h * k1);
    const Real k3 = slope(rho + 0.5 * h * k2);
    return rho + h * (k1 + 2 * (k2 + k3) + slope(rho + h * k3)) * (1. / 6);
  }

  [[nodiscard]] Real weight() const {
    const Real up = select(from_down > p["rho_star"], Real(1), Real(0));
    const Real down = select(from_up < p["rho_star"], Real(1), Real(0));
    // The last term is 0, or the NaN of a failed lane.
    const Real switched = this->strength_change(up, down) + 0 * (from_down + from_up);
    return select(is_noisy(), switched, from_down / p["rho0"] - 1);
  }
  [[nodiscard]] auto observables() const { return std::array{c, from_down, from_up}; }
};

}  // namespace

Rule rule() {
  Rule rule{{.name = "graupner",
             .title = "Calcium thresholds acting on a bistable synapse",
             .citation = "Graupner & Brunel (2012) PNAS 109:3991",
             .equations = kEquations,
             .parameters = listed(kParameters),
             .presets = {{"vc5", "visual cortex, layer 5"},
                         {"hc", "hippocampal culture",
                          "tau_ca=11.9536 c_pre=0.58156 c_post=1.76444 delay=10 gamma_d=61.141 "
                          "gamma_p=113.6545 sigma=2.5654 tau=33759.6 b=36.0263"},
                         {"hc_slice", "hippocampal slices",
                          "tau_ca=48.8373 c_pre=1 c_post=0.275865 delay=18.8008 gamma_d=313.0965 "
                          "gamma_p=1645.59 sigma=9.1844 tau=688355 beta=0.7 b=5.28145"},
                         {"dp", "the classical window: depression, then potentiation",
                          "tau_ca=20 c_pre=1 c_post=2 delay=13.7 gamma_d=200 gamma_p=321.808 "
                          "sigma=2.8284 tau=150000 b=5"}}}};
  rule.observables = {{"calcium"}, {"rho_from_down"}, {"rho_from_up"}};
  rule.dynamics = {exact<Bistable>(), stepped<Simulated>()};
  rule.choose_dynamics = [](const Values& values) -> std::size_t {
    return values.is("readout", "bistable") ? 0 : 1;
  };
  rule.timing = [](const Values& values) {
    return Timing{.pre_delay_ms = values["delay"], .tail_ms = values["tail_ms"]};
  };
  rule.is_random = [](const Values& values) { return values.is("readout", "noisy"); };
  rule.judged_after_s = 5;
  return rule;
}

}  // namespace hebbline::HEBBLINE_ISA::graupner
