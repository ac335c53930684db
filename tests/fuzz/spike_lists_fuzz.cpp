// JSON and printed lists, and through them the search for spikes that all named arrays share.
// fuzz-sources: src/readers/spikes/shared_spikes.cpp src/readers/spikes/labels.cpp
// fuzz-sources: src/readers/spikes/source.cpp

#include <array>
#include <cstdint>

#include "formats/arrays/literal.hpp"
#include "readers/spikes/variables.hpp"
#include "sound_recording.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace hebbline;
  static const std::array<ReadOptions, 5> kOptions{
      {{.time_unit = "s"},
       {.time_unit = "samples", .sample_rate_hz = 1000},
       {.time_unit = "s", .variable = "spikes,t"},
       {.time_unit = "s", .unit_column = "i"},
       {.time_unit = "samples", .sample_rate_hz = 1000, .layout = "raster"}}};
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  static_cast<void>(arrays::starts_like_literal(text));
  return expect_sound_recording([&] {
    return spikes::read_variables(arrays::parse_literal(text, "fuzz"),
                                  {"", kOptions[size % kOptions.size()]});
  });
}
