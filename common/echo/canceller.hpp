#pragma once

#include "common/blocks/delay_line.hpp"
#include "common/blocks/ramp.hpp"
#include "common/blocks/slicer.hpp"
#include "common/echo/echo_model.hpp"

namespace echoform {

/// The running inverse of one channel. It keeps its recent input and output, so that a new model can take over as
/// if it had been there for some time.
class Canceller : public Sliced {
 public:
  /// `memory` is how far back a rebuild can start.
  Canceller(Slicer& its_slicer, double rate, int memory);

  void reset() noexcept;
  void process(const float* in, float* out, int frames) noexcept;

  [[nodiscard]] const EchoModel& model() const noexcept { return paths_[now_].model; }
  /// Frames since the reset.
  [[nodiscard]] int64_t position() const noexcept { return position_; }
  /// Where it last found its input muted, and stopped ringing.
  [[nodiscard]] int64_t muted_at() const noexcept { return muted_at_; }

  Task<> read_input(int64_t from, std::span<float> samples) { return read(input_, from, samples); }
  Task<> read_output(int64_t from, std::span<float> samples) { return read(paths_[now_].output, from, samples); }
  /// Before the first sample.
  void start_with(const EchoModel& model) noexcept { paths_[now_].model = model; }
  /// Runs `model` from `state`, the output before frame `from`, until it has caught up; then crossfades to it.
  Task<> rebuild(const EchoModel& model, std::span<const float> state, int64_t from);

 private:
  struct Path {
    EchoModel model;
    DelayLine output;
    void run(const float* in, float* out, int frames, Ramp share) noexcept;
  };

  void watch_for_mute() noexcept;
  Task<> read(const DelayLine& line, int64_t from, std::span<float> samples);

  int memory_;
  DelayLine input_;
  std::array<Path, 2> paths_;
  int now_ = 0;
  Ramp fade_;
  /// Of the echoes that is subtracted: 1, except while a mute empties the line.
  Ramp share_;
  int64_t position_ = 0, muted_at_ = 0;
  float energy_decay_;
  float input_energy_ = 0, output_energy_ = 0;
  Scratch scratch_{};
};

}  // namespace echoform
