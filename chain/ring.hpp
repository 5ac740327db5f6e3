#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace echoform::host {

/// A wait-free queue between one writing and one reading thread. JACK's own has no atomics for TSan to see.
template <class T>
class Ring {
 public:
  explicit Ring(size_t capacity) : items_(capacity) {}

  [[nodiscard]] size_t readable() const noexcept {
    return written_.load(std::memory_order_acquire) - read_.load(std::memory_order_acquire);
  }
  [[nodiscard]] size_t writable() const noexcept { return items_.size() - readable(); }

  /// Writes both parts at once, or nothing.
  bool write(std::span<const T> first, std::span<const T> second = {}) noexcept {
    if (writable() < first.size() + second.size()) return false;
    uint64_t position = written_.load(std::memory_order_relaxed);
    for (const auto part : {first, second}) {
      const size_t start = position % items_.size();
      const size_t before_end = std::min(part.size(), items_.size() - start);
      std::copy_n(part.begin(), before_end, items_.begin() + start);
      std::copy(part.begin() + before_end, part.end(), items_.begin());
      position += part.size();
    }
    written_.store(position, std::memory_order_release);
    return true;
  }

  /// Returns how many were read.
  size_t read(std::span<T> to) noexcept {
    const size_t count = std::min(to.size(), readable());
    const uint64_t position = read_.load(std::memory_order_relaxed);
    const size_t start = position % items_.size();
    const size_t before_end = std::min(count, items_.size() - start);
    std::copy_n(items_.begin() + start, before_end, to.begin());
    std::copy_n(items_.begin(), count - before_end, to.begin() + before_end);
    read_.store(position + count, std::memory_order_release);
    return count;
  }

 private:
  std::vector<T> items_;
  std::atomic<uint64_t> written_ = 0;
  std::atomic<uint64_t> read_ = 0;
};

/// A Ring of whole messages.
class MessageRing {
 public:
  explicit MessageRing(size_t bytes) : ring_(bytes), message_(bytes) {}

  bool push(const void* data, uint32_t size) noexcept {
    return ring_.write(std::as_bytes(std::span(&size, 1)), {static_cast<const std::byte*>(data), size});
  }

  /// Calls `handle(data, size)` for each message that was waiting.
  template <class Handler>
  void drain(Handler handle) {
    for (size_t left = ring_.readable(); left > 0;) {
      uint32_t size = 0;
      left -= ring_.read(std::as_writable_bytes(std::span(&size, 1)));
      left -= ring_.read(std::span(message_).first(size));
      handle(static_cast<const void*>(message_.data()), size);
    }
  }

  [[nodiscard]] bool empty() const noexcept { return ring_.readable() == 0; }

 private:
  Ring<std::byte> ring_;
  std::vector<std::byte> message_;
};

}  // namespace echoform::host
