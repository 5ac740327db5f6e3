#pragma once

#include <array>
#include <vector>

#include "common/blocks/convolution/response_loader.hpp"
#include "common/blocks/delay/coming_sound.hpp"
#include "common/blocks/mixing/ramp.hpp"

namespace echoform {

/// Convolution with responses that change while it plays. Each sound dies away in the response that it was played
/// into, so a change neither cuts a tail nor brings back one that had ended.
///
/// At a change, the input crossfades to a second engine, which is loaded as it plays. All that the first has still to
/// say is then known. It is worked out faster than it is heard and stored, which frees that engine for the next change.
class Spillover {
 public:
  /// `loading_credit` is the Slicer's credit for each frame and path. It must pay for at least four frames of
  /// response, to stay ahead of the first large partition.
  Spillover(ResponseSource& source, const Routing& routing, int max_length, double rate, double loading_credit);

  /// Clears the signal. The next frame is convolved with what the source then gives.
  void reset() noexcept;
  void process(const Block& block) noexcept;
  /// How long the output may go on if the input stops now.
  [[nodiscard]] int frames_left() const noexcept;

 private:
  struct Voice {
    Voice(Slicer& slicer, const Routing& routing, int max_length)
        : engine(routing, max_length), loader(slicer, engine) {}

    ConvolutionEngine engine;
    ResponseLoader loader;
    int length = 0;
    /// Until the last sound that it heard has died away.
    int ticks_left = 0;
  };

  Voice& playing() noexcept { return voices_[playing_]; }
  Voice& leaving() noexcept { return voices_[1 - playing_]; }

  void start_tick() noexcept;
  void load() noexcept;
  void store_tail() noexcept;
  void play(Voice& voice, const Block& span) noexcept;
  void crossfade(const Block& span) noexcept;

  ResponseSource& source_;
  int channels_;
  double credit_per_tick_;
  Slicer slicer_;
  std::array<Voice, 2> voices_;
  int playing_ = 0;
  bool loaded_ = false;
  /// The playing voice's share of the input.
  Ramp fade_;
  std::vector<ComingSound> tails_;
  /// How far ahead the leaving voice has been worked out.
  int stored_frames_ = 0;
  std::array<Scratch, max_channels> new_in_{}, old_in_{}, old_out_{};
  Scratch silence_{};
  Task<> loading_;
};

}  // namespace echoform
