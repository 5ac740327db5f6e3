#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/blocks/mixing/ducker.hpp"
#include "common/effects/tape/one_pole.hpp"
#include "common/effects/tape/play_head.hpp"
#include "common/effects/tape/saturator.hpp"
#include "common/effects/tape/smear.hpp"
#include "common/effects/tape/tap_tempo.hpp"
#include "common/effects/tape/wobble.hpp"

namespace echoform {

/// A musician's delay. Each time round, a repeat is saturated, blurred, darkened and thinned.
class EchoDelay {
 public:
  static constexpr float min_delay_ms = 5;
  static constexpr float max_delay_ms = 8000;
  struct Time {
    float ms;
    /// In quarter notes. 0 leaves it to `ms`.
    double beats;
  };
  struct Settings {
    std::array<Time, max_channels> times;
    float bpm;
    bool tap_pressed;
    /// Whether a new time bends the pitch.
    bool tape;
    float feedback;
    /// 0 turns either off.
    float low_cut_hz, high_cut_hz;
    /// From 0, which is off, to 1.
    float wow, flutter, saturation, diffusion, duck;
    float dry, wet;
    bool ping_pong, freeze;
    /// Bypassed, with the repeats left to ring out.
    bool ringing_out;
  };

  /// One side's time between repeats. A tapped tempo replaces `settings.bpm`, and makes an unsynced delay one beat.
  [[nodiscard]] static float delay_ms(const Settings& settings, int side, std::optional<float> tapped_bpm) noexcept;

  EchoDelay(double rate, int channels);
  void reset() noexcept;
  void configure(const Settings& settings, Change change) noexcept;
  void process(const Block& block) noexcept;
  /// `process` on a host's own buffers. False, having done nothing, unless it is a plain echo at rest.
  bool process_raw(const Block& block) noexcept;
  [[nodiscard]] double longest_gap_s() const noexcept { return longest_gap_s_; }
  /// 0 if none is in use.
  [[nodiscard]] float tapped_bpm() const noexcept { return tapped_bpm_; }

  /// The tapped tempo, which no control holds.
  [[nodiscard]] std::string save() const { return tap_tempo_.save(); }
  bool restore(std::string_view text);

 private:
  struct Side {
    Side(double rate, int index);
    DelayLine line;
    tape::OnePole high_cut, low_cut;
    Scratch filtered{};
    tape::PlayHead head;
    tape::Saturator saturator;
    tape::Smear smear;
  };
  using Sources = std::array<const float*, max_channels>;

  void set_times(Change change) noexcept;
  void set_cuts(Change change) noexcept;
  void take_stock() noexcept;
  void process_plainly(const Block& block) noexcept;
  void process_fully(const Block& block) noexcept;
  int read(int frames, Sources& delayed) noexcept;
  template <class Lanes>
  void filter(const Sources& delayed, int frames) noexcept;
  template <class Lanes>
  void feed(const Block& span, const Sources& delayed) noexcept;
  template <class Lanes>
  void mix(const Block& span) noexcept;

  double rate_;
  std::vector<Side> sides_;
  /// The longest block that `process_plainly` can take: 0 while a control glides, or asks for more than it does.
  int plain_frames_ = 0;
  /// Since the reset.
  int64_t frame_ = 0;
  double longest_gap_s_ = 0;
  float tapped_bpm_ = 0;
  Ramp high_pole_, low_pole_, send_, feedback_, frozen_, cross_, dry_, wet_;
  Settings settings_{};
  tape::TapTempo tap_tempo_;
  tape::Wobble wobble_;
  Ducker ducker_;
  Scratch high_poles_{}, low_poles_{}, wobble_offsets_{};
};

}  // namespace echoform
