#include "rules/equations/settling.hpp"

#include <algorithm>

#include "core/limits.hpp"
#include "rules/equations/enclosure.hpp"
#include "rules/equations/solution.hpp"

namespace hebbline::equations {
namespace {

constexpr double kTimeConstantsInTail = 20;
/// A variable whose pull changes as it moves may go this many times as far as it now heads.
constexpr double kNonlinearReach = 30;

/// Encloses the whole future of the variables that move dw.
class Future {
 public:
  explicit Future(const System& system) : graph_(*system.dw.graph) {
    const Variables read = system.dw->reads;
    std::vector<const Variable*> waiting;
    Variables open = 0;
    for (const Variable& variable : system.variables) {
      const bool is_held = variable.is_input && variable.name != kClockName;
      if (variable.slope.is_nothing() || is_held ||
          (system.feeding(read, false) & variable.bit()) == 0)
        continue;
      if ((read & variable.bit()) != 0) {
        results_.push_back(&variable);
      } else {
        waiting.push_back(&variable);
        open |= variable.bit();
      }
    }
    while (std::erase_if(waiting, [&](const Variable* each) {
             if ((each->slope->reads & open & ~each->bit()) != 0) return false;
             enclose(*each);
             open &= ~each->bit();
             return true;
           }) != 0) {
    }
    // These drive each other, and may do anything.
    for (const Variable* each : waiting) {
      drives_.emplace_back(each->value,
                           Enclosure{graph_.number(-kLarge), graph_.number(kLarge), true});
      slowest_ms_ = graph_.number(kHorizonMs);
    }
  }

  [[nodiscard]] const std::vector<const Variable*>& results() const { return results_; }
  /// Of the drives; the horizon if one does not relax.
  [[nodiscard]] Term slowest_ms() const { return slowest_ms_; }

  [[nodiscard]] Enclosure of(const Term& term) const {
    Encloser encloser;
    for (const auto& [value, enclosure] : drives_) encloser.assume(value, enclosure);
    return encloser.of(term);
  }

 private:
  void enclose(const Variable& drive) {
    const Term& x = drive.value;
    const Term tau_ms = 1 / most(of(-rate_of(drive)).low(), 1 / kHorizonMs);
    const Term reach_ms = graph_.is_linear(drive.slope, x) ? tau_ms : kNonlinearReach * tau_ms;
    const Enclosure slope = of(drive.slope);
    drives_.emplace_back(
        x, Enclosure::hull(std::array{x, x + reach_ms * slope.a, x + reach_ms * slope.b}));
    slowest_ms_ = most(slowest_ms_, tau_ms);
  }

  Graph& graph_;
  std::vector<const Variable*> results_;
  std::vector<std::pair<Term, Enclosure>> drives_;
  Term slowest_ms_ = graph_.number(0);
};

}  // namespace

Term usual_tail_ms(const System& system) {
  const Variables drives = system.feeding(system.dw->reads, false) & ~system.dw->reads;
  Term slowest_ms = system.dw.graph->nothing();
  for (const Variable& variable : system.variables) {
    if ((drives & variable.bit()) == 0) continue;
    slowest_ms = larger(slowest_ms, system.time_constant(variable));
  }
  return smaller(kTimeConstantsInTail * slowest_ms, limits::kTimeMs);
}

bool is_shaken(const System& system) {
  const Variables drives = system.feeding(system.dw->reads, false);
  return std::any_of(system.variables.begin(), system.variables.end(), [&](const Variable& each) {
    return !each.noise.empty() && (drives & each.bit()) != 0;
  });
}

Outlook outlook_of(const System& system, const Term& lasted_ms) {
  const Future future(system);
  const Term drifting_ms = most(lasted_ms, 1000);
  const Term driven_ms = most(drifting_ms, kTimeConstantsInTail * future.slowest_ms());
  Encloser encloser;
  Term forgetting = system.dw.graph->number(0);
  for (const Variable* each : future.results()) {
    const Enclosure slope = future.of(each->slope);
    // One that heads for a level which the spikes have set is followed all the way.
    const bool consolidates = system.is_exact(*each) && !at_zero(*each)->is_fixed;
    const Term heading_ms = consolidates ? 1 / most(-rate_of(*each), 1 / kHorizonMs) : drifting_ms;
    const Term way = heading_ms * magnitude(each->slope) + driven_ms * slope.width();
    encloser.assume(each->value, {each->value - way, each->value + way, true});
    if (consolidates) continue;
    forgetting = most(magnitude(future.of(rate_of(*each)).nearest_zero()), forgetting);
  }
  return {encloser.of(system.dw).width(), forgetting};
}

}  // namespace hebbline::equations
