#include "rules/kit/exact.hpp"

namespace hebbline::HEBBLINE_ISA::calcium {
namespace {

constexpr std::string_view kEquations =
    R"(c1, c2 decay with tau_ca;  c = c1 + c2;  x relaxes to 1 with tau_rec
`delay` after a pre spike:  c1 += c_pre u x s(w);  x *= 1 - u
post spike:                 c2 += c_post + eta c1
tau w' = gamma_p (1 - w) [c > theta_p] - gamma_d w [c > theta_d];  dw = w/w0 - 1
s(w) = w if w_scales_pre, else 1;  eta = (nonlinearity - 1) (1 + c_post/(c_pre u s(w0))))";

constexpr auto kParameters = std::to_array<Parameter>({
    {"tau_ca", 38.3492083, "ms", kPositive, "decay of calcium", {15, 100, kFree}},
    {"c_pre", 3.99132241, "", kNotNegative, "scale of presynaptic calcium", {0.1, 4, kFree}},
    {"c_post", 1.12940834, "", kNotNegative, "calcium per postsynaptic spike", {0.3, 4, kFree}},
    {"delay", 9.23545841, "ms", {0, 1e12}, "of the presynaptic calcium", {0, 15, kFree}},
    {"theta_d", 1, "", kPositive, "calcium threshold for depression"},
    {"theta_p", 1.63069609, "", kPositive, "calcium threshold for potentiation", {1.2, 5, kFree}},
    {"gamma_d", 111.320539, "", kNotNegative, "rate of depression", {20, 1000, kFree}},
    {"gamma_p", 564.392975, "", kNotNegative, "rate of potentiation", {100, 1000, kFree}},
    {"tau", 299877.8, "ms", kPositive, "time constant of the weight", {1e3, 5e7}},
    {"nonlinearity",
     1,
     "",
     {1, kLarge},
     "peak of a coincident pair over the sum of its parts",
     {1, 3}},
    {"u", 0.383753, "", kPositiveFraction, "share of resources that a spike uses", {0.01, 1}},
    {"tau_rec", 148.9192, "ms", kNotNegative, "their recovery; 0 for no depression", {0, 3000}},
    toggle("w_scales_pre", true, "a stronger synapse lets in more calcium"),
    {"w0", 0.5, "", kPositiveFraction, "starting weight", {0.1, 0.9}},
});

template <class Real>
struct Calcium {
  Given<Real, kParameters> p;
  Real c1 = 0, c2 = 0, spent = 0, w = p["w0"];
  Real eta =
      select(p["c_pre"] > 0, (p["nonlinearity"] - 1) * (1 + p["c_post"] / first_jump()), Real(0));

  /// The presynaptic jump with all resources there.
  [[nodiscard]] Real first_jump() const {
    return p["c_pre"] * p["u"] * select(p["w_scales_pre"] == 1, w, Real(1));
  }

  [[nodiscard]] auto time_constants() const { return std::array{p["tau_ca"], p["tau_rec"]}; }

  void elapse(const Real& gap, const std::array<Real, 2>& decay) {
    if (any(c1 + c2 > min(p["theta_d"], p["theta_p"]))) {
      const Real depressing = min(time_above(p["theta_d"]), gap);
      const Real potentiating = min(time_above(p["theta_p"]), gap);
      learn(min(depressing, potentiating), p["gamma_p"], p["gamma_d"]);
      const Mask<Real> depresses_longer = depressing > potentiating;
      learn(abs(depressing - potentiating), select(depresses_longer, Real(0), p["gamma_p"]),
            select(depresses_longer, p["gamma_d"], Real(0)));
    }
    c1 *= decay[0];
    c2 *= decay[0];
    spent *= decay[1];
  }

  [[nodiscard, gnu::noinline]] Real time_above(const Real& theta) const {
    return select(c1 + c2 > theta, p["tau_ca"] * log((c1 + c2) / theta), Real(0));
  }
  [[gnu::noinline]] void learn(const Real& ms, const Real& up, const Real& down) {
    const Real share = ms / p["tau"];
    w += (up * (1 - w) - down * w) * share * mean_decay((up + down) * share);
  }

  void pre(const Mask<Real>& spike, const Real& size) {
    where(spike, c1) += size * first_jump() * (1 - spent);
    where(spike & (p["tau_rec"] > 0), spent) += p["u"] * (1 - spent);
  }
  void post(const Mask<Real>& spike) { where(spike, c2) += p["c_post"] + eta * c1; }

  [[nodiscard]] Real weight() const { return w / p["w0"] - 1; }
  [[nodiscard]] auto observables() const { return std::array{c1 + c2, 1 - spent}; }
};

}  // namespace

Rule rule() {
  Rule rule{
      {.name = "calcium",
       .title = "Calcium thresholds acting on a graded synapse",
       .citation = "Graupner, Wallisch & Ostojic (2016) J Neurosci 36:11238; Deperrois & Graupner "
                   "(2020) PLoS Comput Biol 16:e1008265",
       .equations = kEquations,
       .parameters = listed(kParameters),
       .presets = {
           {"vc5", "visual cortex, layer 5"},
           {"sc5", "somatosensory cortex, layer 5",
            "tau_ca=48.9774484 c_pre=2.41618557 c_post=1.38836494 theta_p=1.38843434 "
            "gamma_d=176.541097 gamma_p=579.578738 tau=143096.29 delay=10.070054 u=0.46 "
            "tau_rec=525"},
           {"vc5_nonlinear", "vc5, with supralinear summation",
            "tau_ca=36.1126107 c_pre=0.353083257 c_post=1.46971648 theta_p=2.31445884 "
            "gamma_d=183.511795 gamma_p=1000 tau=525924.639 delay=5.51651933 nonlinearity=2"},
           {"sc5_nonlinear", "sc5, with supralinear summation",
            "tau_ca=85.8919093 c_pre=0.931917611 c_post=1.24804789 theta_p=1.93270668 "
            "gamma_d=157.338766 gamma_p=518.17428 tau=196775.963 delay=5 u=0.46 tau_rec=525 "
            "nonlinearity=2"},
           {"vc5_static", "vc5, without depression",
            "tau_ca=32.1900754 c_pre=1.60681037 c_post=1.1243642 theta_p=1.63069609 "
            "gamma_d=31.9759883 gamma_p=161.987985 tau=79975.6573 delay=5.75272377 u=1 tau_rec=0"},
           {"sc5_static", "sc5, without depression",
            "tau_ca=34.0495917 c_pre=0.5081618 c_post=1.43328377 theta_p=1.3884 gamma_d=105.05417 "
            "gamma_p=406.983648 tau=26596.6635 delay=8.37904652 u=1 tau_rec=0"},
           {"gwo2016", "visual cortex, 2016",
            "tau_ca=22.2721171 c_pre=0.844990637 c_post=1.621379 theta_p=2.00928899 "
            "gamma_d=137.758631 gamma_p=597.089216 tau=520761.286 delay=9.53708736 u=1 tau_rec=0 "
            "w_scales_pre=0"},
           {"gwo2016_nonlinear", "the same, with supralinear summation",
            "tau_ca=18.9304409 c_pre=0.864671725 c_post=2.30814844 theta_p=4.99779542 "
            "gamma_d=111.825154 gamma_p=894.236947 tau=707022.578 delay=10 u=1 tau_rec=0 "
            "w_scales_pre=0 nonlinearity=2"}}}};
  rule.observables = {{"calcium"}, {"x"}};
  rule.dynamics = {exact<Calcium>()};
  rule.timing = [](const Values& values) {
    // Long enough for calcium to fall from 1e17 times a threshold.
    return Timing{.pre_delay_ms = values["delay"], .tail_ms = 40 * values["tau_ca"]};
  };
  rule.depresses = [](const Values& values) { return values["tau_rec"] > 0; };
  rule.judged_after_s = 5;
  rule.is_newcomer = true;
  return rule;
}

}  // namespace hebbline::HEBBLINE_ISA::calcium
