#include "common/removers/dereverb/dereverb.hpp"

#include "common/blocks/vector/fast_exp.hpp"

namespace echoform {
namespace {

/// About 20 s of speech, so that the meter follows a change of room.
constexpr float remembered_decays = 300;
/// Learning ends a little early, to leave the hop's last block to the next frame.
constexpr double learning_haste = 1.2;

}  // namespace

DeReverb::DeReverb(double rate, int channels)
    : framing_(room_framing(rate)),
      channels_(channels),
      stft_(framing_, channels, 2 * channels),
      listener_(framing_, channels, TailSubtractor::live),
      decay_(framing_, remembered_decays),
      removal_(framing_),
      instant_filter_(framing_, channels),
      reduction_(framing_.bins(), rate / framing_.size, framing_.hop_s()),
      late_removed_(1, 2 * channels, all_bins(framing_)),
      instant_removed_(late_removed_),
      listening_(rate),
      instant_(rate) {}

void DeReverb::reset() noexcept {
  stft_.reset();
  listener_.reset();
  decay_.reset();
  memories_.fill({});
  series_ = 0;
  estimate_ = {};
  removal_.reset();
  instant_filter_.reset();
  reduction_.reset();
}

void DeReverb::configure(const Settings& settings, Change change) noexcept {
  // The amounts need no ramp, since the frames' windows fade one into the next.
  settings_ = settings;
  listening_.set(settings.listen ? 1 : 0, change);
  instant_.set(settings.zero_latency ? 1 : 0, change);
}

void DeReverb::meter() noexcept {
  const FrameRing& input = listener_.stage().input();
  reduction_.update([&](int first, int end) {
    ReductionMeter::Powers powers;
    for (int row = 0; row < 2 * channels_; ++row) {
      const float* before = input.row(0, row) + first;
      const float* after = listener_.stage().residual().row(0, row) + first;
      const float* removed = late_removed_.row(0, row) + first;
      const float* filter = instant_filter_.log_gains().data() + first;
      const float tail_share = settings_.zero_latency ? removal_.room_removed() : 0;
      const float late_share = settings_.zero_latency ? 0 : 1;
      powers.before += simd::vectorised_sum(end - first, [=](int k) { return before[k] * before[k]; });
      powers.after += simd::vectorised_sum(end - first, [=](int k) {
        const float left = before[k] - tail_share * (before[k] - after[k]) - late_share * removed[k];
        return left * left * fast_exp(2 * (1 - late_share) * filter[k]);
      });
    }
    return powers;
  });
}

void DeReverb::end_frame() noexcept {
  listener_.hear(
      [this](int channel, float* real, float* imaginary) { return stft_.analyse(channel, real, imaginary); });
  const TailSubtractor& stage = listener_.stage();
  decay_.add(stage.input_power().data());
  const RoomFrame& frame = listener_.describe();
  series_ = 1 - series_;
  // Digital silence would only wear the memories away.
  if (!frame.silent) network_.estimate(frame.features, memories_[series_], estimate_);
  listener_.take_note(estimate_);
  removal_.choose(estimate_, {.room = settings_.amount, .noise = settings_.noise});
  instant_filter_.design(estimate_, instant_.rests_at(0) ? 0 : settings_.noise);

  const float share = removal_.room_removed();
  for (int row = 0; row < 2 * channels_; ++row) {
    const float* tail = stage.coming_tail().row(0, row);
    float* removed = instant_removed_.row(0, row);
    simd::vectorised(framing_.bins(), [=](int k) { removed[k] = share * tail[k]; });
  }
  for (int channel = 0; channel < channels_; ++channel) {
    const int real = real_row(channel);
    const int imaginary = imaginary_row(channel);
    float* late_real = late_removed_.row(0, real);
    float* late_imaginary = late_removed_.row(0, imaginary);
    removal_.write(frame, estimate_, channel, late_real, late_imaginary);
    stft_.synthesise(late_output(channel), late_real, late_imaginary, late_real[framing_.bins()]);
    stft_.synthesise_ahead(instant_output(channel), instant_removed_.row(0, real), instant_removed_.row(0, imaginary));
  }
  meter();
}

void DeReverb::mix(int channel, const float* in, float* out, const Stft::Piece& piece) noexcept {
  const float* tail = stft_.output(instant_output(channel));
  simd::vectorised(piece.frames, [=](int i) { out[i] = in[i] - tail[i]; });
  instant_filter_.apply(channel, out, piece.phase, piece.frames);

  const float* late_in = stft_.delayed(channel);
  const float* late_removed = stft_.output(late_output(channel));
  const auto step = [=](int i, float listening, float instant) {
    const float input = (1 - instant) * late_in[i] + instant * in[i];
    const float result = (1 - instant) * (late_in[i] - late_removed[i]) + instant * out[i];
    out[i] = (1 - listening) * result + listening * (input - result);
  };
  simd::dispatch([&](auto) { for_each_frame(piece.frames, step, listening_, instant_); });
}

void DeReverb::process(const Block& block) noexcept {
  stft_.run(block.in, block.frames, [&](const Stft::Piece& piece) {
    for (int k = 0; k < channels_; ++k) mix(k, block.in[k] + piece.start, block.out[k] + piece.start, piece);
    advance_all(piece.frames, listening_, instant_);
    if (piece.work_share > 0) listener_.learn(learning_haste * piece.work_share);
    if (piece.ends_frame) end_frame();
  });
}

}  // namespace echoform
