#include "common/removers/dehowl/dehowl.hpp"

#include "common/spectral/bins.hpp"

namespace echoform {
namespace {

/// A strong loop brings the probe back louder, so there a fainter one will do.
constexpr float probe_in_loop = 0.35F;
constexpr double watched_level_s = 0.05;
/// -86 dBFS, a little over the dither of 16 bits. A mix that has been quieter for so long is not connected.
constexpr float silent_reference = 5e-5F;
constexpr double unwired_after_s = 10;

}  // namespace

DeHowl::DeHowl(double rate, int channels)
    : timing_(rate),
      bank_(timing_, 2),
      filter_(timing_, channels),
      watch_(timing_),
      shaper_(timing_),
      probe_(timing_),
      heard_(channels, DelayLine(2 * timing_.size, std::max(timing_.size, max_frames))),
      channels_(channels, {heard_[0], Buffer(timing_.padded_step())}),
      reference_{Buffer(timing_.step), Buffer(timing_.step)},
      step_(timing_.padded_step()),
      sound_(timing_.row_size),
      performer_(dehowl::Whitener::frames, timing_.row_size) {
  reset();
}

void DeHowl::reset() noexcept {
  filter_.reset();
  shaper_.reset();
  probe_.reset();
  performer_.clear();
  for (DelayLine& line : heard_) line.reset();
  for (Channel& channel : channels_) {
    channel.cleaned.reset();
    clear_rows({&channel.played});
    channel.levels = {};
    channel.share = 0;
  }
  phase_ = reference_steps_ = 0;
  watch_ = dehowl::LoopWatch(timing_);
}

void DeHowl::play_step() noexcept {
  const auto sounds = [](float sample) { return std::abs(sample) > silent_reference; };
  reference_steps_ = std::max(reference_steps_ - 1, 0);
  if (std::ranges::any_of(reference_[0], sounds) || std::ranges::any_of(reference_[1], sounds))
    reference_steps_ = dehowl::Timing::steps_a_hop * timing_.hops_in(unwired_after_s);
  const float* left = (reference_steps_ > 0 ? reference_[0] : channels_.front().played).data();
  const float* right = (reference_steps_ > 0 ? reference_[1] : channels_.back().played).data();
  filter_.play(left, right, probe_.hop() + phase_ - timing_.step);
}

void DeHowl::subtract(int index) noexcept {
  Channel& channel = channels_[index];
  const float* heard = heard_[index].past(timing_.step);
  const float* feedback = step_.data();
  filter_.predict(index, phase_ - timing_.step, step_.data());
  const auto follow = [&](float& mean, auto sample) {
    const float energy = simd::vectorised_sum(timing_.step, [=](int i) { return sample(i) * sample(i); });
    const float now = energy / static_cast<float>(timing_.step);
    mean += static_cast<float>(timing_.step / (watched_level_s * timing_.rate)) * (now - mean);
  };
  follow(channel.levels.heard, [=](int i) { return heard[i]; });
  follow(channel.levels.left, [=](int i) { return heard[i] - feedback[i]; });
  const float start = std::exchange(channel.share, channel.levels.path_is_lost() ? 0 : watch_.treatment());
  const float slope = (channel.share - start) / static_cast<float>(timing_.step);
  simd::vectorised(timing_.step, [=, cleaned = channel.cleaned.head()](int i) {
    cleaned[i] = heard[i] - (start + slope * static_cast<float>(i + 1)) * feedback[i];
  });
  channel.cleaned.advance(timing_.step);
}

void DeHowl::end_hop() noexcept {
  filter_.learn(heard_, found() ? &performer_ : nullptr);
  // No input is known to overflow the filter, but a stage must never be sent NaN.
  if (!std::isfinite(filter_.evidence() + sum_of_bins(filter_.misfit(), 0))) return reset();
  dehowl::LoopWatch::Levels levels;
  clear_rows({&sound_});
  performer_.advance();
  // The last channel stands for the performer.
  dehowl::Frame& frame = performer_[0];
  for (const Channel& channel : channels_) {
    levels = {std::max(levels.heard, channel.levels.heard), std::max(levels.left, channel.levels.left)};
    bank_.analyse(channel.cleaned.past(timing_.size), frame);
    simd::vectorised(timing_.row_size, [this, &frame, share = 1 / static_cast<float>(channels_.size())](int bin) {
      sound_[bin] += share * power(frame.at(bin));
    });
  }
  const bool wired = reference_steps_ > 0;
  watch_.update(levels, filter_.evidence(), wired);
  shaper_.design(watch_, sound_, filter_.misfit());
  const float left_share = std::min(levels.left / (levels.heard + least_power), 1.0F);
  probe_.make(sound_, wired || watch_.alarmed() ? 0 : std::lerp(1.0F, probe_in_loop * left_share, watch_.treatment()));
}

void DeHowl::end_step() noexcept {
  play_step();
  const int reach = 2 * shaper_.delay();
  for (int index = 0; index < std::ssize(channels_); ++index) {
    subtract(index);
    Channel& channel = channels_[index];
    shaper_.apply(channel.cleaned.past(timing_.step + reach) + reach, phase_ - timing_.step, channel.played.data());
  }
  if (phase_ < timing_.hop()) return;
  phase_ = 0;
  end_hop();
}

void DeHowl::process(const Block& block) noexcept {
  for (int done = 0, frames = 0; done < block.frames; done += frames) {
    const int place = phase_ % timing_.step;
    frames = std::min(block.frames - done, timing_.step - place);
    for (size_t k = 0; k < channels_.size(); ++k) {
      heard_[k].write(block.in[k] + done, frames);
      simd::vectorised(frames, [out = block.out[k] + done, played = &channels_[k].played[place],
                                probe = probe_.hop() + phase_](int i) { out[i] = played[i] + probe[i]; });
    }
    for (size_t k = 0; k < reference_.size(); ++k)
      std::copy_n(block.reference[k] + done, frames, &reference_[k][place]);
    phase_ += frames;
    if (phase_ % timing_.step == 0) end_step();
  }
}

}  // namespace echoform
