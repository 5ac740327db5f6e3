#pragma once

#include <algorithm>
#include <array>

namespace echoform {

/// A list of bounded length that never allocates.
template <class T, int capacity>
class SmallList {
 public:
  [[nodiscard]] int size() const noexcept { return size_; }
  [[nodiscard]] bool empty() const noexcept { return size_ == 0; }
  [[nodiscard]] bool full() const noexcept { return size_ == capacity; }
  T& operator[](int index) noexcept { return items_[index]; }
  const T& operator[](int index) const noexcept { return items_[index]; }
  T* begin() noexcept { return items_.data(); }
  T* end() noexcept { return items_.data() + size_; }
  [[nodiscard]] const T* begin() const noexcept { return items_.data(); }
  [[nodiscard]] const T* end() const noexcept { return items_.data() + size_; }

  /// When the list is full, the new item replaces the last.
  void add(const T& item) noexcept {
    size_ = std::min(size_ + 1, capacity);
    items_[size_ - 1] = item;
  }
  void remove(int index) noexcept {
    std::move(begin() + index + 1, end(), begin() + index);
    --size_;
  }
  void clear() noexcept { size_ = 0; }

 private:
  std::array<T, capacity> items_{};
  int size_ = 0;
};

}  // namespace echoform
