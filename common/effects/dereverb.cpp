#include "common/effects/dereverb.hpp"

namespace echoform {
namespace {

/// Every hop is a multiple of this.
constexpr int learning_frames = 16;
/// Up to this amount, the output moves from the input to the result; beyond it only the second stage grows.
constexpr float full_share_amount = 0.5F;

}  // namespace

DeReverb::DeReverb(double rate, int channels, TailRemover::Memory memory)
    : framing_(room_framing(rate)),
      fft_(framing_.size),
      window_(hann_window(framing_.size)),
      samples_(framing_.size),
      spectrum_(fft_.bins()),
      channels_(channels, {DelayLine(framing_.size, std::max(framing_.size, max_frames)),
                           {Buffer(framing_.size), Buffer(framing_.size)}}),
      remover_(framing_, channels, memory),
      share_(rate),
      kept_(rate),
      instant_(rate) {
  for (float& weight : window_) weight = std::sqrt(weight);
}

void DeReverb::clear_signal() noexcept {
  for (Channel& channel : channels_) {
    channel.input.reset();
    for (Buffer& sums : channel.removed) std::fill(sums.begin(), sums.end(), 0.0F);
  }
  phase_ = 0;
}

void DeReverb::reset() noexcept {
  clear_signal();
  remover_.reset();
}

void DeReverb::rewind() noexcept {
  clear_signal();
  remover_.rewind();
}

void DeReverb::configure(const Settings& settings, Change change) noexcept {
  settings_ = settings;
  const float share = std::min(1.0F, settings.amount / full_share_amount);
  share_.set(settings.listen ? share : -share, change);
  kept_.set(settings.listen ? 0 : 1, change);
  instant_.set(settings.zero_latency ? 1 : 0, change);
}

void DeReverb::end_frame() noexcept {
  const int size = framing_.size;
  const int hop = framing_.hop();
  const auto channels = static_cast<int>(channels_.size());
  const float* window = window_.data();
  float* samples = samples_.data();
  Complex* spectrum = spectrum_.data();
  remover_.advance();
  for (int k = 0; k < channels; ++k) {
    simd::vectorised(size, [=, in = channels_[k].input.past(size)](int i) { samples[i] = window[i] * in[i]; });
    fft_.forward(samples, spectrum);
    simd::vectorised(framing_.bins(), [=, real = remover_.input().row(0, real_row(k)),
                                       imaginary = remover_.input().row(0, imaginary_row(k))](int bin) {
      real[bin] = spectrum[bin].real();
      imaginary[bin] = spectrum[bin].imag();
    });
  }
  remover_.process(std::pow(settings_.amount / usual_amount, 2.0F));
  for (int k = 0; k < channels; ++k) {
    for (const int path : {0, 1}) {
      simd::vectorised(framing_.bins(), [=, real = remover_.removed().row(path, real_row(k)),
                                         imaginary = remover_.removed().row(path, imaginary_row(k))](int bin) {
        spectrum[bin] = {real[bin], imaginary[bin]};
      });
      spectrum_.back() = 0;
      fft_.inverse(spectrum, samples);
      Buffer& sums = channels_[k].removed[path];
      std::fill(std::copy(sums.begin() + hop, sums.end(), sums.begin()), sums.end(), 0.0F);
      simd::vectorised(size, [=, sum = sums.data(), scale = 2.0F / room_overlap / static_cast<float>(size)](int i) {
        sum[i] += scale * window[i] * samples[i];
      });
    }
  }
}

void DeReverb::mix(Channel& channel, const float* in, float* out, int frames) noexcept {
  channel.input.write(in, frames);
  const auto step = [=, late_in = channel.input.past(framing_.size + frames), late = &channel.removed[0][phase_],
                     now = &channel.removed[1][phase_]](int i, float share, float kept, float instant) {
    out[i] = (1 - instant) * (kept * late_in[i] + share * late[i]) + instant * (kept * in[i] + share * now[i]);
  };
  simd::dispatch([&](auto) { for_each_frame(frames, step, share_, kept_, instant_); });
}

void DeReverb::process(const Block& block) noexcept {
  const int hop = framing_.hop();
  for (int done = 0, frames = 0; done < block.frames; done += frames) {
    frames = std::min(block.frames - done, hop - phase_);
    for (size_t k = 0; k < channels_.size(); ++k) mix(channels_[k], block.in[k] + done, block.out[k] + done, frames);
    advance_all(frames, share_, kept_, instant_);
    const int steps = (phase_ + frames) / learning_frames - phase_ / learning_frames;
    phase_ = (phase_ + frames) % hop;
    // Learning ends a little early, to leave the frame's last block to the frame.
    if (steps > 0) remover_.learn(1.2 * steps * learning_frames / hop);
    if (phase_ == 0) end_frame();
  }
}

}  // namespace echoform
