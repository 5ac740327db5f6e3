#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace echoform {

template <class T>
struct CacheAligned {
  using value_type = T;
  static constexpr std::align_val_t alignment{64};

  CacheAligned() = default;
  template <class Other>
  explicit CacheAligned(const CacheAligned<Other>& /*other*/) noexcept {}
  T* allocate(std::size_t count) { return static_cast<T*>(::operator new(count * sizeof(T), alignment)); }
  void deallocate(T* data, std::size_t /*count*/) noexcept { ::operator delete(data, alignment); }
  bool operator==(const CacheAligned&) const = default;
};

/// Aligned for any vector load. Construction writes zeros, so every page is mapped before the audio thread comes.
template <class T>
using AlignedVector = std::vector<T, CacheAligned<T>>;
using Buffer = AlignedVector<float>;

}  // namespace echoform
