// Spreads the independent pieces of a cleaner's work over the cores.
#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "common/blocks/vector/flush_denormals.hpp"

namespace echoform {

/// Calls `work(index)` for each index under `count`, on up to `threads` threads, this one among them. The first
/// exception ends the work and is thrown here. How the work is cut must not depend on `threads`, so that the samples
/// are the same on any machine.
template <class Work>
void in_parallel(int count, int threads, const Work& work) {
  std::atomic<int> next = 0;
  std::exception_ptr failure;
  std::once_flag failed;
  const auto take_pieces = [&] {
    const FlushDenormals flush;
    try {
      for (int index = next++; index < count; index = next++) work(index);
    } catch (...) {
      next = count;
      std::call_once(failed, [&] { failure = std::current_exception(); });
    }
  };
  {
    std::vector<std::jthread> others;
    for (int started = 1; started < std::min(threads, count); ++started) others.emplace_back(take_pieces);
    take_pieces();
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace echoform
