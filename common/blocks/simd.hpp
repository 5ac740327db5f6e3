// Compiles a kernel once per instruction set and picks one at run time.
#pragma once

#include <cstring>
#include <utility>

namespace echoform::simd {

inline constexpr int max_lanes = 16;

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

  /// 0, 1, 2 and so on.
  static Ints indices() noexcept {
    return []<int... lane>(std::integer_sequence<int, lane...>) { return Ints{lane...}; }
    (std::make_integer_sequence<int, N>());
  }

  /// In each lane, the element at `places` of the two vectors laid end to end. Much faster than a gather.
  template <class Vector, class Places>
  static Vector pick(const Vector& first, const Vector& second, const Places& places) noexcept {
#ifndef __clang__
    if constexpr (N > 1) return __builtin_shuffle(first, second, places);
#endif
    Vector picked{};
    for (int lane = 0; lane < N; ++lane)
      picked[lane] = places[lane] < N ? first[places[lane]] : second[places[lane] - N];
    return picked;
  }

  /// N elements of the two vectors laid end to end, from `start` on.
  static Floats window(const Floats& first, const Floats& second, int start) noexcept {
    return pick(first, second, indices() + start);
  }
};

inline int widest_lanes() noexcept {
#ifdef __x86_64__
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw")) {
    return 16;
  }
  if (__builtin_cpu_supports("avx2")) return 8;
#endif
  return 4;
}

/// Floats per vector. Tests lower it to reach the narrower kernels.
inline int lanes = widest_lanes();

#ifdef __x86_64__
template <class Kernel>
[[gnu::target("avx512f,avx512vl,avx512dq,avx512bw"), gnu::flatten, gnu::noinline]] void run_avx512(Kernel kernel) {
  kernel(Lanes<16>{});
}
template <class Kernel>
[[gnu::target("avx2"), gnu::flatten, gnu::noinline]] void run_avx2(Kernel kernel) {
  kernel(Lanes<8>{});
}
#endif
template <class Kernel>
[[gnu::flatten, gnu::noinline]] void run_baseline(Kernel kernel) {
  kernel(Lanes<4>{});
}

/// Calls `kernel(Lanes<N>{})`, with all that it calls inlined and compiled for this processor.
template <class Kernel>
void dispatch(Kernel kernel) noexcept {
#ifdef __x86_64__
  if (lanes == 16) return run_avx512(kernel);
  if (lanes == 8) return run_avx2(kernel);
#endif
  run_baseline(kernel);
}

/// A loop whose turns do not depend on each other. Capture by value, so that the operands stay in registers.
template <class Body>
void for_each(int count, Body body) noexcept {
#ifndef __clang__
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
#pragma GCC unroll 1
    for (int lane = 0; lane < max_lanes; ++lane) partial[lane] += term(i + lane);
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
