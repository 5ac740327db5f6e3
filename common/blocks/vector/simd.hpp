// Compiles a kernel once per instruction set and picks one at run time.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <string_view>
#include <utility>

#if defined(__clang__) && defined(__x86_64__)
#include <immintrin.h>
#endif

namespace echoform::simd {

inline constexpr int max_lanes = 16;

#if defined(__clang__) && defined(__x86_64__)
// Clang has no builtin for a shuffle whose places vary, so `Lanes::pick` names the instructions. The vectors go by
// address, since Clang refuses to pass them by value from a function that is compiled for narrower ones.
[[gnu::target("avx512f")]] inline void pick_16(const void* first, const void* second, const void* places, void* out) {
  _mm512_storeu_ps(out,
                   _mm512_permutex2var_ps(_mm512_loadu_ps(first), _mm512_loadu_si512(places), _mm512_loadu_ps(second)));
}

[[gnu::target("avx2")]] inline void pick_8(const void* first, const void* second, const void* places, void* out) {
  const __m256i place = _mm256_loadu_si256(static_cast<const __m256i*>(places));
  const __m256 from_first = _mm256_permutevar8x32_ps(_mm256_loadu_ps(static_cast<const float*>(first)), place);
  const __m256 from_second = _mm256_permutevar8x32_ps(_mm256_loadu_ps(static_cast<const float*>(second)), place);
  const __m256 in_second = _mm256_castsi256_ps(_mm256_cmpgt_epi32(place, _mm256_set1_epi32(7)));
  _mm256_storeu_ps(static_cast<float*>(out), _mm256_blendv_ps(from_first, from_second, in_second));
}
#endif

/// Vectors of N floats or ints. A kernel may use the N that `dispatch` hands it, or a smaller one.
template <int N>
struct Lanes {
  static constexpr int count = N;
  // GCC drops a dependent vector_size from a `using` alias.
  typedef float Floats __attribute__((vector_size(4 * N)));  // NOLINT(modernize-use-using)
  typedef int Ints __attribute__((vector_size(4 * N)));      // NOLINT(modernize-use-using)

  static Floats load(const float* from) noexcept {
    Floats vector;
    std::memcpy(&vector, from, sizeof vector);
    return vector;
  }
  static void store(float* to, const Floats& vector) noexcept { std::memcpy(to, &vector, sizeof vector); }

  /// a * b + c for a plain loop, in one instruction where this set has it. It rounds alike in a vector and on its own.
  static float multiply_add(float a, float b, float c) noexcept { return N > 4 ? __builtin_fmaf(a, b, c) : a * b + c; }

  /// 0, 1, 2 and so on.
  static Ints indices() noexcept {
    return []<int... lane>(std::integer_sequence<int, lane...>) { return Ints{lane...}; }
    (std::make_integer_sequence<int, N>());
  }

  /// Lays the two vectors end to end, and gives each lane the element that `places` names. Much faster than a gather.
  template <class Vector, class Places>
  static Vector pick(const Vector& first, const Vector& second, const Places& places) noexcept {
    static_assert(sizeof(Vector) == sizeof(Floats) && sizeof(Places) == sizeof(Ints));
    Vector picked{};
#ifndef __clang__
    if constexpr (N > 1) return __builtin_shuffle(first, second, places);
#elif defined(__x86_64__)
    if constexpr (N == 16) pick_16(&first, &second, &places, &picked);
    if constexpr (N == 8) pick_8(&first, &second, &places, &picked);
    if constexpr (N >= 8) return picked;
#endif
    const Vector both[2] = {first, second};
    for (int lane = 0; lane < N; ++lane) {
      const auto place = static_cast<unsigned>(places[lane]);
      picked[lane] = both[place / N % 2][place % N];
    }
    return picked;
  }

  /// N elements of the two vectors laid end to end, from `start` on.
  static Floats window(const Floats& first, const Floats& second, int start) noexcept {
    return pick(first, second, indices() + start);
  }

  /// Takes the vectors as runs of `width` lanes, and swaps the odd runs of the first with the even runs of the second.
  template <int width>
  static void swap_runs(Floats& first, Floats& second) noexcept {
    const Ints in_odd_run = (indices() & width) != 0;
    const Ints places = indices() + (in_odd_run & (N - width));
    const Floats even_runs = pick(first, second, places);
    second = pick(first, second, places + width);
    first = even_runs;
  }
};

inline int widest_lanes() noexcept {
#ifdef __x86_64__
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw")) {
    return 16;
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return 8;
#endif
  return 4;
}

/// ECHOFORM_INSTRUCTIONS=avx2 or sse2 holds a processor to that set, to time what others would get.
inline int allowed_lanes() noexcept {
  const char* variable = std::getenv("ECHOFORM_INSTRUCTIONS");
  const std::string_view set = variable != nullptr ? variable : "";
  return set == "sse2" ? 4 : set == "avx2" ? 8 : max_lanes;
}

/// Floats per vector. Tests lower it to reach the narrower kernels.
inline int lanes = std::min(widest_lanes(), allowed_lanes());

// Each runs a copy of the kernel, whose captures no store can alias and which can therefore stay in registers. Passed
// by value, the kernel would be written to the stack and read back in other widths, which stalls the processor.
#ifdef __x86_64__
template <class Kernel>
[[gnu::target("avx512f,avx512vl,avx512dq,avx512bw,fma"), gnu::flatten, gnu::noinline]] void run_avx512(
    const Kernel& kernel) {
  Kernel copy = kernel;
  copy(Lanes<16>{});
}
template <class Kernel>
[[gnu::target("avx2,fma"), gnu::flatten, gnu::noinline]] void run_avx2(const Kernel& kernel) {
  Kernel copy = kernel;
  copy(Lanes<8>{});
}
#endif
template <class Kernel>
[[gnu::flatten, gnu::noinline]] void run_baseline(const Kernel& kernel) {
  Kernel copy = kernel;
  copy(Lanes<4>{});
}

/// Calls `kernel(Lanes<N>{})`, with all that it calls inlined and compiled for this processor. Clang's `flatten`
/// inlines only one level, so there the build raises the inliner's limit as well (`dsp_args` in meson.build).
template <class Kernel>
void dispatch(Kernel kernel) noexcept {
#ifdef __x86_64__
  if (lanes == 16) return run_avx512(kernel);
  if (lanes == 8) return run_avx2(kernel);
#endif
  run_baseline(kernel);
}

#if defined(__x86_64__) && !defined(__clang__)
template <class Kernel>
[[gnu::target("avx512f,avx512vl,avx512dq,avx512bw,fma"), gnu::optimize("fp-contract=fast"), gnu::flatten,
  gnu::noinline]] void
run_fused_avx512(const Kernel& kernel) {
  Kernel copy = kernel;
  copy(Lanes<16>{});
}
template <class Kernel>
[[gnu::target("avx2,fma"), gnu::optimize("fp-contract=fast"), gnu::flatten, gnu::noinline]] void run_fused_avx2(
    const Kernel& kernel) {
  Kernel copy = kernel;
  copy(Lanes<8>{});
}
#endif

/// `dispatch`, but GCC may fuse multiplications and additions. Only for a kernel that takes each value through the same
/// code, whatever the host's block is.
template <class Kernel>
void dispatch_fused(Kernel kernel) noexcept {
#if defined(__x86_64__) && !defined(__clang__)
  if (lanes == 16) return run_fused_avx512(kernel);
  if (lanes == 8) return run_fused_avx2(kernel);
  run_baseline(kernel);
#else
  dispatch(kernel);
#endif
}

/// A loop whose turns do not depend on each other. Capture by value, so that the operands stay in registers.
template <class Body>
void for_each(int count, Body body) noexcept {
#ifdef __clang__
  // Interleaved, a loop would leave up to 63 turns to scalar code. Unrolled, it would forget that they are independent.
#pragma clang loop vectorize(assume_safety) interleave_count(1) unroll(disable)
#else
#pragma GCC ivdep
#endif
  for (int i = 0; i < count; ++i) body(i);
}

/// `for_each` for callers outside `dispatch`.
template <class Body>
void vectorised(int count, Body body) noexcept {
  dispatch([=](auto) { for_each(count, body); });
}

/// The sum of `term(i)`, added in the same order at any vector width.
template <class Term>
float sum(int count, Term term) noexcept {
  float partial[max_lanes] = {};
  int i = 0;
  for (; i + max_lanes <= count; i += max_lanes) {
#ifdef __clang__
    for_each(max_lanes, [&](int lane) { partial[lane] += term(i + lane); });
#else
#pragma GCC unroll 1
    for (int lane = 0; lane < max_lanes; ++lane) partial[lane] += term(i + lane);
#endif
  }
  for (int width = max_lanes / 2; width > 0; width /= 2) {
    for (int lane = 0; lane < width; ++lane) partial[lane] += partial[lane + width];
  }
  for (; i < count; ++i) partial[0] += term(i);
  return partial[0];
}

/// `sum` for callers outside `dispatch`.
template <class Term>
float vectorised_sum(int count, Term term) noexcept {
  float total = 0;
  dispatch([=, &total](auto) { total = sum(count, term); });
  return total;
}

}  // namespace echoform::simd
