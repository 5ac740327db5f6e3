#include "common/room/features.hpp"

#include "common/blocks/fast_log.hpp"
#include "common/room/bins.hpp"

namespace echoform {
namespace {

/// Longer holds the level through a pause; shorter follows a quieter talker sooner.
constexpr double level_memory_s = 4;
/// A frame's power is spread over about this many bins.
constexpr float typical_bins = 100;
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

FeatureMaker::FeatureMaker(const Framing& framing)
    : framing_(framing), timing_(heard_bins(framing)), advance_real_(timing_), advance_imaginary_(timing_) {}

void FeatureMaker::reset() noexcept {
  level_ = 0;
  level_weight_ = 0;
  last_residual_ = {};
}

void FeatureMaker::follow_level(const TailSubtractor& stage) noexcept {
  const float total = sum_of_bins(stage.input_power(), framing_.bin_at(lowest_voice_hz));
  if (total <= least_power) return;
  const float pace = framing_.smoothing(level_memory_s);
  level_weight_ += pace * (1 - level_weight_);
  level_ += pace / level_weight_ * (total / typical_bins - level_);
}

/// The turn of phase from bin to bin tells whether a frame's sound comes early, as a decay's does, or late, as an
/// onset's does. The turn from frame to frame tells how far a harmonic lies from the bin, and how steady it is.
void FeatureMaker::compare_phases(const TailSubtractor& stage) noexcept {
  const int bins = heard_bins(framing_);
  clear_rows({&timing_, &advance_real_, &advance_imaginary_});
  float* timing = timing_.data();
  float* advance_real = advance_real_.data();
  float* advance_imaginary = advance_imaginary_.data();
  for (int channel = 0; channel < stage.channels(); ++channel) {
    const float* real = stage.residual().row(0, real_row(channel));
    const float* imaginary = stage.residual().row(0, imaginary_row(channel));
    const float* last_real = stage.residual().row(1, real_row(channel));
    const float* last_imaginary = stage.residual().row(1, imaginary_row(channel));
    simd::vectorised(bins - 2, [=](int below) {
      const int k = below + 1;
      timing[k] += imaginary[k] * (real[k - 1] - real[k + 1]) - real[k] * (imaginary[k - 1] - imaginary[k + 1]);
    });
    simd::vectorised(bins, [=](int k) {
      advance_real[k] += real[k] * last_real[k] + imaginary[k] * last_imaginary[k];
      advance_imaginary[k] += imaginary[k] * last_real[k] - real[k] * last_imaginary[k];
    });
  }
  // A tone in the middle of bin k advances by k quarter turns a hop. That much is taken out.
  static_assert(room_overlap == 4);
  simd::vectorised(bins, [=](int k) {
    const bool odd = (k & 1) != 0;
    const float sign = (k & 2) != 0 ? -1.0F : 1.0F;
    const float real = advance_real[k];
    const float imaginary = advance_imaginary[k];
    advance_real[k] = sign * (odd ? imaginary : real);
    advance_imaginary[k] = sign * (odd ? -real : imaginary);
  });
}

void FeatureMaker::describe(const TailSubtractor& stage, Features& features) noexcept {
  follow_level(stage);
  compare_phases(stage);
  const Cells residual = mean_by_cell(stage.residual_power());
  const Cells input = mean_by_cell(stage.input_power());
  const Cells tail = mean_by_cell(stage.tail_power());
  const Cells noise = mean_by_cell(stage.floor().noise());
  const Cells timing = mean_by_cell(timing_);
  const Cells advance_real = mean_by_cell(advance_real_);
  const Cells advance_imaginary = mean_by_cell(advance_imaginary_);
  const float unit = 1 / (level_ + least_power);

  std::array<Cells, features_per_cell> rows;
  simd::vectorised(cell_count, [&, unit](int k) {
    const auto relative = [=](float power) { return unit * power + faintest_share; };
    const float now = relative(residual[k]);
    const float before = relative(last_residual_[k]);
    const float log_now = fast_log(now);
    const float advance_unit = unit / std::sqrt(now * before);
    const float lean = unit * timing[k] / now;
    rows[0][k] = level_scale * (log_now - typical_log_power);
    rows[1][k] = saving_scale * (fast_log(relative(input[k])) - log_now);
    rows[2][k] = ratio_scale * fast_log(unit * tail[k] / now + faintest_tail_share) + 1;
    rows[3][k] = ratio_scale * (fast_log(before) - log_now);
    rows[4][k] = level_scale * (log_now - fast_log(relative(noise[k])));
    rows[5][k] = 2 * lean / (1 + std::abs(lean));
    rows[6][k] = advance_unit * advance_real[k];
    rows[7][k] = advance_unit * advance_imaginary[k];
  });
  for (int cell = 0; cell < cell_count; ++cell) {
    for (int row = 0; row < features_per_cell; ++row) features[cell * features_per_cell + row] = rows[row][cell];
  }
  last_residual_ = residual;
}

}  // namespace echoform
