#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "common/blocks/track.hpp"

namespace echoform {

/// How a channel counts towards loudness: in full, 1.5 dB more, or not at all.
enum class Speaker { front, surround, subwoofer };
/// Channels past its end are in front.
using Speakers = std::vector<Speaker>;

/// Gated loudness as in ITU-R BS.1770, by libebur128.
class LoudnessMeter {
 public:
  LoudnessMeter(const Track& track, const Speakers& speakers);

  /// The meter weighs blocks of four steps, one step apart.
  static constexpr int steps_per_block = 4;
  /// A tenth of a second.
  [[nodiscard]] int64_t step_frames() const { return step_frames_; }
  /// Hears a step of the track, or what there is of it, and returns its samples.
  std::span<const float> hear_step(int64_t start);
  /// The weighted power of the last step.
  [[nodiscard]] double step_power() const;

  /// Of all that these meters have heard. Nothing for silence, or for less than a block.
  static std::optional<double> integrated_lufs(std::span<const LoudnessMeter> meters);

 private:
  const Track* track_;
  int64_t step_frames_;
  /// libebur128's, whose type has no name to declare.
  std::unique_ptr<void, void (*)(void*)> state_;
  std::vector<float> samples_, interleaved_;
};

/// Silence has neither, and under 400 ms has no loudness.
struct Levels {
  std::optional<double> peak_dbfs;
  std::optional<double> loudness_lufs;
  /// Where the loudest stretch of the asked length starts.
  int64_t loudest_start = 0;
};

Levels measure_levels(const Track& track, double stretch_s, const ProgressCallback& progress,
                      const Speakers& speakers = {});

}  // namespace echoform
