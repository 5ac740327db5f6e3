#pragma once

#include <array>

#include "common/blocks/filters/cut_filters.hpp"
#include "common/blocks/mixing/ducker.hpp"
#include "common/blocks/mixing/mid_side.hpp"
#include "common/blocks/mixing/send.hpp"
#include "common/effects/hall/diffuser.hpp"
#include "common/effects/hall/feedback_network.hpp"

namespace echoform {

/// An algorithmic reverb: a diffuser makes the early reflections, which feed a network of delays.
class Hall {
 public:
  struct Settings {
    hall::Shape shape;
    /// 0 is the late sound alone, 1 the early alone, and 0.5 one even decay.
    float early;
    CutFilters::Settings cuts;
    float width;
    float duck;
    Send::Settings send;
    /// Bypassed, with the tail left to ring out.
    bool ringing_out;
  };

  Hall(double rate, int channels);
  void reset() noexcept;
  void configure(Settings settings, Change change) noexcept;
  void process(const Block& block) noexcept;
  [[nodiscard]] double longest_gap_s() const noexcept;

 private:
  void start_grid_block() noexcept;
  void reverberate(const Block& span) noexcept;

  int channels_;
  int frames_between_resizes_;
  int grid_phase_ = 0;
  int frames_since_resize_ = 0;
  int next_resized_ = 0;
  hall::Shape shape_{};
  Send send_;
  hall::Diffuser diffuser_;
  hall::FeedbackNetwork network_;
  CutFilters cuts_;
  MidSide width_;
  Ducker ducker_;
  Ramp input_gain_, early_gain_, late_gain_;
  std::array<Scratch, max_channels> admitted_{};
  std::array<hall::Row, max_channels> late_{};
};

}  // namespace echoform
