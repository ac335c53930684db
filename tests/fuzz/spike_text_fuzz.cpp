// Any text is either refused as bad input, or read as ascending, finite times.
// fuzz-sources: src/readers/spikes/shared_spikes.cpp src/readers/spikes/labels.cpp

#include <array>
#include <cstdint>

#include "readers/spikes/headings.hpp"
#include "readers/spikes/text.hpp"
#include "sound_recording.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace hebbline;
  static const std::array<ReadOptions, 9> kOptions{{{},
                                                    {.time_unit = "ms", .layout = "raster"},
                                                    {.time_unit = "ms"},
                                                    {.time_unit = "s", .layout = "train"},
                                                    {.time_unit = "s", .layout = "events"},
                                                    {.time_unit = "s", .layout = "columns"},
                                                    {.time_unit = "s", .layout = "rows"},
                                                    {.time_unit = "s", .time_column = "2"},
                                                    {.time_unit = "s", .unit_column = "1,3"}}};
  return expect_sound_recording([&] {
    TextTable table({data, data + size}, "fuzz", spikes::is_spike_heading);
    return spikes::read_table(table, kOptions[size % kOptions.size()]);
  });
}
