#include "common/removers/cancel/cancel.hpp"

#include <algorithm>

namespace echoform {
namespace {

/// The preparation is paced to end at this share of the hop, which leaves the last block to the frame itself.
constexpr double preparation_share = 0.8;
/// Longer than the pauses in a sentence.
constexpr double reference_silence_s = 1;

float power_in_bins(const cancel::Frames& frames, int first, int end) noexcept {
  float sum = 0;
  for (const cancel::Frame& frame : frames) {
    sum += simd::vectorised_sum(end - first, [&](int i) { return power(frame.at(first + i)); });
  }
  return sum;
}

}  // namespace

Cancel::Cancel(double rate, int channels, Latency latency)
    : grid_(rate),
      bank_(grid_, static_cast<int>(latency)),
      channels_(channels, {DelayLine(grid_.size, std::max(grid_.size, max_frames)), Buffer(bank_.latency()),
                           cancel::GrowthGuard(grid_)}),
      heard_(channels, cancel::Frame(grid_.row_size)),
      removed_(grid_.row_size),
      remover_(slicer_, grid_, bank_, channels),
      reduction_(grid_.bins(), grid_.hz_of(1), grid_.hop_s()),
      suppression_(rate) {
  reset();
}

void Cancel::clear_signal() noexcept {
  preparation_ = {};
  slicer_.reset();
  for (Channel& channel : channels_) {
    channel.input.reset();
    std::ranges::fill(channel.removed, 0.0F);
    channel.guard.reset();
  }
  reduction_.reset();
  phase_ = 0;
}

void Cancel::reset() noexcept {
  clear_signal();
  remover_.reset();
}

void Cancel::rewind() noexcept {
  // The path filter is whole only between two frames.
  const Scratch silence{};
  Scratch unheard;
  while (phase_ != 0) {
    process({{silence.data(), silence.data()}, {unheard.data(), unheard.data()}, 1, {silence.data(), silence.data()}});
  }
  clear_signal();
  remover_.rewind();
}

void Cancel::configure(const Settings& settings, Change change) noexcept {
  suppression_.set(settings.suppression, change);
}

double Cancel::found_delay_ms() const noexcept {
  return remover_.found() ? std::max(0.0, 1000 * remover_.delay() / grid_.rate) : 0;
}

bool Cancel::reference_silent() const noexcept { return remover_.silent_hops() > grid_.hops_in(reference_silence_s); }

void Cancel::end_frame() noexcept {
  while (!preparation_.done()) slicer_.run(credit_per_slice_);
  preparation_ = {};
  for (size_t k = 0; k < channels_.size(); ++k) bank_.analyse(channels_[k].input.past(grid_.size), heard_[k]);
  const cancel::Frames* result = remover_.process(heard_, suppression_.at(-1) / usual_suppression);
  for (size_t k = 0; k < channels_.size(); ++k) {
    Buffer& sums = channels_[k].removed;
    std::fill(std::shift_left(sums.begin(), sums.end(), grid_.hop()), sums.end(), 0.0F);
    if (result != nullptr) {
      simd::vectorised(grid_.row_size, [&](int bin) { removed_.set(bin, heard_[k].at(bin) - (*result)[k].at(bin)); });
      bank_.synthesise(removed_, sums.data());
    }
    channels_[k].guard.apply(channels_[k].input.past(latency()), sums.data());
  }
  reduction_.update([&](int first, int end) {
    const float before = power_in_bins(heard_, first, end);
    return ReductionMeter::Powers{before, result != nullptr ? power_in_bins(*result, first, end) : before};
  });
  credit_per_slice_ = remover_.preparation_cost() * Framing::slice / (preparation_share * grid_.hop());
  preparation_ = remover_.prepare();
}

void Cancel::process(const Block& block) noexcept {
  for (int done = 0, frames = 0; done < block.frames; done += frames) {
    frames = std::min(block.frames - done, grid_.hop() - phase_);
    remover_.reference().write({block.reference[0] + done, block.reference[1] + done}, frames);
    for (size_t k = 0; k < channels_.size(); ++k) {
      Channel& channel = channels_[k];
      channel.input.write(block.in[k] + done, frames);
      simd::vectorised(frames, [out = block.out[k] + done, in = channel.input.past(latency() + frames),
                                removed = &channel.removed[phase_]](int i) { out[i] = in[i] - removed[i]; });
    }
    suppression_.advance(frames);
    const int slices = (phase_ + frames) / Framing::slice - phase_ / Framing::slice;
    phase_ = (phase_ + frames) % grid_.hop();
    if (slices > 0) slicer_.run(slices * credit_per_slice_);
    if (phase_ == 0) end_frame();
  }
}

}  // namespace echoform
