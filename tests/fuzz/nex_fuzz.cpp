// NeuroExplorer's files.
// fuzz-sources: src/readers/spikes/shared_spikes.cpp

#include <cstdint>

#include "readers/spikes/nex.hpp"
#include "sound_recording.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return expect_sound_recording([&] {
    return hebbline::spikes::parse_nex({reinterpret_cast<const char*>(data), size}, "fuzz", {});
  });
}
