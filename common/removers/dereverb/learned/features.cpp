#include "common/removers/dereverb/learned/features.hpp"

#include "common/blocks/vector/fast_log.hpp"
#include "common/spectral/bins.hpp"

namespace echoform {
namespace {

/// Longer holds the level through a pause; shorter follows a quieter talker sooner.
constexpr double level_memory_s = 3;
constexpr double usual_power_s = 1;
/// A frame's power is spread over about this many bins.
constexpr float typical_bins = 50;
/// Powers more than 70 dB under the level are all alike.
constexpr float faintest_share = 1e-7F;
/// A tail more than 30 dB under the residual is as good as none.
constexpr float faintest_tail_share = 1e-3F;

/// These bring each feature to about -1 to 1.
constexpr float typical_log_power = -6;
constexpr float level_scale = 0.25F;
constexpr float ratio_scale = 0.4F;
constexpr float saving_scale = 0.8F;

}  // namespace

FeatureMaker::FeatureMaker(const Framing& framing, int channels)
    : framing_(framing),
      taps_(filter_taps, 2 * channels, heard_bins(framing)),
      tap_power_(heard_bins(framing)),
      shared_real_(tap_power_),
      shared_imaginary_(tap_power_),
      loudness_pace_(framing.smoothing(level_memory_s)),
      usual_pace_(framing.smoothing(usual_power_s)) {}

void FeatureMaker::reset() noexcept {
  loudness_ = 0;
  usual_logs_ = {};
  loudness_pace_.reset();
  usual_pace_.reset();
}

/// A mean of cube roots, since one bang would rule a mean of powers for many seconds.
void FeatureMaker::follow_level(const TailSubtractor& stage) noexcept {
  const float total = sum_of_bins(stage.input_power(), framing_.bin_at(lowest_voice_hz));
  if (total > least_power) loudness_ += loudness_pace_.next() * (std::cbrt(total / typical_bins) - loudness_);
}

void FeatureMaker::make_taps(const TailSubtractor& stage, int channel) noexcept {
  const int bins = heard_bins(framing_);
  for (const int row : {real_row(channel), imaginary_row(channel)}) {
    std::copy_n(stage.tail(row), bins, taps_.row(tail_tap, row));
    const float* residual = stage.residual().row(0, row);
    float* even = taps_.row(even_tap, row) + 1;
    float* odd = taps_.row(odd_tap, row) + 1;
    simd::vectorised(bins - 2, [=](int k) {
      even[k] = (residual[k] + residual[k + 2]) / 2;
      odd[k] = (residual[k] - residual[k + 2]) / 2;
    });
  }
  // A tone in the middle of bin k advances by k quarter turns a hop. The past is turned on by as much.
  static_assert(room_overlap == 4);
  const float* last_real = stage.residual().row(1, real_row(channel));
  const float* last_imaginary = stage.residual().row(1, imaginary_row(channel));
  float* real = taps_.row(past_tap, real_row(channel));
  float* imaginary = taps_.row(past_tap, imaginary_row(channel));
  simd::vectorised(bins, [=](int k) {
    const float sign = (k & 2) != 0 ? -1.0F : 1.0F;
    const float cosine = (k & 1) != 0 ? 0 : sign;
    const float sine = sign - cosine;
    real[k] = cosine * last_real[k] - sine * last_imaginary[k];
    imaginary[k] = cosine * last_imaginary[k] + sine * last_real[k];
  });
}

/// Also gives the frame this tap, scaled.
FeatureMaker::Comparison FeatureMaker::compare(const TailSubtractor& stage, int tap, RoomFrame& frame) noexcept {
  clear_rows({&tap_power_, &shared_real_, &shared_imaginary_});
  float* power = tap_power_.data();
  float* shared_real = shared_real_.data();
  float* shared_imaginary = shared_imaginary_.data();
  for (int channel = 0; channel < stage.channels(); ++channel) {
    const float* real = stage.residual().row(0, real_row(channel));
    const float* imaginary = stage.residual().row(0, imaginary_row(channel));
    const float* tap_real = taps_.row(tap, real_row(channel));
    const float* tap_imaginary = taps_.row(tap, imaginary_row(channel));
    simd::vectorised(heard_bins(framing_), [=](int k) {
      power[k] += tap_real[k] * tap_real[k] + tap_imaginary[k] * tap_imaginary[k];
      shared_real[k] += real[k] * tap_real[k] + imaginary[k] * tap_imaginary[k];
      shared_imaginary[k] += imaginary[k] * tap_real[k] - real[k] * tap_imaginary[k];
    });
  }
  const float* residual = stage.residual_power().data();
  for (int row = 0; row < 2 * stage.channels(); ++row) {
    const float* whole = taps_.row(tap, row);
    float* scaled = frame.taps.row(tap, row);
    simd::vectorised(single_bin_cells, [=](int k) {
      scaled[k] = whole[k] * std::sqrt(residual[k] / (residual[k] + power[k] + least_power));
    });
  }
  return {mean_by_cell(tap_power_), mean_by_cell(shared_real_), mean_by_cell(shared_imaginary_)};
}

void FeatureMaker::describe(const TailSubtractor& stage, RoomFrame& frame) noexcept {
  follow_level(stage);
  for (int channel = 0; channel < stage.channels(); ++channel) make_taps(stage, channel);
  std::array<Comparison, filter_taps> taps;
  for (int tap = 0; tap < filter_taps; ++tap) taps[tap] = compare(stage, tap, frame);
  frame.powers = mean_by_cell(stage.input_power());
  const Cells residual = mean_by_cell(stage.residual_power());
  const Cells noise = mean_by_cell(stage.floor().noise());
  const float unit = 1 / (loudness_ * loudness_ * loudness_ + least_power);
  const float pace = frame.silent ? 0 : usual_pace_.next();

  std::array<Cells, features_per_cell> rows;
  simd::vectorised(cell_count, [&, unit, pace](int k) {
    const auto log_of = [=](float power) { return fast_log(unit * power + faintest_share); };
    const float now = log_of(residual[k]);
    const float tail_share = unit * taps[tail_tap].power[k] / (unit * residual[k] + faintest_share);
    usual_logs_[k] += pace * (now - usual_logs_[k]);
    rows[0][k] = level_scale * (now - typical_log_power);
    rows[1][k] = saving_scale * (log_of(frame.powers[k]) - now);
    rows[2][k] = ratio_scale * fast_log(tail_share + faintest_tail_share) + 1;
    rows[3][k] = ratio_scale * (log_of(taps[past_tap].power[k]) - now);
    rows[4][k] = level_scale * (now - log_of(noise[k]));
    rows[5][k] = ratio_scale * (now - usual_logs_[k]);
  });
  for (int tap = 0; tap < filter_taps; ++tap) {
    Cells* coherence = &rows[features_per_cell - 2 * (filter_taps - tap)];
    simd::vectorised(cell_count, [&, unit, coherence, &its = taps[tap]](int k) {
      const float scale = 2 * unit / (unit * (residual[k] + its.power[k]) + faintest_share);
      coherence[0][k] = scale * its.real[k];
      coherence[1][k] = scale * its.imaginary[k];
    });
  }
  for (int cell = 0; cell < cell_count; ++cell) {
    for (int row = 0; row < features_per_cell; ++row) frame.features[cell * features_per_cell + row] = rows[row][cell];
  }
}

}  // namespace echoform
