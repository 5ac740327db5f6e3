#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "common/blocks/block.hpp"
#include "common/spectral/stft.hpp"

namespace echoform::cancel {

/// Neighbouring bins are worked on as one vector, so every row of bins is a whole number of these groups.
inline constexpr int group_width = 16;
/// Added to a power before it divides. It lies under the noise of 24 bits.
inline constexpr float least_power = 1e-18F;
/// Bins overlap their neighbours in time and frequency, so each tells this much of what an independent one would.
inline constexpr double independent_share = 0.3;
/// Two channels are mixed in unequal shares, so that they do not cancel if their polarity is opposite.
inline constexpr float left_mix_share = 0.55F;
inline constexpr float right_mix_share = 0.45F;

/// Frames of 32 ms or a little less, every quarter of that, and how their bins are laid out.
struct Grid : Framing {
  static constexpr double longest_frame_s = 0.032;
  static constexpr int hops_a_frame = 4;

  explicit Grid(double its_rate) : Framing(its_rate, longest_frame_s, hops_a_frame), row_size(bins() + group_width) {}

  [[nodiscard]] int hops_in(double seconds) const noexcept { return static_cast<int>(std::ceil(seconds / hop_s())); }
  [[nodiscard]] double hz_of(int bin) const noexcept { return bin * rate / size; }
  /// The bins of all the groups that start under `hz`.
  [[nodiscard]] int bins_under(double hz) const noexcept {
    return std::min(row_size, static_cast<int>(std::ceil(hz / hz_of(group_width))) * group_width);
  }

  /// Includes the bin at half the rate. Those past it only fill the last group, and are zero.
  int row_size;
};

/// One spectrum, with its two parts in rows of their own.
struct Frame {
  explicit Frame(int bins) : real(bins), imaginary(bins) {}

  [[nodiscard]] Complex at(int bin) const noexcept { return {real[bin], imaginary[bin]}; }
  void set(int bin, Complex value) noexcept {
    real[bin] = value.real();
    imaginary[bin] = value.imag();
  }
  void clear() noexcept {
    std::fill(real.begin(), real.end(), 0.0F);
    std::fill(imaginary.begin(), imaginary.end(), 0.0F);
  }

  Buffer real, imaginary;
};
/// A frame for each microphone.
using Frames = std::vector<Frame>;

/// The last few frames of a signal, by age.
class FrameHistory {
 public:
  FrameHistory(int frames, int bins) : frames_(frames, Frame(bins)) {}

  [[nodiscard]] int size() const noexcept { return static_cast<int>(frames_.size()); }
  void clear() noexcept {
    for (Frame& frame : frames_) frame.clear();
  }
  /// The oldest frame becomes the newest.
  void advance() noexcept { newest_ = (newest_ == 0 ? size() : newest_) - 1; }
  Frame& operator[](int age) noexcept { return frames_[place(age)]; }
  const Frame& operator[](int age) const noexcept { return frames_[place(age)]; }

 private:
  [[nodiscard]] int place(int age) const noexcept { return newest_ + age - (newest_ + age < size() ? 0 : size()); }

  Frames frames_;
  int newest_ = 0;
};

/// Between samples and frames. A filter in each bin can stand for a room only if far less leaks in from further than
/// two bins away than a root-Hann window lets through, which takes a Kaiser window. To keep the latency short all the
/// same, only the newest part of each frame is turned back into sound.
class FilterBank {
 public:
  /// `latency_hops` is the length of that part: from 2 to `Grid::hops_a_frame`.
  FilterBank(const Grid& grid, int latency_hops);

  [[nodiscard]] int latency() const noexcept { return static_cast<int>(transform_.synthesis().size()); }
  /// Reads a frame's length of samples. A full-scale sine gives a bin of about a half.
  void analyse(const float* samples, Frame& frame) noexcept;
  /// Adds to `latency()` sums, which end where the frame ends.
  void synthesise(const Frame& frame, float* sums) noexcept;
  /// What a gain on every frame's bins does to sound: the gain's transform, times this at each lag.
  [[nodiscard]] Buffer lag_window(int earliest_lag, int lags) const;
  /// Frames of random phase overlap less well than those of a sound, and must be this much stronger in power.
  [[nodiscard]] float noise_loss() const noexcept { return noise_loss_; }

 private:
  FrameTransform transform_;
  float noise_loss_;
};

/// The turn of each bin that delays a frame by some samples, whole or not.
class PhaseRamp {
 public:
  explicit PhaseRamp(const Grid& grid) : size_(grid.size), turns_(grid.row_size) {}

  void set(double samples) noexcept;
  void delay(Frame& frame) const noexcept { turn(frame, 1); }
  void advance(Frame& frame) const noexcept { turn(frame, -1); }

 private:
  void turn(Frame& frame, float direction) const noexcept;

  int size_;
  Frame turns_;
};

}  // namespace echoform::cancel
