#pragma once

#include <cfloat>
#include <cstdint>

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace echoform {

/// While it lives, this thread treats denormal numbers as zero: a fading tail would otherwise cost 100 times more.
class FlushDenormals {
 public:
  FlushDenormals() noexcept {
    // Most hosts have set the mode already. One small division shows that sooner than the control register does.
    const volatile float smallest = FLT_MIN;
    if (smallest / 2 == 0) return;
    saved_ = mode();
    set_mode(saved_ | flush);
  }
  ~FlushDenormals() {
    if ((saved_ & flush) != flush) set_mode(saved_);
  }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
#ifdef __SSE__
  static constexpr uint64_t flush = 0x8040;  // Flush to zero, and denormals are zero.
  static uint64_t mode() noexcept { return _mm_getcsr(); }
  static void set_mode(uint64_t bits) noexcept { _mm_setcsr(static_cast<unsigned>(bits)); }
#elif defined(__aarch64__)
  static constexpr uint64_t flush = 1U << 24U;
  static uint64_t mode() noexcept {
    uint64_t bits = 0;
    asm volatile("mrs %0, fpcr" : "=r"(bits));
    return bits;
  }
  static void set_mode(uint64_t bits) noexcept { asm volatile("msr fpcr, %0" : : "r"(bits)); }
#else
  static constexpr uint64_t flush = 0;
  static uint64_t mode() noexcept { return 0; }
  static void set_mode(uint64_t /*bits*/) noexcept {}
#endif
  uint64_t saved_ = flush;
};

}  // namespace echoform
