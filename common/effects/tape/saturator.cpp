#include "common/effects/tape/saturator.hpp"

#include <algorithm>
#include <cmath>

#include "common/blocks/filters/fir.hpp"

namespace echoform::tape {
namespace {

/// At full saturation the repeats stay under -12 dBFS.
constexpr float most_drive = 4;
/// The filters' corner, as a share of half the rate. Higher would let harmonics just over half the rate fold back.
constexpr double bandwidth = 0.88;

}  // namespace

Saturator::Saturator(double rate) : input_(latency), drive_(rate), share_(rate) {
  constexpr double reach = latency / 2.0;
  excess_.fill(DelayLine(latency));
  for (int phase = 0; phase < oversampling; ++phase) {
    const double instant = static_cast<double>(phase) / oversampling;
    for (int tap = 0; tap <= latency; ++tap) {
      const double weight = bandwidth * windowed_sinc(bandwidth * (tap - reach + instant), bandwidth * reach);
      up_[phase][tap] = static_cast<float>(weight);
      down_[phase][latency - tap] = static_cast<float>(weight / oversampling);
    }
  }
}

void Saturator::reset() noexcept {
  input_.reset();
  for (DelayLine& line : excess_) line.reset();
}

void Saturator::set(bool on, float amount, Change change) noexcept {
  if (on && off()) {
    reset();
    drive_.set(0, Change::jump);
  }
  drive_.set(most_drive * amount, change);
  share_.set(on ? 1 : 0, change);
}

/// `in` is in `input_`, behind its history.
void Saturator::add_phase(int phase, const float* in, int frames) noexcept {
  DelayLine& line = excess_[phase];
  float* values = line.head();
  std::fill_n(values, frames, 0.0F);
  add_fir(up_[phase], in, values, frames);
  const auto excess = [values](int i, float drive) {
    const float driven = drive * values[i];
    values[i] -= values[i] / std::sqrt(1 + driven * driven);
  };
  simd::dispatch([&](auto) { for_each_frame(frames, excess, drive_); });
  line.advance(frames);
  add_fir(down_[phase], line.past(frames + latency) + latency, out_.data(), frames, -1);
}

const float* Saturator::process(const float* in, int frames) noexcept {
  if (off()) return in;
  input_.write(in, frames);
  const float* delayed = input_.past(frames + latency);
  float* out = out_.data();
  std::copy_n(delayed, frames, out);
  for (int phase = 0; phase < oversampling; ++phase) add_phase(phase, delayed + latency, frames);
  if (share_.moving()) {
    simd::vectorised(frames, [=, share = share_](int i) { out[i] = (1 - share.at(i)) * in[i] + share.at(i) * out[i]; });
  }
  advance_all(frames, drive_, share_);
  return out;
}

}  // namespace echoform::tape
