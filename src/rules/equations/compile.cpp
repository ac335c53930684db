#include "rules/equations/compile.hpp"

#include <algorithm>
#include <numbers>
#include <set>

#include "rules/equations/assembler.hpp"
#include "rules/equations/settling.hpp"
#include "rules/equations/solution.hpp"

namespace hebbline::equations {
namespace {

using Assignments = std::vector<Assignment>;

/// A variable that only dw reads, and that every update maps to a x + b. Once all the others repeat
/// from one period to the next, each period is the same such map, and any number of them has a
/// closed form.
struct Total {
  Term value;
  /// The product of the a since the last attempt to skip; nothing if they are all 1.
  Term gain;
};

std::vector<Draw> draws_of(std::span<const RandomTerm> terms) {
  std::vector<Draw> draws;
  for (const RandomTerm& term : terms) draws.push_back({term.slot.slot(), term.is_normal});
  return draws;
}

class Compiler {
 public:
  explicit Compiler(const System& system) : system_(system), graph_(*system.dw.graph) {}

  Code compile() && {
    code_.accuracy = accuracy_.slot();
    code_.tolerance = tolerance_.slot();
    code_.site_mv = system_.site_mv.slot();
    code_.span = span_.slot();
    code_.voltages = system_.voltages;
    code_.is_random = system_.is_random();
    code_.is_stepped = needs_steps();
    for (const Variable& variable : system_.variables) {
      begin_.push_back({variable.value, variable.start});
      for (const Event event : kEvents) {
        handlers_.at(event).push_back({variable.value, variable.after.at(event)});
      }
      const bool is_voltage = variable.is_input && variable.name != kClockName;
      code_.needs_voltage |= is_voltage && matters(variable) && !system_.reads_in_cell;
      if (is_total(variable)) add_total(variable);
    }
    if (code_.is_stepped) {
      take_steps();
    } else {
      solve_exactly();
    }
    for (Assignments& changes : handlers_) follow_gains(changes);
    follow_gains(elapse_);
    const Term has_skipped = skip_repeats();
    assemble(has_skipped);
    return std::move(code_);
  }

 private:
  [[nodiscard]] bool matters(const Variable& variable) const {
    return (live_ & variable.bit()) != 0;
  }

  [[nodiscard]] bool needs_steps() const {
    std::set<std::uint32_t> noises;
    for (const Variable& variable : system_.variables) {
      if (!system_.is_exact(variable)) return true;
      for (const auto& [noise, gain] : variable.noise) {
        if ((gain->reads & system_.moving()) != 0 || !noises.insert(noise.id).second) return true;
      }
    }
    return system_.voltages[0] || system_.voltages[1];
  }

  bool is_total(const Variable& variable) {
    if (code_.is_random) return false;
    for (const Variable& other : system_.variables) {
      std::vector<Term> updates(other.after.begin(), other.after.end());
      updates.push_back(other.slope);
      for (const Term& update : updates) {
        if (!matters(other) || (update->reads & variable.bit()) == 0) continue;
        if (&other != &variable || !graph_.is_linear(update, variable.value)) return false;
      }
    }
    return matters(variable);
  }

  Term kept_slot(double start) {
    begin_.push_back({graph_.changing_slot(), graph_.number(start)});
    return begin_.back().target;
  }

  void add_total(const Variable& variable) {
    const auto keeps = [&](const Term& after) {
      return graph_.derivative(after, variable.value).is(graph_.number(1));
    };
    const bool is_sum = std::all_of(variable.after.begin(), variable.after.end(), keeps) &&
                        (variable.slope->reads & variable.bit()) == 0;
    totals_.emplace(variable.value.id,
                    Total{variable.value, is_sum ? graph_.nothing() : kept_slot(1)});
  }

  [[nodiscard]] Term gain_of(const Term& value) const {
    return totals_.contains(value.id) ? totals_.at(value.id).gain : graph_.nothing();
  }

  void follow_gains(Assignments& changes) {
    for (const auto& [target, value] : Assignments(changes)) {
      const Term gain = gain_of(target);
      if (!gain.is_nothing()) changes.push_back({gain, gain * graph_.derivative(value, target)});
    }
  }

  void take_steps() {
    Step step = make_step(system_, span_, accuracy_, tolerance_);
    elapse_ = std::move(step.changes);
    elapse_outputs_ = {step.length_ms, step.error};
    opening_ms_ = step.opening_ms;
    peaks_ = std::move(step.peaks);
    for (const Term& counter : step.since_event) {
      begin_.push_back({counter, graph_.nothing()});
      for (Assignments& changes : handlers_) changes.push_back({counter, graph_.nothing()});
    }
    for (const Term& peak : peaks_) {
      if (!peak.is_nothing()) begin_.push_back({peak, graph_.nothing()});
    }
  }

  void solve_exactly() {
    for (const Variable& variable : system_.variables) {
      if (variable.slope.is_nothing()) continue;
      if (!only_decays(variable) || !variable.noise.empty()) {
        elapse_.push_back({variable.value, relaxed(variable, span_) + jitter(variable, span_)});
        continue;
      }
      std::vector<Slot>& decaying = decays_[(rate_of(variable) * std::numbers::log2e).id];
      decaying.push_back(variable.value.slot());
      if (const Term gain = gain_of(variable.value); !gain.is_nothing())
        decaying.push_back(gain.slot());
    }
  }

  /// The value at the previous attempt to skip; NaN at the first.
  Term remembered(const Term& value) {
    const Term before = kept_slot(kMissing);
    skip_.push_back({before, value});
    return before;
  }

  /// Skips if the other variables, drifting on as in the last period, would change by a share that
  /// is negligible. Returns whether it does.
  Term skip_repeats() {
    const Term& times = span_;
    if (code_.is_random) return graph_.number(0);
    Term moved = graph_.number(0);
    for (std::size_t k = 0; k < system_.variables.size(); ++k) {
      const Term& x = system_.variables[k].value;
      if (!matters(system_.variables[k]) || totals_.contains(x.id)) continue;
      const Term size = peaks_.empty() ? magnitude(x) : larger(magnitude(x), peaks_[k]);
      moved = moved + magnitude(x - remembered(x)) / (size + 1e-300);
    }
    Term settled = moved * times < (code_.is_stepped ? 0.02 * accuracy_ : graph_.number(1e-12));
    Assignments skipped;
    for (const auto& [id, total] : totals_) {
      Term periods = times;
      if (!total.gain.is_nothing()) {
        const Term rate = apply(Op::log, total.gain);
        periods = choose(is_zero(rate), times,
                         total.gain * apply(Op::expm1, times * rate) / apply(Op::expm1, rate));
        skip_.push_back({total.gain, graph_.number(1)});
      }
      const Term change = (total.value - remembered(total.value)) * periods;
      settled = settled * (magnitude(change) < kInfinity);
      skipped.push_back({total.value, total.value + change});
    }
    settled = finite_or_zero(settled);
    for (const auto& [x, next] : skipped) skip_.push_back({x, choose(settled, next, x)});
    return settled;
  }

  void assemble(const Term& has_skipped) {
    Assembler assembler(graph_, system_.parameters.size());
    code_.begin = assembler.program(begin_, {&opening_ms_, 1});
    code_.begin.draws = draws_of(system_.start_draws);
    for (const Event event : kEvents) {
      code_.handlers.at(event) = assembler.program(handlers_.at(event));
      code_.handlers.at(event).draws = draws_of(system_.draws.at(event));
    }
    for (const Assignment& change : handlers_[on_pre]) {
      for (const Term& term : graph_.cone(change.value)) {
        if (term.is(system_.size)) code_.size = term.slot();
      }
    }
    code_.elapse = assembler.program(elapse_, elapse_outputs_);
    for (const Named& noise : system_.noises)
      code_.elapse.draws.push_back({noise.value.slot(), true});
    if (!system_.tail_ms && (system_.dw->reads & system_.moving()) != 0 && !is_shaken(system_)) {
      const Outlook outlook = outlook_of(system_, span_);
      code_.outlook = assembler.program({}, std::array{outlook.change, outlook.forgetting});
    }
    for (const auto& [rate, slots] : decays_)
      code_.decays.push_back({assembler.fixed({&graph_, rate}), slots});
    code_.skip = assembler.program(skip_, {&has_skipped, 1});
    code_.weight = assembler.program({}, {&system_.dw, 1});
    std::vector<Term> observed;
    observed.reserve(system_.observables.size());
    for (const Named& observable : system_.observables) observed.push_back(observable.value);
    code_.observe = assembler.program({}, observed);
    code_.frame = assembler.frame();
  }

  const System& system_;
  Graph& graph_;
  Variables live_ = system_.feeding(system_.dw->reads, true);
  Term accuracy_ = graph_.fixed_slot(), tolerance_ = graph_.fixed_slot();
  Term span_ = graph_.changing_slot();
  Term opening_ms_ = graph_.nothing();
  Assignments begin_, elapse_, skip_;
  ByEvent<Assignments> handlers_;
  std::vector<Term> elapse_outputs_, peaks_;
  // By the node of the variable, and of the rate.
  std::map<std::uint32_t, Total> totals_;
  std::map<std::uint32_t, std::vector<Slot>> decays_;
  Code code_;
};

}  // namespace

Code compile(const System& system) { return Compiler(system).compile(); }

}  // namespace hebbline::equations
