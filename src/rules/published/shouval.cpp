#include "rules/published/calcium_control.hpp"

namespace hebbline::HEBBLINE_ISA::shouval {
namespace {

constexpr std::string_view kEquations =
    R"(ef, es decay with tau_epsp_fast, tau_epsp_slow; bf, bs with tau_bap_*; nf, ns with tau_nmda_*
V = v_rest + es - ef + bf + bs
ca' = g_nmda (nf + ns) (V - v_rev) / (1 + 0.28 exp(-0.062 V)) - ca/tau_ca;  c = max(ca, 0)
Omega = 0.25 + s(beta2 (c - alpha2)) - 0.25 s(beta1 (c - alpha1)),   s(x) = 1/(1 + exp(-x))
W' = (Omega - W) / (p1/(p2 + c^p3) + p4),   W(0) = 0.25,   dw = W/0.25 - 1
pre spike of size a = 1:   ef, es += a a_epsp/N, where N makes the EPSP peak at a_epsp
                           o = min(1, p_open a) (1 - nf - ns)
                           nf += nmda_fast o;  ns += (1 - nmda_fast) o
post spike of size a = 1, bap_delay later:
                           bf += a a_bap bap_fast;  bs += a a_bap (1 - bap_fast))";

template <class Real>
using Shouval = SteppedCalciumControl<Real, kCalciumControlParameters>;

}  // namespace

Rule rule() {
  Rule rule{{.name = "shouval",
             .title = "Calcium control of the weight",
             .citation = "Shouval, Bear & Cooper (2002) PNAS 99:10831",
             .equations = kEquations,
             .parameters = listed(kCalciumControlParameters),
             .presets = {{"albers", "as used by Albers et al. (2013)"},
                         {"shouval2002", "with the original's delay", "bap_delay=2"},
                         {"printed", "with the conductance that they print; always potentiates",
                          "g_nmda=-0.02"}}}};
  rule.dynamics = {stepped<Shouval>()};
  rule.judged_after_s = 5;
  return with_calcium_control(std::move(rule));
}

}  // namespace hebbline::HEBBLINE_ISA::shouval
