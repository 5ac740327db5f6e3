#pragma once

#include <cstddef>
#include <cstdint>

#include "common/blocks/fft/fft.hpp"

namespace echoform {

/// The spectra of a run of equal partitions. Bins are kept in chunks, real parts before imaginary, and each chunk's
/// partitions lie side by side: a sum over partitions then reads memory straight through.
class Partitions {
 public:
  static constexpr int chunk = 16;
  /// Floats from a bin of one partition to the same bin of the next.
  static constexpr int stride = 2 * chunk;

  Partitions(int bins, int capacity) : capacity_(capacity), values_(size_t{2} * bins * capacity) {}

  [[nodiscard]] int capacity() const noexcept { return capacity_; }
  /// Packs the partitions closer, for at most as many as it was made with. What was stored is lost.
  void set_capacity(int capacity) noexcept { capacity_ = capacity; }
  void store(int partition, int first_bin, int bins, const Complex* from, float scale = 1) noexcept;

  /// A bin's real part. Its imaginary part lies `chunk` floats on.
  [[nodiscard]] const float* at(int partition, int bin) const noexcept { return &values_[place(partition, bin)]; }
  float* at(int partition, int bin) noexcept { return &values_[place(partition, bin)]; }
  /// Floats from the first bin of a chunk to the bin that is so many on.
  [[nodiscard]] size_t span(int bins) const noexcept { return place(0, bins); }

 private:
  [[nodiscard]] size_t place(size_t partition, size_t bin) const noexcept {
    return (bin / chunk * capacity_ + partition) * stride + bin % chunk;
  }

  int capacity_;
  Buffer values_;
};

/// One period's output spectrum: the sum over k of the response's partition k times the input of k periods ago.
///
/// Reading the spectra from memory takes longer than multiplying them. So one pass also adds up what the same inputs
/// give in the next few periods, which then read only the few inputs that are newer. Groups of bins take turns to
/// make that pass, so that every period costs the same.
struct SpectrumSum {
  /// The periods that one pass serves. More would read less, but their sums would not fit in registers.
  static constexpr int periods_per_pass = 4;

  /// The work for each bin, in products of a plain sum.
  static double products(int count, bool works_ahead) noexcept;

  /// Writes `bins` bins, a multiple of 64, to `sums`, or with `keep` adds them.
  void compute(int first_bin, int bins, Complex* sums, bool keep) const noexcept;

  const Partitions& response;
  const Partitions& input;
  /// The latest input's partition. Older ones follow it, and wrap round.
  int newest;
  /// How many of the response's partitions to use.
  int count;
  /// Holds the sums for the coming periods. Null if the response or `count` may change by then. It takes a
  /// `count` of at least `periods_per_pass`.
  Partitions* ahead;
  /// How many periods before this one have used `ahead` without a break.
  int64_t periods_ahead;
};

}  // namespace echoform
