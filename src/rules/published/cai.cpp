#include "rules/kit/release.hpp"
#include "rules/published/calcium_control.hpp"

namespace hebbline::HEBBLINE_ISA::cai {
namespace {

constexpr std::string_view kEquations =
    R"(A reconstruction from a description in words, not the published model.
It is the rule shouval, with spikes of a varying size a.
x, u start at 1 and relax to 1 with tau_rec_pre, tau_rec_post; p relaxes to p_rel with tau_fac
pre spike:   R = x p;  a = R/p_rel;  x -= R;  p += c_fac (1 - p)
post spike:  a = u;  u *= 1 - c_post
with n_sites > 0, x is the filled share of that many sites, which refill and release at random)";

constexpr auto kParameters =
    joined(kCalciumControlParameters,
           std::to_array<Parameter>({
               {"p_rel", 0.3, "", kPositiveFraction, "release probability at rest", {0.05, 1}},
               {"tau_rec_pre", 141, "ms", kPositive, "recovery of vesicles", {10, 2000}},
               {"c_fac", 0, "", kFraction, "facilitation per spike", {0, 1}},
               {"tau_fac", 100, "ms", kPositive, "decay of facilitation", {10, 2000}},
               {"c_post", 0.5, "", kFraction, "postsynaptic adaptation per spike", {0, 1}},
               {"tau_rec_post", 55, "ms", kPositive, "postsynaptic recovery", {5, 1000}},
               whole("n_sites", 0, {0, kMostSites}, "release sites; 0 releases the mean"),
           }));

template <class Real>
struct Cai : SteppedCalciumControl<Real, kParameters> {
  using Base = SteppedCalciumControl<Real, kParameters>;
  using Base::p;
  // These matter only at spikes, and are brought up to date there.
  Real x = 1, p_release = p["p_rel"], since_pre_ms = 0;
  Real u = 1, since_post_ms = 0;
  ReleaseSites<Real> vesicles{p["n_sites"]};

  explicit Cai(const Given<Real, kParameters>& given) : Base{given} {}

  void begin(const Start& start) {
    Base::begin(start);
    vesicles.begin(start);
    where(p["n_sites"] > 0, this->accuracy) = 0;
  }

  Real step(const Real& limit) {
    const Real h = Base::step(limit);
    since_pre_ms += h;
    since_post_ms += h;
    return h;
  }

  void pre(const Mask<Real>& spike, const Real& size) {
    const Real gap = select(spike, since_pre_ms, Real(0));
    relax(x, 1, exp(-gap / p["tau_rec_pre"]));
    relax(p_release, p["p_rel"], exp(-gap / p["tau_fac"]));
    Real released = x * p_release;
    where(spike, x) -= released;
    if (const Mask<Real> by_chance = spike & (p["n_sites"] > 0); any(by_chance)) {
      const Real count = vesicles.refill_and_try(by_chance, gap / p["tau_rec_pre"], p_release);
      vesicles.filled -= count;
      where(by_chance, released) = count / p["n_sites"];
    }
    Base::pre(spike, size * released / p["p_rel"]);
    where(spike, p_release) += p["c_fac"] * (1 - p_release);
    where(spike, since_pre_ms) = 0;
  }

  void post(const Mask<Real>& spike) {
    relax(u, 1, exp(-select(spike, since_post_ms, Real(0)) / p["tau_rec_post"]));
    Base::post(spike, u);
    where(spike, u) *= 1 - p["c_post"];
    where(spike, since_post_ms) = 0;
  }

  [[nodiscard]] auto traces() const {
    const auto [ef, es, bf, bs, nf, ns, ca] = Base::traces();
    const Real per_release = this->flow.decaying_effect[5] / p["p_rel"];
    const Real per_height = this->flow.decaying_effect[3] * abs(p["a_bap"]);
    return std::array{
        ef, es, bf, bs, nf, ns, ca, x * per_release, p_release * per_release, u * per_height};
  }
};

}  // namespace

Rule rule() {
  Rule rule{{.name = "cai",
             .title = "Calcium control with adapting spikes (a reconstruction)",
             .citation = "After Cai et al. (2007) J Neurophysiol 97:375, as described by Albers, "
                         "Schmiedt & Pawelzik (2013) Front Comput Neurosci 7:170",
             .equations = kEquations,
             .parameters = listed(kParameters),
             .presets = {{"reconstruction", "values not verified against the 2007 paper"}}}};
  rule.dynamics = {stepped<Cai>()};
  rule.is_random = [](const Values& values) { return values["n_sites"] > 0; };
  rule.depresses = [](const Values&) { return true; };
  rule.judged_after_s = 10;
  rule.caveat = "reconstruction";
  return with_calcium_control(std::move(rule));
}

}  // namespace hebbline::HEBBLINE_ISA::cai
