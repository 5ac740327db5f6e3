#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "common/blocks/delay/delay_line.hpp"
#include "common/blocks/mixing/ramp.hpp"
#include "common/blocks/slicer.hpp"

namespace echoform {

/// Runs the inverse of one channel's echo, and keeps the recent input, so that a new inverse can take over as if it
/// had been there for some time. An `Inverse` has `reset`, `run`, `cost` for a frame, and `source`: the delay line of
/// the sound that echoes.
template <class Inverse>
class Relay : public Sliced {
 public:
  /// `memory` is how far back the input can be read.
  template <class... Arguments>
  Relay(Slicer& its_slicer, double rate, int memory, Arguments&&... for_inverse)
      : Sliced{its_slicer},
        memory_(memory),
        input_(memory),
        inverses_{Inverse(for_inverse...), Inverse(for_inverse...)},
        fade_(rate) {}

  void reset() noexcept {
    input_.reset();
    for (Inverse& inverse : inverses_) inverse.reset();
    fade_.set(1, Change::jump);
    position_ = 0;
  }

  void process(const float* in, float* out, int frames) noexcept {
    input_.write(in, frames);
    active().run(in, out, frames);
    position_ += frames;
    const int fading = std::min(frames, fade_.frames_left());
    if (fading == 0) return;
    spare().run(in, scratch_.data(), fading);
    simd::vectorised(fading, [out, old = scratch_.data(), fade = fade_](int i) {
      out[i] = old[i] + fade.at(i) * (out[i] - old[i]);
    });
    fade_.advance(frames);
  }

  [[nodiscard]] Inverse& active() noexcept { return inverses_[active_]; }
  [[nodiscard]] const Inverse& active() const noexcept { return inverses_[active_]; }
  /// Frames since the reset.
  [[nodiscard]] int64_t position() const noexcept { return position_; }

  Task<> read_input(int64_t from, std::span<float> samples) { return read(input_, from, samples); }
  Task<> read_source(int64_t from, std::span<float> samples) { return read(active().source(), from, samples); }

  /// The inverse that is not in use, once the last crossfade is over. Prepare it, then `take_over`.
  Task<Inverse*> free_spare() {
    while (fade_.moving()) co_await slicer.rest();
    co_return &spare();
  }

  /// Gives the spare these samples as its latest source.
  Task<> give_source(std::span<const float> samples) {
    for (size_t done = 0; done < samples.size(); done += max_frames) {
      spare().source().write(&samples[done], static_cast<int>(std::min<size_t>(max_frames, samples.size() - done)));
      co_await slicer.spend(copy_cost * max_frames);
    }
  }

  /// Gives the spare the `count` samples of source that the active inverse had before frame `end`.
  Task<> inherit_source(int64_t end, int count) {
    for (int left = (count / max_frames + 1) * max_frames; left > 0; left -= max_frames) {
      spare().source().write(active().source().past(age_of(end - left)), max_frames);
      co_await slicer.spend(copy_cost * max_frames);
    }
  }

  /// Runs the spare from frame `from` until it has caught up, then crossfades to it.
  Task<> take_over(int64_t from) {
    while (from < position_) {
      // Paid first: a pause after the last span would let new input pass the spare by.
      co_await slicer.spend((spare().cost() + copy_cost) * max_frames);
      const int age = age_of(from);
      const int frames = std::min(age, max_frames);
      spare().run(input_.past(age), scratch_.data(), frames);
      from += frames;
    }
    active_ = 1 - active_;
    fade_.set(0, Change::jump);
    fade_.set(1, position_ == 0 ? Change::jump : Change::glide);
  }

 private:
  static constexpr double copy_cost = 0.2;

  [[nodiscard]] Inverse& spare() noexcept { return inverses_[1 - active_]; }
  [[nodiscard]] int age_of(int64_t frame) const noexcept {
    return static_cast<int>(std::min<int64_t>(position_ - frame, memory_));
  }

  Task<> read(const DelayLine& line, int64_t from, std::span<float> samples) {
    for (size_t done = 0; done < samples.size(); done += DelayLine::default_span) {
      const size_t count = std::min<size_t>(DelayLine::default_span, samples.size() - done);
      std::copy_n(line.past(age_of(from + static_cast<int64_t>(done))), count, &samples[done]);
      co_await slicer.spend(copy_cost * DelayLine::default_span);
    }
  }

  int memory_;
  DelayLine input_;
  std::array<Inverse, 2> inverses_;
  int active_ = 0;
  Ramp fade_;
  int64_t position_ = 0;
  Scratch scratch_{};
};

}  // namespace echoform
