#include "rules/equations/system.hpp"

#include <algorithm>

namespace hebbline::equations {

Variables Variable::flow_reads() const {
  Variables found = slope->reads;
  for (const Assignment& each : noise) found |= each.value->reads;
  return found;
}

Variables Variable::jump_reads() const {
  Variables found = 0;
  for (const Term& each : after) found |= each->reads;
  return found;
}

bool System::is_random() const {
  const auto has_some = [](const std::vector<RandomTerm>& each) { return !each.empty(); };
  return !noises.empty() || has_some(start_draws) ||
         std::any_of(draws.begin(), draws.end(), has_some);
}

Variables System::moving() const {
  Variables found = 0;
  for (const Variable& variable : variables) {
    if (!variable.slope.is_nothing()) found |= variable.bit();
  }
  return found;
}

bool System::is_exact(const Variable& variable) const {
  return (variable.slope->reads & moving() & ~variable.bit()) == 0 &&
         dw.graph->is_linear(variable.slope, variable.value);
}

Variables System::feeding(Variables found, bool at_spikes) const {
  for (Variables before = 0; before != found;) {
    before = found;
    for (const Variable& variable : variables) {
      if ((found & variable.bit()) == 0) continue;
      found |= variable.flow_reads();
      if (at_spikes) found |= variable.jump_reads();
    }
  }
  return found;
}

Term System::time_constant(const Variable& variable) const {
  std::vector<Assignment> starts;
  starts.reserve(variables.size());
  for (const Variable& each : variables) starts.push_back({each.value, each.start});
  Graph& graph = *dw.graph;
  return finite_or_zero(-1 /
                        graph.substitute(graph.derivative(variable.slope, variable.value), starts));
}

}  // namespace hebbline::equations
