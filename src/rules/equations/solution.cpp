#include "rules/equations/solution.hpp"

#include <cmath>

#include "rules/equations/enclosure.hpp"
#include "rules/kit/cash_karp.hpp"

namespace hebbline::equations {
namespace {

using cash_karp::kStages;

/// An error of some share of a variable's size is taken to cost this many times that in dw.
constexpr double kAmplification = 10;
/// Steps of up to so many time constants are stable, and still bring a variable nearer to rest.
constexpr double kStableSpan = 2.5;
/// A step this short is accepted, so that a jump cannot stop time.
constexpr double kShortestMs = 1e-9;

/// Steps with noise are the root of `accuracy` times the fastest time constant, or times this.
constexpr double kLongestNoisyMs = 100;

/// A variable that is not solved exactly.
struct Integrated {
  const Variable* variable;
  Term peak;
  Term slope;
  /// How fast it pulls itself back, now.
  Term pull;
  /// Where the step is far longer than that takes.
  Term is_resting = {};
  Term length_ms = {};
  std::array<Term, kStages> slopes = {};
  /// At the end of the step.
  Term next = {};
};

class StepMaker {
 public:
  StepMaker(const System& system, const Term& accuracy, const Term& tolerance)
      : system_(system), graph_(*tolerance.graph), accuracy_(accuracy), tolerance_(tolerance) {
    fastest_ms_ = graph_.number(kLarge);
    for (const Variable& variable : system.variables) {
      step_.peaks.push_back(graph_.nothing());
      if (variable.slope.is_nothing()) continue;
      const Term tau = system.time_constant(variable);
      fastest_ms_ = choose(tau > 0, smaller(fastest_ms_, tau), fastest_ms_);
      if (system.is_exact(variable)) {
        exact_.push_back(&variable);
        continue;
      }
      const Term slope = graph_.without_divisions(variable.slope);
      step_.peaks.back() = graph_.changing_slot();
      integrated_.push_back({&variable, step_.peaks.back(), slope,
                             finite_or_zero(-graph_.derivative(slope, variable.value))});
    }
    add_mutual_pulls();
    step_.opening_ms = larger(smaller(0.5 * fastest_ms_, 10), 1e-6);
    step_.since_event = {since_spike_ms_, spent_};
  }

  Step make(const Term& limit_ms) && {
    choose_length(limit_ms);
    for (std::size_t stage = 0; stage < kStages; ++stage) take_stage(stage);
    std::vector<Assignment> ends = exact_at(1);
    for (Integrated& each : integrated_) {
      each.next = each.variable->value + each.length_ms * combined(each, cash_karp::kWeights);
      ends.push_back({each.variable->value, each.next});
    }
    ends.insert(ends.end(), held_.begin(), held_.end());
    samples_.push_back(std::move(ends));

    Encloser encloser = enclose_variables();
    Term error = graph_.nothing();
    Term doubt = graph_.nothing();
    for (const Integrated& each : integrated_) {
      Term unseen = encloser.of(each.slope).unseen;
      if (!unseen.is_nothing()) unseen = least(unseen, 1e100);
      const Term steepest = steepest_of(each);
      const Term cost = each.length_ms * effect_of(each, steepest + unseen);
      error = error + cost * estimate_of(each, steepest);
      doubt = doubt + cost * unseen;
      step_.changes.push_back({each.variable->value, each.next + jitter_of(*each.variable)});
      step_.changes.push_back({each.peak, larger(each.peak, magnitude(each.next))});
    }
    for (const Variable* each : exact_) {
      step_.changes.push_back({each->value, relaxed(*each, h_) + jitter_of(*each)});
    }
    step_.changes.push_back({since_spike_ms_, since_spike_ms_ + h_});
    // A rhythm crosses its threshold without end, so each doubt makes the next ones dearer.
    if (!doubt.is_nothing()) {
      step_.changes.push_back({spent_, spent_ + least(doubt * (1 / tolerance_), 1)});
    }
    step_.length_ms = h_;
    step_.error =
        choose(h_ > kShortestMs, error + doubt * (0.3 + 0.1 * spent_ * spent_), 0 * error);
    return std::move(step_);
  }

 private:
  /// Two variables that drive each other are stiffer than either is alone.
  void add_mutual_pulls() {
    for (Integrated& each : integrated_) {
      for (const Integrated& other : integrated_) {
        if (&other == &each || (each.slope->reads & other.variable->bit()) == 0) continue;
        const Term loop = graph_.derivative(each.slope, other.variable->value) *
                          graph_.derivative(other.slope, each.variable->value);
        if (loop.is_nothing()) continue;
        each.pull = each.pull + finite_or_zero(apply(Op::sqrt, magnitude(loop)));
      }
    }
  }

  /// What an error of 1 in a variable costs in dw. That is known for a weight which nothing else
  /// reads. Other variables may be in any unit, so their errors count against their own size.
  Term effect_of(const Integrated& each, const Term& steepest) {
    const Variable& variable = *each.variable;
    bool is_read = false;
    for (const Variable& other : system_.variables) {
      const Variables reads = other.flow_reads() | other.jump_reads();
      is_read = is_read || (&other != &variable && (reads & variable.bit()) != 0);
    }
    const Term direct = graph_.derivative(system_.dw, variable.value);
    if (!is_read && !direct.is_nothing() && direct->is_fixed &&
        graph_.is_linear(system_.dw, variable.value)) {
      return magnitude(direct) / larger(magnitude(direct * variable.value), 1);
    }
    const Term size = larger(least(each.peak, finest_level(variable)), magnitude(variable.value));
    return kAmplification / larger(size, steepest * smaller(fastest_ms_, 1) + 1e-30);
  }

  /// A threshold far below a variable's peak needs it to be right down there too.
  Term finest_level(const Variable& variable) {
    Term finest = graph_.number(kInfinity);
    for (const Term& term : switches_) {
      if (term->op != Op::less && term->op != Op::less_equal) continue;
      const Term gap = term.operand(0) - term.operand(1);
      if (gap->reads != variable.bit() || !graph_.is_linear(gap, variable.value)) continue;
      const Assignment zero{variable.value, graph_.nothing()};
      const Term level =
          graph_.substitute(gap, {&zero, 1}) / graph_.derivative(gap, variable.value);
      finest = choose(finite_or_zero(level), least(10 * magnitude(level), finest), finest);
    }
    return finest;
  }

  /// For a comparison that is linear in one exact variable, the time until it flips, or infinity.
  std::optional<Term> time_to_flip(const Term& comparison) {
    if (comparison->op != Op::less && comparison->op != Op::less_equal) return std::nullopt;
    const Term gap = comparison.operand(0) - comparison.operand(1);
    for (const Variable* each : exact_) {
      if ((gap->reads & system_.moving()) != each->bit() || !graph_.is_linear(gap, each->value))
        continue;
      const Term at_this_speed = -gap / (graph_.derivative(gap, each->value) * each->slope);
      const Term z = rate_of(*each) * at_this_speed;
      const Term time = finite_or_zero(
          at_this_speed * choose(magnitude(z) < 1e-6, 1 - 0.5 * z, apply(Op::log, 1 + z) / z));
      // What is a rounding error away has flipped already.
      const Term rounding = 1e-13 * (magnitude(comparison.operand(0)) +
                                     magnitude(graph_.derivative(gap, each->value) * each->value));
      return choose((time > 0) * finite_or_zero(magnitude(gap) > rounding), time, kInfinity);
    }
    return std::nullopt;
  }

  void choose_length(const Term& limit_ms) {
    // Steps at most double after a spike, so none leaps over what the spike set off.
    Term opening_ms = step_.opening_ms;
    for (const Variable* each : exact_) {
      const Term rate = rate_of(*each);
      if (!rate->is_fixed) opening_ms = least(0.5 / magnitude(rate), opening_ms);
    }
    Term h = smaller(limit_ms, larger(since_spike_ms_, opening_ms));
    std::vector<Term> slopes;
    for (const Integrated& each : integrated_) slopes.push_back(each.slope);
    for (const Variable& variable : system_.variables) {
      for (const Assignment& noise : variable.noise) slopes.push_back(noise.value);
    }
    for (const Term& term : graph_.cone(slopes)) {
      if (term->is_switch() && (term->reads & system_.moving()) != 0) switches_.push_back(term);
    }
    for (const Integrated& each : integrated_) {
      const Term steepness = magnitude(each.slope);
      // Variables that drive each other may all be near their own rest, and still drift together.
      const Variables own = each.variable->bit();
      const bool is_in_loop = (system_.feeding(each.slope->reads & ~own, false) & own) != 0;
      const Term at_rest = is_in_loop ? graph_.number(2e-14) : larger(tolerance_ / 30, 2e-14);
      const Term is_settling = steepness * effect_of(each, steepness) > each.pull * at_rest;
      h = choose(finite_or_zero(is_settling * (h * each.pull > kStableSpan)),
                 kStableSpan / each.pull, h);
    }
    std::vector<Term> timed;
    for (const Term& term : switches_) {
      const std::optional<Term> time = time_to_flip(term);
      if (time) h = smaller(h, *time);
      if (time) timed.push_back(term);
    }
    h_ = apply(Op::copy, shortened_for_noise(h, timed));

    // These do not flip within the step, though rounding may flip them at its ends.
    const std::vector<Assignment> midway = exact_at(0.5);
    for (const Term& term : timed) held_.push_back({term, graph_.substitute(term, midway)});
    // A variable at rest is slowed to one time constant a step, which keeps any step stable.
    for (Integrated& each : integrated_) {
      each.is_resting = h_ * each.pull > 1.01 * kStableSpan;
      each.length_ms = choose(each.is_resting, 1 / each.pull, h_);
    }
  }

  /// Noise needs short steps, unless timed switches keep it off throughout a step of h.
  Term shortened_for_noise(const Term& h, std::span<const Term> timed) {
    std::vector<Assignment> midway, held, constant;
    for (const Variable* each : exact_) midway.push_back({each->value, relaxed(*each, 0.5 * h)});
    for (const Term& term : timed) {
      held.push_back({term, graph_.substitute(term, midway)});
      constant.push_back({term, graph_.number(1)});
    }
    Term strength = graph_.nothing();
    for (const Variable& variable : system_.variables) {
      for (const auto& [noise, gain] : variable.noise) {
        const Variables others = system_.moving() & ~variable.bit();
        const bool may_grow = (graph_.substitute(gain, constant)->reads & others) != 0;
        strength =
            strength + (may_grow ? graph_.number(1) : magnitude(graph_.substitute(gain, held)));
      }
    }
    if (strength.is_nothing()) return h;
    const Term short_ms = apply(Op::sqrt, accuracy_) * smaller(fastest_ms_, kLongestNoisyMs);
    return choose(strength, smaller(h, short_ms), h);
  }

  Term jitter_of(const Variable& variable) {
    return graph_.substitute(jitter(variable, h_), held_);
  }

  std::vector<Assignment> exact_at(double share) {
    std::vector<Assignment> values;
    if (share == 0) return values;
    for (const Variable* each : exact_) {
      if (only_decays(*each)) {
        const Term decay = apply(Op::exp, rate_of(*each) / 40 * h_);
        values.push_back({each->value, each->value * power(decay, std::round(40 * share))});
      } else {
        values.push_back({each->value, relaxed(*each, share * h_)});
      }
    }
    return values;
  }

  Term combined(const Integrated& each, std::span<const double> weights) {
    Term sum = graph_.nothing();
    for (std::size_t j = 0; j < weights.size(); ++j) {
      if (weights[j] != 0) sum = sum + weights[j] * each.slopes.at(j);
    }
    return sum;
  }

  void take_stage(std::size_t stage) {
    std::vector<Assignment> values = exact_at(cash_karp::kNodes.at(stage));
    values.insert(values.end(), held_.begin(), held_.end());
    for (const Integrated& each : integrated_) {
      const Term& x = each.variable->value;
      values.push_back({x, x + each.length_ms * combined(each, cash_karp::kMatrix.at(stage))});
    }
    for (Integrated& each : integrated_)
      each.slopes.at(stage) = graph_.substitute(each.slope, values);
    samples_.push_back(std::move(values));
  }

  /// An exact variable is monotone. Another stays within its stages and the control points of the
  /// cubic through its ends, or its own error rejects the step.
  Encloser enclose_variables() {
    const auto sampled = [this](const Term& term) {
      std::vector<Term> values;
      values.reserve(samples_.size());
      for (const auto& sample : samples_) values.push_back(graph_.substitute(term, sample));
      return values;
    };
    Encloser encloser(sampled);
    for (const auto& [term, value] : held_) encloser.assume(term, Enclosure::point(value));
    for (const auto& [x, end] : exact_at(1)) encloser.assume(x, {x, end});
    for (const Integrated& each : integrated_) {
      const Term& x = each.variable->value;
      const Term third = each.length_ms * (1. / 3);
      std::vector<Term> values = sampled(x);
      values.push_back(x + third * each.slopes[0]);
      values.push_back(each.next - third * each.slopes[cash_karp::kLastNode]);
      encloser.assume(x, Enclosure::hull(values));
    }
    return encloser;
  }

  static Term steepest_of(const Integrated& each) {
    Term steepest = magnitude(each.slopes[0]);
    for (std::size_t j = 2; j < kStages; ++j) {
      steepest = larger(steepest, magnitude(each.slopes.at(j)));
    }
    return steepest;
  }

  /// The error in the mean slope that the stages themselves show.
  Term estimate_of(const Integrated& each, const Term& steepest) {
    // Across a steep sigmoid the estimate can vanish by chance, but hardly a rougher one too.
    const Term rough = combined(each, cash_karp::kRoughErrorWeights);
    const Term estimate = magnitude(combined(each, cash_karp::kErrorWeights)) +
                          0.5 * rough * (rough / (steepest + 1e-300));
    // Slope over pull is the distance from rest.
    return choose(each.is_resting, steepest, estimate);
  }

  const System& system_;
  Graph& graph_;
  Term accuracy_, tolerance_;
  Term since_spike_ms_ = graph_.changing_slot();
  /// The doubts that were accepted since then, in tolerances.
  Term spent_ = graph_.changing_slot();
  Term fastest_ms_;
  Term h_;
  std::vector<const Variable*> exact_;
  std::vector<Integrated> integrated_;
  std::vector<Term> switches_;
  /// Those whose flips end a step, with their values in it.
  std::vector<Assignment> held_;
  /// All values at each stage, and then at the end.
  std::vector<std::vector<Assignment>> samples_;
  Step step_;
};

}  // namespace

Term rate_of(const Variable& exact) {
  return exact.value.graph->derivative(exact.slope, exact.value);
}

Term at_zero(const Variable& exact) {
  Graph& graph = *exact.value.graph;
  const Assignment zero{exact.value, graph.nothing()};
  return graph.substitute(exact.slope, {&zero, 1});
}

bool only_decays(const Variable& exact) {
  return at_zero(exact).is_nothing() && rate_of(exact)->is_fixed;
}

Term relaxed(const Variable& exact, const Term& time_ms) {
  const Term& x = exact.value;
  const Term rate = rate_of(exact);
  if (rate.is_nothing()) return x + exact.slope * time_ms;
  if (only_decays(exact)) return x * apply(Op::exp, rate * time_ms);
  const Term span_ms =
      choose(is_zero(rate), time_ms, apply(Op::expm1, rate * time_ms) * (1 / rate));
  return x + (rate * x + at_zero(exact)) * span_ms;
}

Term jitter(const Variable& variable, const Term& time_ms) {
  Graph& graph = *time_ms.graph;
  if (variable.noise.empty()) return graph.nothing();
  // Exact for a linear pull and a constant strength.
  const Term rate = 2 * finite_or_zero(rate_of(variable));
  const Term spread =
      apply(Op::sqrt, choose(is_zero(rate), time_ms, apply(Op::expm1, rate * time_ms) / rate));
  Term sum = graph.nothing();
  for (const auto& [draw, gain] : variable.noise) {
    // The second term is Milstein's, in Stratonovich's reading as in Brian2.
    const Term kick = spread * draw;
    sum = sum + gain * kick + 0.5 * gain * graph.derivative(gain, variable.value) * kick * kick;
  }
  return sum;
}

Step make_step(const System& system, const Term& limit_ms, const Term& accuracy,
               const Term& tolerance) {
  return StepMaker(system, accuracy, tolerance).make(limit_ms);
}

}  // namespace hebbline::equations
