#pragma once

#include <cstdint>

#if defined(__SSE__)
#include <xmmintrin.h>
#endif

namespace earflow {

/// While it lives, this thread takes denormals to be zero. A decaying filter would otherwise slow
/// down many times over in silence.
class FlushDenormals {
 public:
  FlushDenormals() : before_(get()) { set(before_ | flush_bits); }
  ~FlushDenormals() { set(before_); }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
#if defined(__SSE__)
  static constexpr std::uint64_t flush_bits = 0x8040;  // FTZ and DAZ in MXCSR.
  static std::uint64_t get() { return _mm_getcsr(); }
  static void set(std::uint64_t mode) { _mm_setcsr(static_cast<unsigned>(mode)); }
#elif defined(__aarch64__)
  static constexpr std::uint64_t flush_bits = 1U << 24;  // FZ in FPCR.
  static std::uint64_t get() {
    std::uint64_t mode = 0;
    asm volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
  }
  static void set(std::uint64_t mode) { asm volatile("msr fpcr, %0" : : "r"(mode)); }
#else
#error "earflow knows how to flush denormals on x86-64 and AArch64 only"
#endif

  std::uint64_t before_;
};

}  // namespace earflow
