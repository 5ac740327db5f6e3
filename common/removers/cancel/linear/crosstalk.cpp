#include "common/removers/cancel/linear/crosstalk.hpp"

#include "common/spectral/bins.hpp"

namespace echoform::cancel {
namespace {

/// The prediction is subtracted as far as it has been heard over this time, times the second figure, unless it is this
/// faint.
constexpr double others_smoothing_s = 0.06;
constexpr float others_boldness = 1.8F;
constexpr float faint_others = 0.02F;
constexpr double voice_hz = 4000;
/// The near voice comes back through the room, and so for about this long.
constexpr double return_s = 0.05;
/// How strongly it does is learnt over this time, from frames that count by this power of its share.
constexpr double lone_memory_s = 2;
constexpr float lone_strictness = 4;

}  // namespace

Crosstalk::Crosstalk(const Grid& grid) : grid_(grid) {
  for (Buffer* row : {&echo_, &error_, &voice_, &lone_echo_, &lone_voice_, &own_}) row->resize(grid.row_size);
}

void Crosstalk::reset() noexcept {
  others_heard_ = others_predicted_ = 0;
  clear_rows({&voice_, &lone_echo_, &lone_voice_});
  rule_out();
}

void Crosstalk::rule_out() noexcept {
  others_ = 1;
  clear_rows({&own_});
}

void Crosstalk::weigh_others(const Frame& echo, const Frame& error, const Powers& powers) noexcept {
  const int bins = grid_.bins_under(voice_hz);
  const auto weighted_mean = [&](const Frame& other) {
    const float sum = simd::vectorised_sum(bins, [&](int bin) {
      return times(other.at(bin), std::conj(echo.at(bin))).real() /
             (powers.heard[bin] + powers.echo[bin] + powers.near[bin] + least_power);
    });
    return sum / static_cast<float>(bins);
  };
  const float predicted = weighted_mean(echo);
  const float pace = grid_.smoothing(others_smoothing_s);
  others_heard_ += pace * (predicted + weighted_mean(error) - others_heard_);
  others_predicted_ += pace * (predicted - others_predicted_);
  others_ = std::clamp(others_boldness * others_heard_ / (others_predicted_ + faint_others), 0.0F, 1.0F);
}

void Crosstalk::update(const Frame& echo, const Frame& error, const Powers& powers) noexcept {
  weigh_others(echo, error, powers);
  blur_bins(powers.echo, echo_);
  blur_bins(powers.error, error_);
  const float pace = grid_.smoothing(return_s);
  const float lone_pace = std::pow(1 - others_, lone_strictness) * grid_.smoothing(lone_memory_s);
  simd::vectorised(grid_.row_size, [&, pace, lone_pace, others = others_](int bin) {
    voice_[bin] += pace * (error_[bin] - voice_[bin]);
    lone_echo_[bin] += lone_pace * (echo_[bin] - lone_echo_[bin]);
    lone_voice_[bin] += lone_pace * (voice_[bin] - lone_voice_[bin]);
    const float returned = lone_echo_[bin] / (lone_voice_[bin] + least_power) * voice_[bin];
    own_[bin] = 1 - others * echo_[bin] / (returned + echo_[bin] + least_power);
  });
}

}  // namespace echoform::cancel
