#include "formats/hdf5/lzf.hpp"

namespace hebbline::hdf5 {

// The top three bits of a code give the length of a copy of earlier output, and the other five the
// high part of its distance. A length of 0 means new bytes instead, and 7 goes on in the next byte.
std::optional<std::string> unpack_lzf(std::string_view packed) {
  std::string plain;
  const auto take = [&]() -> std::size_t {
    const auto byte = static_cast<unsigned char>(packed.front());
    packed.remove_prefix(1);
    return byte;
  };
  while (!packed.empty()) {
    const std::size_t code = take();
    std::size_t length = code >> 5U;
    if (length == 0) {
      if (packed.size() <= code) return std::nullopt;
      plain += packed.substr(0, code + 1);
      packed.remove_prefix(code + 1);
      continue;
    }
    if (packed.size() < (length == 7 ? 2U : 1U)) return std::nullopt;
    if (length == 7) length += take();
    const std::size_t distance = ((code & 31U) << 8U) + take() + 1;
    if (distance > plain.size()) return std::nullopt;
    for (length += 2; length > 0; --length) plain += plain[plain.size() - distance];
  }
  return plain;
}

}  // namespace hebbline::hdf5
