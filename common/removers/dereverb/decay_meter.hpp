#pragma once

#include "common/removers/dereverb/framing.hpp"

namespace echoform {

/// The reverberation time of whatever room the sound was made in: the median slope of its free decays, in bands
/// from 200 Hz to 4 kHz. Dry speech reads about 0.2 s, which is how fast a voice stops.
class DecayMeter {
 public:
  /// It weighs about the last `memory` decays; speech has some 15 a second.
  DecayMeter(const Framing& framing, float memory);

  void reset() noexcept;
  void add(const float* powers) noexcept;
  /// 0 until enough has been heard.
  [[nodiscard]] float rt60_s() const noexcept { return rt60_s_; }

 private:
  static constexpr float silence_db = -200;
  static constexpr int histogram_steps = 96;

  /// A least-squares line through values that come one a frame.
  struct Line {
    void add(float value) noexcept;
    /// The rise in one frame.
    [[nodiscard]] float slope() const noexcept;

    float count = 0, sum = 0, moment = 0;
  };
  struct Band {
    float power = 0;
    float peak_db = silence_db, lowest_db = silence_db;
    Line so_far, to_lowest;
  };
  static constexpr std::array edges_hz{190.0, 375.0, 595.0, 845.0, 1155.0, 1530.0, 2000.0, 2560.0, 3250.0, 4000.0};

  void follow(Band& band) noexcept;
  void count(const Line& line) noexcept;
  void take_median() noexcept;

  Framing framing_;
  float keep_;
  std::array<Band, edges_hz.size() - 1> bands_;
  /// The decays' weights, by the logarithm of their RT60.
  std::array<float, histogram_steps> histogram_{};
  float rt60_s_ = 0;
};

}  // namespace echoform
