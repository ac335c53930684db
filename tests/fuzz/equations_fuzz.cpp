// Any text is either refused as bad input, or a rule whose result is the same in any lane.
// fuzz-sources: src/formats/document/document_toml.cpp src/rules/equations/read_system.cpp
// fuzz-sources: src/rules/equations/synapses_lanes.cpp

#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "hebbline/error.hpp"
#include "readers/rules/equation_file.hpp"

namespace {

using namespace hebbline;

double result_in(std::size_t lane, const RuleSetup& setup) {
  // Short gaps keep even a stiff rule from taking long.
  static Events events;
  for (std::size_t row = 0; row < 4; ++row) events.put(row, lane, 1e-6, row % 2 == 0, row > 0);
  events.rows[lane] = 4;
  const auto synapses = setup.dynamics->make(lane + 1);
  for (std::size_t each = 0; each <= lane; ++each) synapses->start(each, setup.start({}, 4));
  LaneRow row{};
  row.fill(3);
  for (int period = 0; period < 2; ++period) {
    synapses->play_all(events, only_lane(lane));
    synapses->skip_repeats(only_lane(lane), row, row);
  }
  std::vector<LaneRow> observed(setup.rule->observables.size());
  synapses->observe(only_lane(lane), observed);
  synapses->read_results(only_lane(lane), row);
  return row[lane];
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    const EquationRule made = equation_rule({data, data + size}, "fuzz.toml");
    const RuleSetup setup(*made.rule, Values(*made.rule));
    const double first = result_in(0, setup);
    const double other = result_in(5, setup);
    if (first != other && !(std::isnan(first) && std::isnan(other))) std::abort();
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
