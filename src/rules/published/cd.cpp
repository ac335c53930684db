#include "rules/kit/exact.hpp"
#include "rules/kit/weight.hpp"
#include "rules/published/albers2013.hpp"

namespace hebbline::HEBBLINE_ISA::cd {
namespace {

constexpr std::string_view kEquations = R"(y_pre, y_post decay with tau_pre, tau_post
u_pre, u_post start at 1 and relax to 1 with tau_rec_pre, tau_rec_post
q starts at q_min and relaxes to it with tau_q
between spikes:  dw' = -c_w y_pre y_post / tau_post
pre spike:       y_pre += u_pre;  u_pre *= 1 - c_pre
post spike:      dw += c_w y_pre q u_post;  y_post += u_post;  u_post *= 1 - c_post
                 if y_pre > theta_q:  q += c_q)";

constexpr auto kParameters =
    joined(std::to_array<Parameter>({
               {"tau_pre", 14, "ms", kPositive, "decay of the presynaptic trace", {1, 200}},
               {"tau_post", 42, "ms", kPositive, "decay of the postsynaptic trace", {1, 200}},
               {"tau_rec_pre", 94, "ms", kPositive, "presynaptic recovery", {1, 3000, kFree}},
               {"c_pre", 0.7, "", kFraction, "presynaptic adaptation per spike", {0, 1, kFree}},
               {"tau_rec_post", 1, "ms", kPositive, "postsynaptic recovery", {1, 3000, kFree}},
               {"c_post", 0, "", kFraction, "postsynaptic adaptation per spike", {0, 1, kFree}},
               {"q_min", 0.25, "", kAnyNumber, "activation at rest", {0, 5}},
               {"tau_q", 46, "ms", kPositive, "decay of the activation", {1, 3000, kFree}},
               {"c_q", 1.93, "", kAnyNumber, "activation per postsynaptic spike", {0, 10, kFree}},
               // All negative thresholds act alike, so a fit needs only a strip of them.
               {"theta_q", -1, "", kAnyNumber, "y_pre needed for activation", {-0.1, 0.2, kFree}},
               {"c_w", 0.03, "", kAnyNumber, "learning rate", {0.001, 0.1, kFree}},
           }),
           kBoundParameters);

template <class Real, class Weight>
struct ContributionDynamics {
  Given<Real, kParameters> p;
  Weight w{p};
  Real y_pre = 0, y_post = 0;
  // u and q are held as distances from rest, which makes each a plain decay.
  Real spent_pre = 0, spent_post = 0, q_extra = 0;
  Real depression = p["c_w"] * p["tau_pre"] / (p["tau_pre"] + p["tau_post"]);

  [[nodiscard]] auto time_constants() const {
    return std::array{p["tau_pre"], p["tau_post"], p["tau_rec_pre"], p["tau_rec_post"], p["tau_q"]};
  }

  HEBBLINE_INLINE void elapse(const Real& /*gap*/, const std::array<Real, 5>& decay) {
    const Real overlap = y_pre * y_post;
    y_pre *= decay[0];
    y_post *= decay[1];
    spent_pre *= decay[2];
    spent_post *= decay[3];
    q_extra *= decay[4];
    w.drift(depression * (y_pre * y_post - overlap));
  }

  HEBBLINE_INLINE void pre(const Mask<Real>& spike, const Real& size) {
    const Real u_pre = 1 - spent_pre;
    where(spike, y_pre) += size * u_pre;
    where(spike, spent_pre) += p["c_pre"] * u_pre;
  }

  HEBBLINE_INLINE void post(const Mask<Real>& spike) {
    const Real u_post = 1 - spent_post;
    w.jump(spike, p["c_w"] * y_pre * (p["q_min"] + q_extra) * u_post);
    where(spike, y_post) += u_post;
    where(spike, spent_post) += p["c_post"] * u_post;
    where(spike & (y_pre > p["theta_q"]), q_extra) += p["c_q"];
  }

  [[nodiscard]] Real weight() const { return w.dw; }
  [[nodiscard]] auto observables() const {
    return std::array{y_pre, y_post, 1 - spent_pre, 1 - spent_post, p["q_min"] + q_extra};
  }

  [[nodiscard]] auto traces() const {
    return std::array{y_pre, y_post, spent_pre, spent_post, q_extra};
  }
  [[nodiscard]] auto totals() const requires Weight::kIsSum { return std::array{w.dw}; }
  void repeat(const std::array<Real, 1>& change, const Real& times) { w.dw += change[0] * times; }
};

template <class Real>
using UnboundedCd = ContributionDynamics<Real, Unbounded<Real>>;
template <class Real>
using BoundedCd = ContributionDynamics<Real, Bounded<Real>>;

}  // namespace

Rule rule() {
  Rule rule{{.name = "cd",
             .title = "Contribution dynamics: STDP with adapting and activating spikes",
             .citation = kAlbers2013,
             .equations = kEquations,
             .parameters = listed(kParameters),
             .presets = {{"vc5", "visual cortex, layer 5"},
                         {"hc", "hippocampal culture",
                          "tau_pre=17 tau_post=34 tau_rec_pre=3000 c_pre=0.2 tau_rec_post=10 "
                          "c_post=0.9 q_min=1 tau_q=20 c_q=3 c_w=0.009"},
                         {"sc23", "somatosensory cortex, layer 2/3",
                          "tau_rec_pre=600 tau_rec_post=20 c_post=1 tau_q=500 c_q=8.5 theta_q=0.1 "
                          "c_w=0.018"},
                         {"vc23", "visual cortex, layer 2/3",
                          "tau_rec_pre=600 tau_rec_post=300 c_post=0.9 q_min=1 tau_q=300 c_q=6.6 "
                          "theta_q=0.1 c_w=0.033"}},
             .check = check_bounds}};
  rule.observables = {{"y_pre"}, {"y_post"}, {"u_pre"}, {"u_post"}, {"activation"}};
  rule.dynamics = {exact<UnboundedCd>(), exact<BoundedCd>()};
  rule.depresses = [](const Values& values) { return values["c_pre"] > 0; };
  rule.saturates = has_bounds;
  rule.learning_rates = "c_w";
  rule.choose_dynamics = choose_by_bounds;
  rule.timing = differential_hebbian_timing;
  return rule;
}

}  // namespace hebbline::HEBBLINE_ISA::cd
