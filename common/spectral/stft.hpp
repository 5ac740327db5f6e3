// The streaming short-time Fourier transform that the spectral effects share.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "common/blocks/delay/delay_line.hpp"
#include "common/spectral/windowed_fft.hpp"

namespace echoform {

/// How sound is cut into frames: the longest quick transform within a given time.
struct Framing {
  /// Every hop is a multiple of this many samples.
  static constexpr int slice = 16;

  /// `its_overlap`, at least 2, is the number of frames that hold each sample.
  Framing(double its_rate, double longest_s, int its_overlap);

  [[nodiscard]] int hop() const noexcept { return size / overlap; }
  /// All but the one at half the rate, so that they fill whole vectors. A multiple of 16.
  [[nodiscard]] int bins() const noexcept { return size / 2; }
  [[nodiscard]] int bin_at(double hz) const noexcept {
    return std::min(bins(), static_cast<int>(std::lround(hz / rate * size)));
  }
  [[nodiscard]] double hop_s() const noexcept { return hop() / rate; }
  /// The share of a running mean with this time constant that each frame replaces.
  [[nodiscard]] float smoothing(double seconds) const noexcept {
    return static_cast<float>(-std::expm1(-hop_s() / seconds));
  }

  double rate;
  int overlap;
  int size;
};

/// Turns one frame of samples into a spectrum and back. Real and imaginary parts lie in rows of their own, which suits
/// vector code.
class FrameTransform {
 public:
  /// Under root-Hann windows.
  explicit FrameTransform(const Framing& framing);
  /// `taper` is the shape of the synthesis window. It covers the frame's end, and its length is the latency.
  FrameTransform(const Framing& framing, Buffer analysis, Buffer taper);

  [[nodiscard]] const Buffer& analysis() const noexcept { return fft_.window(); }
  [[nodiscard]] const Buffer& synthesis() const noexcept { return synthesis_; }

  /// Returns the bin at half the rate, which is real and has no place in the rows.
  float analyse(const float* samples, float* real, float* imaginary) noexcept;
  /// The same for only the lowest bins, which may include that one.
  void analyse(const float* samples, float* real, float* imaginary, int bins) noexcept;
  /// Adds the frame to as many `sums` as the synthesis window is long.
  void synthesise(const float* real, const float* imaginary, float* sums, float half_rate_bin = 0) noexcept;

 private:
  WindowedFft fft_;
  Buffer synthesis_;
  Spectrum spectrum_;
};

/// Cuts streams into frames as they come, in blocks of any size, and overlaps frames into streams again.
class Stft {
 public:
  /// A run of samples that lies within one hop.
  struct Piece {
    /// Its place in the block, and in the hop.
    int start, phase;
    int frames;
    /// The share of the hop's background work that is due with it. It depends on the sample count alone.
    double work_share;
    /// If so, the next frame is to be analysed and synthesised after this piece has been played.
    bool ends_frame;
  };

  Stft(const Framing& framing, int inputs, int outputs);
  void reset() noexcept;
  /// Of `delayed`, and of `output` against the input that it was made from.
  [[nodiscard]] int latency() const noexcept { return framing_.size; }

  /// Takes in a block, with a pointer for each input, and calls `handle(piece)` for each of its pieces.
  template <class Handler>
  void run(std::span<const float* const> in, int frames, Handler handle) noexcept {
    const int hop = framing_.hop();
    for (int start = 0; start < frames; start += piece_frames_) {
      piece_frames_ = std::min(frames - start, hop - phase_);
      for (size_t k = 0; k < inputs_.size(); ++k) inputs_[k].write(in[k] + start, piece_frames_);
      const int end = phase_ + piece_frames_;
      const int slices = end / Framing::slice - phase_ / Framing::slice;
      handle(Piece{start, phase_, piece_frames_, static_cast<double>(slices * Framing::slice) / hop, end == hop});
      phase_ = end % hop;
    }
  }

  /// The current piece of an input, delayed by the latency.
  [[nodiscard]] const float* delayed(int input) const noexcept {
    return inputs_[input].past(latency() + piece_frames_);
  }
  /// The current piece of an output.
  [[nodiscard]] const float* output(int index) const noexcept { return &outputs_[index][phase_]; }

  /// The spectrum of the frame that has just ended, as `FrameTransform` gives it.
  float analyse(int input, float* real, float* imaginary) noexcept;
  /// Moves an output on by a hop, and adds this frame to it. Each output needs one call a frame.
  void synthesise(int output, const float* real, const float* imaginary, float half_rate_bin = 0) noexcept;
  /// Instead of that, for a predicted frame that began a hop ago. This output has no latency.
  void synthesise_ahead(int output, const float* real, const float* imaginary) noexcept;

 private:
  float* moved_on(int output) noexcept;

  Framing framing_;
  /// The second leaves out a frame's first hop, and the rest makes up for it.
  FrameTransform transform_, ahead_transform_;
  std::vector<DelayLine> inputs_;
  std::vector<Buffer> outputs_;
  int phase_ = 0;
  int piece_frames_ = 0;
};

}  // namespace echoform
