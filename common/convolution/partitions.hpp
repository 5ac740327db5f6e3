#pragma once

#include "common/blocks/fft.hpp"

namespace echoform {

/// The spectra of a run of equal partitions. Bins are kept in chunks, real parts before imaginary, and each chunk's
/// partitions lie side by side: a sum over partitions then reads memory straight through.
class Partitions {
 public:
  static constexpr int chunk = 32;

  Partitions(int bins, int capacity) : capacity_(capacity), values_(size_t{2} * bins * capacity) {}

  void store(int partition, int first_bin, int bins, const Complex* from, float scale = 1) noexcept;

  /// Puts the sum of `count` products into `sums`, or with `keep` adds it: the response's partitions from 0 up, with
  /// the input's from `newest` up and round.
  static void sum_products(const Partitions& response, const Partitions& input, int newest, int count, int first_bin,
                           int bins, Complex* sums, bool keep) noexcept;

 private:
  [[nodiscard]] size_t place(int partition, int bin) const noexcept {
    return (static_cast<size_t>(bin / chunk) * capacity_ + partition) * 2 * chunk;
  }

  int capacity_;
  Buffer values_;
};

}  // namespace echoform
