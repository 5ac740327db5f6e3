#pragma once

#include <cstdint>
#include <vector>

#include "common/blocks/convolution/partitions.hpp"
#include "common/blocks/fft/stepped_fft.hpp"
#include "common/blocks/slicer.hpp"

namespace echoform {

/// The engine does its frequency-domain work once in this many frames. The same number of taps at the start of the
/// response, the head, is convolved directly.
inline constexpr int convolution_tick = 64;

/// Which input reaches which output, for each response.
struct Routing {
  struct Path {
    int from, to;
  };
  int channels;
  std::vector<Path> paths;
};

/// One stretch of the responses, in partitions of one size, convolved by overlap-save. Small partitions are done at
/// once. Larger ones start a period later in the response, and spread their work evenly over that period.
class Level {
 public:
  /// A period of this size takes about 4 microseconds. Spreading that would cost more than it evens out.
  static constexpr int largest_at_once = 1024;
  /// The lag of the first partition.
  static constexpr int offset_for(int size) noexcept { return size <= largest_at_once ? size : 2 * size; }

  Level(const Routing& routing, int size, int capacity);

  [[nodiscard]] int size() const noexcept { return size_; }
  /// The partitions in use.
  [[nodiscard]] int count() const noexcept { return count_; }
  [[nodiscard]] int offset() const noexcept { return offset_for(size_); }

  /// Clears the signal, and takes on its part of responses of this length.
  void reset(int length) noexcept;
  /// `history` holds each channel's input in a ring of at least three partitions, written up to `position`.
  void tick(const std::vector<Buffer>& history, int64_t position) noexcept;
  /// The coming tick's frames.
  [[nodiscard]] const float* output(int channel, int64_t position) const noexcept {
    return &outputs_[channel][position & (2 * size_ - 1)];
  }

  Partitions& response(int path) noexcept { return responses_[path]; }

 private:
  struct Job : Sliced {
    Task<> run(Level& level, const std::vector<Buffer>& history, int64_t position);
  };

  void start_period() noexcept;
  void run_at_once(const std::vector<Buffer>& history, int64_t position) noexcept;

  // The steps of a period's work.
  void hear_tile(int tile, const Buffer& ring, int64_t position) noexcept;
  void keep_row(int row, int channel) noexcept;
  /// Fills this part of `row_` with the sum of all paths into the channel.
  void sum_bins(int row, int first_bin, int bins, int channel) noexcept;
  float* coming_output(int channel, int64_t position) noexcept;

  [[nodiscard]] double cost_per_bin() const noexcept;
  [[nodiscard]] double period_cost() const noexcept;

  Routing routing_;
  int size_, capacity_;
  int count_ = 0;
  SteppedFft fft_;
  Spectrum row_;
  std::vector<Partitions> inputs_;
  /// The slot of the latest input, and how many slots have been filled since the reset.
  int newest_ = 0, heard_ = 0;
  /// For each path, the sums that SpectrumSum has made for the coming periods.
  std::vector<Partitions> ahead_;
  /// The periods in a row that have worked ahead, this one included.
  int64_t periods_ahead_ = 0;
  /// For each path.
  std::vector<Partitions> responses_;
  /// Two periods: one plays while the next is written.
  std::vector<Buffer> outputs_;
  Slicer slicer_;
  Job job_{{slicer_}};
  double credit_per_tick_ = 0;
  Task<> task_;
};

}  // namespace echoform
