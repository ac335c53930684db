#include "rules/kit/exact.hpp"

namespace hebbline::HEBBLINE_ISA::stp {
namespace {

constexpr std::string_view kEquations =
    R"(Resources are recovered (x = 1 - y - z), active (y) or inactive (z).
y' = -y/tau_inact;  z' = y/tau_inact - z/tau_rec;  f decays with tau_fac
pre spike:  f += u (1 - f);  r = f x;  y += r;  size = r/u
dw = the size of the last presynaptic spike - 1;  a time constant of 0 acts at once)";

constexpr auto kParameters = std::to_array<Parameter>({
    {"u",
     0.5,
     "",
     kPositiveFraction,
     "share of resources that a first spike uses",
     {0.01, 1, kFree}},
    {"tau_rec", 800, "ms", kNotNegative, "recovery from depression", {0, 3000, kFree}},
    {"tau_fac", 0, "ms", kNotNegative, "decay of facilitation", {0, 3000, kFree}},
    {"tau_inact", 3, "ms", kNotNegative, "inactivation of the resources in use", {0, 100}},
});

template <class Real>
struct TsodyksMarkram {
  Given<Real, kParameters> p;
  Real y = 0, z = 0, f = 0, size = 1;
  Real per_tau_inact = 1 / max(p["tau_inact"], 1e-200), per_tau_rec = 1 / max(p["tau_rec"], 1e-200);

  [[nodiscard]] auto time_constants() const {
    return std::array{p["tau_inact"], p["tau_rec"], p["tau_fac"]};
  }

  void elapse(const Real& gap, const std::array<Real, 3>& decay) {
    // The share of y that has reached z and is still there; also right for equal time constants.
    const Real passed = gap * per_tau_inact * max(decay[0], decay[1]) *
                        mean_decay(gap * abs(per_tau_inact - per_tau_rec));
    z = z * decay[1] + y * passed;
    y *= decay[0];
    f *= decay[2];
  }

  void pre(const Mask<Real>& spike, const Real& given_size) {
    where(spike, f) += p["u"] * (1 - f);
    const Real r = f * (1 - y - z);
    where(spike, size) = given_size * r / p["u"];
    where(spike & (p["tau_inact"] > 0), y) += r;
    where(spike & (p["tau_inact"] == 0) & (p["tau_rec"] > 0), z) += r;
    where(p["tau_fac"] == 0, f) = 0;
  }

  void post(const Mask<Real>& /*spike*/) {}

  [[nodiscard]] Real weight() const { return size - 1; }
  [[nodiscard]] auto observables() const { return std::array{size, 1 - y - z, f}; }

  [[nodiscard]] auto traces() const { return std::array{y, z, f, size}; }
  [[nodiscard]] auto totals() const { return std::array<Real, 0>{}; }
  void repeat(const std::array<Real, 0>& /*change*/, const Real& /*times*/) {}
};

}  // namespace

Rule rule() {
  Rule rule{
      {.name = "stp",
       .title = "Short-term depression and facilitation",
       .citation = "Tsodyks, Pawelzik & Markram (1998) Neural Comput 10:821; Tsodyks, Uziel & "
                   "Markram (2000) J Neurosci 20:RC50; vc5 and sc5 are from Deperrois & "
                   "Graupner (2020) PLoS Comput Biol 16:e1008265",
       .equations = kEquations,
       .parameters = listed(kParameters),
       .presets = {{"depressing", "between pyramidal cells"},
                   {"facilitating", "onto interneurons, 1998",
                    "u=0.03 tau_rec=130 tau_fac=530 tau_inact=1.5"},
                   {"tum2000_fac", "onto interneurons, 2000", "u=0.04 tau_rec=100 tau_fac=1000"},
                   {"vc5", "visual cortex, layer 5", "u=0.383753 tau_rec=148.9192 tau_inact=0"},
                   {"sc5", "somatosensory cortex, layer 5", "u=0.46 tau_rec=525 tau_inact=0"}}}};
  rule.observables = {{"size"}, {"x"}, {"f"}};
  rule.dynamics = {exact<TsodyksMarkram>()};
  rule.timing = [](const Values&) { return Timing{.waiting_is_free = true}; };
  rule.depresses = [](const Values&) { return true; };
  rule.stands_apart = "its change is gone within seconds, and is no lasting plasticity";
  rule.is_traced_at_spikes = true;
  return rule;
}

}  // namespace hebbline::HEBBLINE_ISA::stp
