#include "core/random.hpp"

#include <bit>

namespace hebbline {
namespace {

using Words = std::array<std::uint64_t, 2>;

Words threefry(Words counter, RandomKey chosen) {
  constexpr std::uint64_t kParity = 0x1BD11BDAA9FC1A22;
  constexpr std::array kRotations{16, 42, 12, 31, 16, 32, 24, 21};
  const std::array key{chosen.seed, chosen.trial, chosen.seed ^ chosen.trial ^ kParity};
  std::uint64_t a = counter[0] + key[0];
  std::uint64_t b = counter[1] + key[1];
#pragma GCC unroll 20
  for (std::uint64_t round = 0; round < 20; ++round) {
    a += b;
    b = std::rotl(b, kRotations[round % 8]) ^ a;
    if (round % 4 != 3) continue;
    const std::uint64_t stage = round / 4 + 1;
    a += key[stage % 3];
    b += key[(stage + 1) % 3] + stage;
  }
  return {a, b};
}

}  // namespace

std::array<double, 2> uniform_pair(RandomKey key, std::uint64_t stream, std::uint64_t index) {
  const Words bits = threefry({index, stream}, key);
  const auto uniform = [](std::uint64_t word) {
    return (static_cast<double>(word >> 12U) + 0.5) * 0x1p-52;
  };
  return {uniform(bits[0]), uniform(bits[1])};
}

}  // namespace hebbline
