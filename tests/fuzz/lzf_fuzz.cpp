// Any bytes are either refused, or unpack to no more than the format allows.

#include <cstdint>
#include <cstdlib>

#include "formats/hdf5/lzf.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const auto plain = hebbline::hdf5::unpack_lzf({reinterpret_cast<const char*>(data), size});
  if (plain && plain->size() > 88 * size) std::abort();
  return 0;
}
