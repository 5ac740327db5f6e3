#include "common/room/tail_remover.hpp"

#include "common/blocks/simd.hpp"

namespace echoform {
namespace {

/// The reverb that subtraction leaves: as a share of the predicted tail's power, and of the last 20 ms of output,
/// which is too recent to predict from.
constexpr float tail_left = 0.6F;
constexpr float early_left = 0.1F;
constexpr float lowest_gain = 0.33F;

void clear(std::initializer_list<Buffer*> buffers) {
  for (Buffer* buffer : buffers) std::fill(buffer->begin(), buffer->end(), 0.0F);
}

/// [1 2 1] / 4 across bins.
void blur(const Buffer& from, Buffer& to) {
  simd::vectorised(static_cast<int>(from.size()) - 2, [in = from.data(), out = &to[1]](int k) {
    out[k] = 0.25F * (in[k] + in[k + 2]) + 0.5F * in[k + 1];
  });
  to.front() = from.front();
  to.back() = from.back();
}

}  // namespace

TailRemover::TailRemover(const Framing& framing, int channels, Memory memory)
    : framing_(framing),
      memory_(memory),
      channels_(channels),
      bins_(std::min(framing.bins(), (framing.bin_at(20000) + band_bins - 1) / band_bins * band_bins)),
      input_(TailPredictor::frames_read, 2 * channels, framing.bins()),
      tails_(TailPredictor::lead + 1, 2 * channels, bins_),
      removed_(2, 2 * channels, framing.bins()),
      trust_shared_(bins_ / band_bins),
      trust_tail_(bins_ / band_bins),
      decay_(framing, memory.decays),
      restraint_(framing),
      predictor_(slicer_, framing, channels, memory.low_taps),
      learning_cost_(predictor_.learning_cost()) {
  for (Buffer* buffer :
       {&input_power_, &tail_power_, &shared_power_, &residual_power_, &level_, &recent_power_, &noise_, &floors_,
        &variances_, &late_power_, &early_power_, &kept_power_, &gains_, &smooth_gains_, &trust_, &allowed_}) {
    buffer->resize(bins_);
  }
  std::fill(allowed_.begin() + framing.bin_at(120), allowed_.end(), 1.0F);
}

void TailRemover::rewind() noexcept {
  learning_ = {};
  slicer_.reset();
  input_.clear();
  tails_.clear();
  clear({&late_power_, &early_power_, &kept_power_});
}

void TailRemover::reset() noexcept {
  rewind();
  clear({&level_, &recent_power_, &noise_, &trust_, &trust_shared_, &trust_tail_});
  loudness_ = 0;
  frames_heard_ = 0;
  decay_.reset();
  restraint_.reset();
  predictor_.reset();
}

void TailRemover::advance() noexcept {
  slicer_.run(1e18);
  learning_ = {};
  slicer_.reset();
  input_.advance();
  tails_.advance();
}

void TailRemover::measure() noexcept {
  clear({&input_power_, &tail_power_, &shared_power_});
  for (int channel = 0; channel < channels_; ++channel) {
    const float* x_real = input_.row(0, real_row(channel));
    const float* x_imaginary = input_.row(0, imaginary_row(channel));
    const float* t_real = tails_.row(TailPredictor::lead, real_row(channel));
    const float* t_imaginary = tails_.row(TailPredictor::lead, imaginary_row(channel));
    simd::vectorised(bins_,
                     [=, input = input_power_.data(), tail = tail_power_.data(), shared = shared_power_.data()](int k) {
                       input[k] += x_real[k] * x_real[k] + x_imaginary[k] * x_imaginary[k];
                       tail[k] += t_real[k] * t_real[k] + t_imaginary[k] * t_imaginary[k];
                       shared[k] += x_real[k] * t_real[k] + x_imaginary[k] * t_imaginary[k];
                     });
  }
  simd::vectorised(bins_, [input = input_power_.data(), tail = tail_power_.data(), shared = shared_power_.data(),
                           trust = trust_.data(), residual = residual_power_.data()](int k) {
    residual[k] = std::max(input[k] - trust[k] * (2 * shared[k] - trust[k] * tail[k]), 0.0F);
  });
}

/// The noise is the lowest recent power, which is let rise by 1 dB a second.
void TailRemover::track_levels() noexcept {
  const float total = simd::vectorised_sum(
      bins_, [input = input_power_.data(), allowed = allowed_.data()](int k) { return allowed[k] * input[k]; });
  frames_heard_ = total > least_power ? std::min(frames_heard_ + 1, 1000) : 0;
  const bool settled = frames_heard_ > 12;
  blur(input_power_, gains_);
  simd::vectorised(bins_, [settled, rise = 1 + framing_.smoothing(4.3), slow = framing_.smoothing(0.4),
                           quick = framing_.smoothing(0.06), blurred = gains_.data(), input = input_power_.data(),
                           level = level_.data(), recent = recent_power_.data(), noise = noise_.data(),
                           floors = floors_.data()](int k) {
    constexpr float mean_over_lowest = 1.3F;
    level[k] += slow * (input[k] - level[k]);
    recent[k] += quick * (blurred[k] - recent[k]);
    noise[k] = std::min(settled ? rise * noise[k] + least_power : 1e30F, mean_over_lowest * recent[k]);
    floors[k] = 0.02F * level[k] + least_power;
  });
  loudness_ = std::max(loudness_ * (1 - framing_.smoothing(10)), total);
  const float noise = simd::vectorised_sum(
      bins_, [lowest = noise_.data(), allowed = allowed_.data()](int k) { return allowed[k] * lowest[k]; });
  sounding_ = total > 2.5F * noise + 1e-6F * std::min(loudness_, 1e4F) + least_power;
}

/// A young filter is mostly noise, and so is that of a dry voice or of a speaker who has moved.
void TailRemover::weigh_trust() noexcept {
  const float rate = framing_.smoothing(0.7);
  for (int band = 0; band < bins_ / band_bins; ++band) {
    const int first = band * band_bins;
    const auto weighted = [&](const Buffer& values) {
      return simd::sum(
          band_bins, [value = &values[first], variance = &variances_[first]](int k) { return value[k] / variance[k]; });
    };
    trust_shared_[band] += rate * (weighted(shared_power_) - trust_shared_[band]);
    trust_tail_[band] += rate * (weighted(tail_power_) - trust_tail_[band]);
    std::fill_n(&trust_[first], band_bins,
                std::clamp(1.1F * trust_shared_[band] / (trust_tail_[band] + 1e-3F), 0.0F, 1.0F));
  }
}

/// A Wiener gain on a decision-directed estimate (Ephraim and Malah, 1984). It is kept shallow and blurred across
/// bins, against watery sound, and never takes a bin under the noise, against pumping.
void TailRemover::choose_gains(float strength) noexcept {
  simd::vectorised(bins_, [strength, lowest = std::pow(lowest_gain, strength), tail = tail_power_.data(),
                           trust = trust_.data(), residual = residual_power_.data(), noise = noise_.data(),
                           recent = recent_power_.data(), late = late_power_.data(), early = early_power_.data(),
                           kept = kept_power_.data(), gains = gains_.data()](int k) {
    late[k] += 0.45F * (trust[k] * trust[k] * tail[k] - late[k]);
    const float unwanted = strength * (tail_left * late[k] + early_left * early[k]) + least_power;
    early[k] += 0.35F * (kept[k] - early[k]);
    const float wanted = 0.15F * kept[k] + 0.85F * std::max(residual[k] - unwanted, 0.0F) + least_power;
    const float down_to_noise = std::sqrt(noise[k] / (0.5F * (recent[k] + residual[k]) + least_power));
    gains[k] = std::min(std::max(std::max(wanted / (wanted + unwanted), lowest), down_to_noise), 1.0F);
    kept[k] = gains[k] * gains[k] * residual[k];
  });
  blur(gains_, smooth_gains_);
}

void TailRemover::write_removed() noexcept {
  for (int row = 0; row < 2 * channels_; ++row) {
    simd::vectorised(
        bins_, [share = activity(), allowed = allowed_.data(), trust = trust_.data(), gains = smooth_gains_.data(),
                input = input_.row(0, row), tail = tails_.row(TailPredictor::lead, row), coming = tails_.row(0, row),
                now = removed_.row(0, row), next = removed_.row(1, row)](int k) {
          now[k] = share * allowed[k] * (input[k] - gains[k] * (input[k] - trust[k] * tail[k]));
          next[k] = share * allowed[k] * trust[k] * coming[k];
        });
  }
}

void TailRemover::process(float strength) noexcept {
  predictor_.predict(input_, tails_);
  measure();
  track_levels();
  decay_.add(input_power_.data());
  restraint_.add(input_power_.data(), residual_power_.data(), floors_.data(), sounding_);
  choose_gains(strength);
  write_removed();
  // Silence and steady noise teach nothing, so nothing is forgotten in them.
  if (!sounding_) return;
  blur(residual_power_, variances_);
  simd::vectorised(bins_,
                   [variances = variances_.data(), floors = floors_.data()](int k) { variances[k] += 5 * floors[k]; });
  weigh_trust();
  const float doubt = 1 - trust_[framing_.bin_at(750)];
  learning_ =
      predictor_.learn(input_, variances_.data(), framing_.smoothing(memory_.filter_s) * (1 + 15 * doubt * doubt));
}

}  // namespace echoform
