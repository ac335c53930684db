// Any bytes are either refused as bad input, or an array whose every element can be read.

#include <cstdint>
#include <cstdlib>

#include "formats/npy/npy.hpp"
#include "hebbline/error.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    const hebbline::NpyArray array({data, data + size}, "fuzz");
    std::size_t count = 1;
    for (const std::size_t extent : array.shape()) count *= extent;
    if (count != array.size() || count > size) std::abort();
    for (std::size_t i = 0; i < count; ++i) static_cast<void>(array[i]);
  } catch (const hebbline::InputError&) {
    return 0;
  }
  return 0;
}
