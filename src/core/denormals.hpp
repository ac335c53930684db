#pragma once

#include <cstdint>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace hebbline {

/// Treats numbers below 1e-308 as zero for the length of a scope. Every trace passes through that
/// range in a long silence, and x86 computes a hundred times slower there. ARM does not, but must
/// agree on when a trace has reached zero.
class FlushDenormals {
 public:
  FlushDenormals() : before_(mode()) { set_mode(before_ | kFlushInputsAndResults); }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;
  ~FlushDenormals() { set_mode(before_); }

 private:
#if defined(__SSE2__)
  using Mode = unsigned;
  static constexpr Mode kFlushInputsAndResults = 0x8040;
  static Mode mode() { return _mm_getcsr(); }
  static void set_mode(Mode bits) { _mm_setcsr(bits); }
#elif defined(__aarch64__)
  using Mode = std::uint64_t;
  static constexpr Mode kFlushInputsAndResults = Mode{1} << 24U;
  static Mode mode() {
    Mode bits = 0;
    __asm__ volatile("mrs %0, fpcr" : "=r"(bits));
    return bits;
  }
  static void set_mode(Mode bits) { __asm__ volatile("msr fpcr, %0" : : "r"(bits) : "memory"); }
#else
#error "Hebbline runs on x86-64 and 64-bit ARM."
#endif

  Mode before_;
};

}  // namespace hebbline
