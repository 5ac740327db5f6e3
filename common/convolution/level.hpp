#pragma once

#include <span>

#include "common/blocks/slicer.hpp"
#include "common/blocks/stepped_fft.hpp"
#include "common/convolution/partitions.hpp"

namespace echoform {

/// The engine does its frequency-domain work once in this many frames. The same number of taps at the start of the
/// response, the head, is convolved directly.
inline constexpr int convolution_tick = 64;
inline constexpr int least_morph_frames = 2048;

/// Which input reaches which output, for each response.
struct Routing {
  struct Path {
    int from, to;
  };
  int channels;
  std::vector<Path> paths;
  /// Whether the responses can be replaced while it runs, which takes a second set of them.
  bool morphs = false;
};

/// One stretch of the responses, in partitions of one size, convolved by overlap-save. Partitions of one tick are
/// done at once. Larger ones start a period later in the response, and spread their work evenly over that period.
class Level {
 public:
  Level(const Routing& routing, int size, int capacity);

  [[nodiscard]] int size() const noexcept { return size_; }
  [[nodiscard]] int capacity() const noexcept { return capacity_; }
  /// The lag of the first partition.
  [[nodiscard]] int offset() const noexcept { return size_ == convolution_tick ? size_ : 2 * size_; }

  void reset() noexcept;
  /// `history` holds each channel's input in a ring of at least three partitions, written up to `position`.
  void tick(const std::vector<Buffer>& history, int64_t position) noexcept;
  /// The coming tick's frames.
  [[nodiscard]] const float* output(int channel, int64_t position) const noexcept {
    return &outputs_[channel][position & (2 * size_ - 1)];
  }

  struct Responses {
    std::vector<Partitions> paths;
    int count = 0;
  };
  Responses& responses_in_use() noexcept { return sets_[active_]; }
  /// Not to be touched while `morphing`.
  Responses& spare_responses() noexcept { return sets_[1 - active_]; }
  void morph_to_spare() noexcept { morph_due_ = true; }
  [[nodiscard]] bool morphing() const noexcept { return morph_due_ || morph_left_ > 0; }

 private:
  struct Job : Sliced {
    Task<> run(Level& level, const std::vector<Buffer>& history, int64_t position);
    Task<> render(Level& level, const Responses& responses, int channel, float* out);
  };

  void start_period(const std::vector<Buffer>& history, int64_t position) noexcept;
  [[nodiscard]] int usable(const Responses& responses) const noexcept { return std::min(responses.count, heard_); }
  [[nodiscard]] double cost_per_bin(const Responses& responses) const noexcept;
  [[nodiscard]] double render_cost(const Responses& responses) const noexcept;

  Routing routing_;
  int size_, capacity_;
  SteppedFft fft_;
  Spectrum row_;
  std::vector<Partitions> inputs_;
  /// The slot of the latest input, and how many slots have been filled since the reset.
  int newest_ = 0, heard_ = 0;
  /// For each path, the sums that SpectrumSum has made for the coming periods.
  std::vector<Partitions> ahead_;
  /// The periods in a row that have worked ahead, this one included.
  int64_t periods_ahead_ = 0;
  std::array<Responses, 2> sets_;
  int active_ = 0;
  bool morph_due_ = false;
  int morph_left_ = 0;
  /// Two periods: one plays while the next is written.
  std::vector<Buffer> outputs_;
  Buffer old_output_;
  Slicer slicer_;
  Job job_{{slicer_}};
  double credit_per_tick_ = 0;
  Task<> task_;
};

}  // namespace echoform
