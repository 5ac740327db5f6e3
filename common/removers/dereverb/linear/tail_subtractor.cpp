#include "common/removers/dereverb/linear/tail_subtractor.hpp"

#include "common/spectral/bins.hpp"

namespace echoform {
namespace {

/// No frame's variance counts as less than this share of the bin's mean power. Lower learns more from pauses, and is
/// misled more by the chance dips of noise.
constexpr float least_variance_share = 0.1F;
constexpr double mean_power_s = 0.4;

/// Shorter notices sooner that the talker has moved; longer gives a steadier trust.
constexpr double trust_memory_s = 0.7;
/// A regression on a young filter's noisy prediction comes out low, so it is raised by this factor.
constexpr float trust_boost = 1.1F;
/// A prediction this faint against the variance earns no trust.
constexpr float faintest_trusted_tail = 1e-3F;

constexpr double endless_credit = 1e18;

}  // namespace

TailSubtractor::TailSubtractor(const Framing& framing, int channels, Memory memory)
    : framing_(framing),
      memory_(memory),
      channels_(channels),
      bins_(heard_bins(framing)),
      input_(TailPredictor::frames_read, 2 * channels, all_bins(framing)),
      residual_(2, 2 * channels, all_bins(framing)),
      coming_tail_(1, 2 * channels, framing.bins()),
      mean_shared_(bins_ / band_bins),
      mean_tail_(bins_ / band_bins),
      floor_(framing, bins_),
      rooms_(slicer_, framing, channels, memory.low_taps),
      learning_cost_(rooms_.current().predictor.learning_cost()) {
  for (Buffer* row : {&input_power_, &tail_power_, &shared_power_, &residual_power_, &mean_power_, &least_variances_,
                      &variances_, &trust_})
    row->resize(bins_);
}

void TailSubtractor::rewind() noexcept {
  learning_ = {};
  slicer_.reset();
  input_.clear();
  rooms_.rewind();
  residual_.clear();
  clear_rows({&mean_power_});
  floor_.reset();
  is_music_ = false;
}

void TailSubtractor::reset() noexcept {
  rewind();
  trust_afresh(false);
  rooms_.reset();
  is_held_ = false;
}

void TailSubtractor::hold(const TailPredictor::Filters& filters, bool is_known) {
  rooms_.current().predictor.set_filters(filters);
  is_held_ = true;
  trust_afresh(is_known);
}

void TailSubtractor::advance() noexcept {
  slicer_.run(endless_credit);
  learning_ = {};
  slicer_.reset();
  input_.advance();
  residual_.advance();
}

void TailSubtractor::subtract_channel(int channel) noexcept {
  const float* trust = trust_.data();
  float* input_power = input_power_.data();
  float* tail_power = tail_power_.data();
  float* shared_power = shared_power_.data();
  float* residual_power = residual_power_.data();
  for (const int row : {real_row(channel), imaginary_row(channel)}) {
    const float* input = input_.row(0, row);
    const float* tail = this->tail(row);
    const float* next_tail = rooms_.current().tails.row(0, row);
    float* residual = residual_.row(0, row);
    float* coming_tail = coming_tail_.row(0, row);
    simd::vectorised(bins_, [=](int k) {
      residual[k] = input[k] - trust[k] * tail[k];
      coming_tail[k] = trust[k] * next_tail[k];
      input_power[k] += input[k] * input[k];
      tail_power[k] += tail[k] * tail[k];
      shared_power[k] += input[k] * tail[k];
      residual_power[k] += residual[k] * residual[k];
    });
    std::copy(input + bins_, input + all_bins(framing_), residual + bins_);
  }
}

void TailSubtractor::subtract() noexcept {
  rooms_.predict(input_);
  clear_rows({&input_power_, &tail_power_, &shared_power_, &residual_power_});
  for (int channel = 0; channel < channels_; ++channel) subtract_channel(channel);
  floor_.add(input_power_);

  const float pace = framing_.smoothing(mean_power_s);
  const float* power = input_power_.data();
  float* mean = mean_power_.data();
  simd::vectorised(bins_, [=](int k) { mean[k] += pace * (power[k] - mean[k]); });
  start_learning();
}

/// A young filter is mostly noise, and so is that of a dry voice or of a talker who has moved.
void TailSubtractor::weigh_trust() noexcept {
  const float pace = framing_.smoothing(trust_memory_s);
  for (int band = 0; band < bins_ / band_bins; ++band) {
    const int first = band * band_bins;
    const float* variances = &variances_[first];
    const auto weighted_sum = [=](const float* powers) {
      return simd::sum(band_bins, [=](int k) { return powers[k] / variances[k]; });
    };
    mean_shared_[band] += pace * (weighted_sum(&shared_power_[first]) - mean_shared_[band]);
    mean_tail_[band] += pace * (weighted_sum(&tail_power_[first]) - mean_tail_[band]);
    const float slope = mean_shared_[band] / (mean_tail_[band] + faintest_trusted_tail);
    std::fill_n(&trust_[first], band_bins, std::clamp(trust_boost * slope, 0.0F, 1.0F));
  }
  std::fill_n(trust_.begin(), framing_.bin_at(lowest_voice_hz), 0.0F);
}

/// A known room's filter is taken to fit until it shows otherwise. Any other must earn its trust.
void TailSubtractor::trust_afresh(bool is_known) noexcept {
  if (!is_known) return clear_rows({&trust_, &mean_shared_, &mean_tail_});
  std::ranges::copy(mean_tail_, mean_shared_.begin());
  std::fill(trust_.begin() + framing_.bin_at(lowest_voice_hz), trust_.end(), 1.0F);
}

void TailSubtractor::start_learning() noexcept {
  // Silence and steady noise teach nothing, so nothing is forgotten in them.
  if (!floor_.sounding()) return;
  // A frame teaches most where little is left of it, since that is where it holds only tail.
  blur_bins(residual_power_, variances_);
  const float* mean = mean_power_.data();
  float* least = least_variances_.data();
  float* variances = variances_.data();
  simd::vectorised(bins_, [=](int k) {
    least[k] = least_variance_share * mean[k] + least_power;
    variances[k] += least[k];
  });
  weigh_trust();
  if (is_music_ || is_held_) return;
  if (rooms_.follow(input_, least_variances_)) trust_afresh(rooms_.current().is_known);
  learning_ = rooms_.current().predictor.learn(input_, variances_.data(), framing_.smoothing(memory_.filter_s));
}

}  // namespace echoform
