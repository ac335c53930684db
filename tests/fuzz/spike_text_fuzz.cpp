// Any text is either refused as bad input, or read as ascending, finite times.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "hebbline/error.hpp"
#include "readers/spikes/layout.hpp"
#include "readers/spikes/text.hpp"
#include "readers/spikes/trains.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace hebbline;
  static const std::array<ReadOptions, 8> kOptions{{{},
                                                    {.time_unit = "ms"},
                                                    {.time_unit = "s", .layout = "train"},
                                                    {.time_unit = "s", .layout = "events"},
                                                    {.time_unit = "s", .layout = "columns"},
                                                    {.time_unit = "s", .layout = "rows"},
                                                    {.time_unit = "s", .time_column = "2"},
                                                    {.time_unit = "s", .unit_column = "1,3"}}};
  try {
    TextTable table({data, data + size}, "fuzz", spikes::is_spike_heading);
    Recording recording = spikes::read_table(table, kOptions[size % kOptions.size()]);
    spikes::finish(recording, "fuzz");
    for (const Unit& unit : recording.units) {
      const auto& times = unit.times_ms;
      if (!std::all_of(times.begin(), times.end(), [](double t) { return std::isfinite(t); }) ||
          !std::is_sorted(times.begin(), times.end()) || unit.id.empty()) {
        std::abort();
      }
    }
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
