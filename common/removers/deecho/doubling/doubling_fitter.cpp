#include "common/removers/deecho/doubling/doubling_fitter.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <numeric>

#include "common/blocks/vector/fast_log.hpp"
#include "common/blocks/vector/simd.hpp"
#include "common/removers/deecho/arrays.hpp"

namespace echoform {
namespace {

/// Frames must be longer than the inverse rings, or the fit stops short of a strong gain.
constexpr double least_doubling_frame_s = 0.2;
/// A little over where the copies take over, so that no delay falls between the two.
constexpr double longest_doubling_s = 0.0146;
constexpr int cepstrum_oversampling = 4;
/// Frames under this share of the mean power are left out, as noise may fill their notches.
constexpr float loud_share = 0.03F;
/// The envelope is several running means of this width. It must not follow the widest comb.
constexpr double envelope_width_hz = 380;
constexpr int envelope_passes = 3;
/// Bins count from this frequency up, as a voice's first harmonics hardly move; and while the envelope is within so
/// many nats of its top (52 dB).
constexpr double lowest_comb_hz = 350;
constexpr float usable_range = 12;

/// Desks and walls reflect less than this. A known doubling is kept down to the second.
constexpr float least_doubling_gain = 0.53F;
constexpr float least_kept_gain = 0.45F;
/// At first the comb shows only this share of the gain.
constexpr float first_comb_share = 0.65F;
/// The inverse raises noise at its peaks, by 46 dB at this gain.
constexpr float most_doubling_gain = 0.995F;
/// A copy of gain g has a second comb of -g^2 / 2 at twice its delay, where a pitch has a positive one. This share of
/// it must show.
constexpr float least_second_comb = 0.5F;
/// A copy is as strong in the bass as in the treble, to this ratio, and a reflection is not.
constexpr float least_flatness = 0.65F;
constexpr double bass_hz = 1800;
/// Of the gain, between the halves of the sound. A fainter comb than the second is not looked into.
constexpr float least_comb_change = 0.12F;
constexpr float least_changing_gain = 0.15F;

/// Gauss-Newton steps for a new doubling, and for a known one. Each moves the delay by at most so many narrow samples.
constexpr int first_doubling_steps = 5;
constexpr int later_doubling_steps = 2;
constexpr double longest_delay_step = 0.25;
/// A comb within so many narrow samples of the known doubling is the same one.
constexpr double same_doubling_samples = 0.5;
/// The true slopes have peaks too narrow for the bins when the gain nears 1, so they are taken at this share of it.
constexpr double slope_damping = 0.7;

void running_mean(Buffer& values, int half_width, Buffer& sums) {
  const auto count = static_cast<int>(values.size());
  sums[0] = 0;
  std::partial_sum(values.begin(), values.end(), sums.begin() + 1);
  for (int k = 0; k < count; ++k) {
    const int from = std::max(k - half_width, 0);
    const int to = std::min(k + half_width + 1, count);
    values[k] = (sums[to] - sums[from]) / static_cast<float>(to - from);
  }
}

}  // namespace

CopySet Doubling::as_copies(double rate) const noexcept {
  CopySet copies;
  if (!empty()) copies.add(Copy::plain(std::max(delay_s * rate, Copy::sinc_half_width + 1.0), gain));
  return copies;
}

DoublingFitter::DoublingFitter(Slicer& its_slicer, const NarrowBand& band, double longest_s)
    : Sliced{its_slicer},
      band_(band),
      fft_(hann_window(static_cast<int>(std::bit_ceil<unsigned>(band.samples(least_doubling_frame_s))))),
      fine_fft_(cepstrum_oversampling * fft_.size()),
      hop_(fft_.size() / 2),
      input_(band.samples(longest_s) + 1),
      output_(fft_.size() + input_.size()),
      sums_(hop_ + 1),
      cepstrum_(fine_fft_.size()),
      spectrum_(fine_fft_.bins()),
      loud_(input_.size() / hop_),
      envelope_(hop_),
      ripple_(hop_),
      change_(hop_),
      weights_(hop_) {}

int DoublingFitter::loud_frames() const noexcept {
  const auto left_out = std::count(loud_.begin(), loud_.end(), 0.0F);
  return static_cast<int>(std::ssize(loud_) - left_out);
}

/// Leaves out the quiet frames, and returns how many are left.
Task<int> DoublingFitter::choose_frames(bool keep_level) {
  const int frames = std::max(samples_ / hop_ - 1, 0);
  std::fill(loud_.begin(), loud_.end(), 0.0F);
  level_ = 0;
  for (int frame = 0; frame < frames; ++frame) {
    const float* x = &input_[frame * hop_];
    const float* window = fft_.window().data();
    loud_[frame] = simd::vectorised_sum(fft_.size(), [=](int i) { return window[i] * x[i] * x[i]; });
    level_ += loud_[frame] / static_cast<float>(frames);
    co_await slicer.spend(0.15 * fft_.size());
  }
  const float least = loud_share * std::max({level_, keep_level ? known_level_ : 0, 1e-10F});
  for (float& energy : loud_) {
    if (energy < least) energy = 0;
  }
  co_return loud_frames();
}

/// The ripple is the loud frames' mean log spectrum, less its smooth envelope.
Task<> DoublingFitter::take_ripple(const float* signal) {
  const int frames = loud_frames();
  std::fill(ripple_.begin(), ripple_.end(), 0.0F);
  std::fill(change_.begin(), change_.end(), 0.0F);
  for (int frame = 0, done = 0; done < frames; ++frame) {
    if (loud_[frame] == 0) continue;
    fft_.forward(signal + frame * hop_, spectrum_.data());
    const int first_half = frames / 2;
    const float side = 1 / static_cast<float>(done < first_half ? -first_half : frames - first_half);
    simd::vectorised(hop_, [side, share = 1 / static_cast<float>(frames), floor = 1e-12F * level_,
                            bins = spectrum_.data(), mean = ripple_.data(), change = change_.data()](int k) {
      const float log_power = fast_log(power(bins[k]) + floor);
      mean[k] += share * log_power;
      change[k] += side * log_power;
    });
    ++done;
    co_await slicer.spend(1.3 * fft_.size());
  }
  const auto half_width = static_cast<int>(envelope_width_hz / band_.rate * hop_);
  for (Buffer* values : {&change_, &ripple_}) {
    envelope_ = *values;
    for (int pass = 0; pass < envelope_passes; ++pass) running_mean(envelope_, half_width, sums_);
    for (int k = 0; k < hop_; ++k) (*values)[k] -= envelope_[k];
    co_await slicer.spend(8.0 * hop_);
  }
}

void DoublingFitter::weigh_bins() noexcept {
  const float top = *std::max_element(envelope_.begin(), envelope_.end());
  const auto first = static_cast<int>(lowest_comb_hz / band_.rate * fft_.size());
  const int end = bins_without_aliases(hop_);
  for (int k = 0; k < hop_; ++k) {
    const float from_edge = static_cast<float>(std::min(k - first, end - k)) / static_cast<float>(first);
    const float over_floor = envelope_[k] - top + usable_range;
    weights_[k] = std::clamp(from_edge, 0.0F, 1.0F) * std::clamp(over_floor, 0.0F, 1.0F);
  }
}

/// The highest peak of the cepstrum, in narrow samples.
Task<double> DoublingFitter::strongest_delay() {
  std::fill(spectrum_.begin(), spectrum_.end(), Complex());
  for (int k = 0; k < hop_; ++k) spectrum_[k] = weights_[k] * ripple_[k];
  fine_fft_.inverse(spectrum_.data(), cepstrum_.data());
  co_await slicer.spend(1.3 * fine_fft_.size());
  const auto at = [this](double seconds) { return cepstrum_.begin() + band_.samples(seconds * cepstrum_oversampling); };
  const auto peak = std::max_element(at(shortest_doubling_s), at(longest_doubling_s), is_smaller);
  co_return static_cast<double>(peak - cepstrum_.begin()) / cepstrum_oversampling;
}

float DoublingFitter::comb_gain(const Buffer& ripple, double delay, int first_bin, int end_bin) const noexcept {
  const double angle = std::numbers::pi * delay / hop_;
  const auto step = Complex(std::polar(1.0, angle));
  auto turn = Complex(std::polar(1.0, angle * first_bin));
  float sum = 0;
  float weight = 1e-6F;
  for (int k = first_bin; k < end_bin; ++k) {
    sum += weights_[k] * ripple[k] * turn.real();
    weight += weights_[k];
    turn = times(turn, step);
  }
  return sum / weight;
}

bool DoublingFitter::looks_doubled(double delay, float gain) const noexcept {
  const auto split = static_cast<int>(bass_hz / band_.rate * fft_.size());
  const float in_bass = comb_gain(ripple_, delay, 0, split) / gain;
  const float in_treble = comb_gain(ripple_, delay, split, hop_) / gain;
  const bool flat = std::min(in_bass, in_treble) > least_flatness * std::max(in_bass, in_treble);
  if (!flat) return false;
  const float second_comb = comb_gain(ripple_, 2 * delay, 0, hop_);
  return second_comb < -least_second_comb * gain * gain / 2;
}

/// Runs the inverse, and takes a Gauss-Newton step on the comb that is left.
Task<Doubling> DoublingFitter::refined(Doubling doubling) {
  const CopySet copies = doubling.as_copies(band_.rate);
  float* output = &output_[fft_.size()];
  for (int done = 0; done < samples_; done += hop_) {
    copies.run_loop(&input_[done], output + done, std::min(hop_, samples_ - done));
    co_await slicer.spend(3.0 * hop_);
  }
  co_await take_ripple(output);

  const double radians_per_bin = std::numbers::pi / hop_;
  const auto step = Complex(std::polar(1.0, -radians_per_bin * copies[0].delay));
  Complex delayed = 1;
  // Each is for the gain, and then for the delay.
  std::array<double, 2> pulls{};
  std::array<double, 2> stiffnesses{1e-9, 1e-9};
  for (int k = 0; k < hop_; ++k) {
    const Complex comb = 1.0F + static_cast<float>(slope_damping * doubling.gain) * delayed;
    const Complex change = times(delayed, std::conj(comb)) * (2 / power(comb));
    const std::array<double, 2> slopes{change.real(), radians_per_bin * k * doubling.gain * change.imag()};
    for (size_t which = 0; which < slopes.size(); ++which) {
      pulls[which] += weights_[k] * ripple_[k] * slopes[which];
      stiffnesses[which] += weights_[k] * slopes[which] * slopes[which];
    }
    delayed = times(delayed, step);
  }
  co_await slicer.spend(6.0 * hop_);
  const auto gain = static_cast<float>(doubling.gain + pulls[0] / stiffnesses[0]);
  const double shift = std::clamp(pulls[1] / stiffnesses[1], -longest_delay_step, longest_delay_step);
  co_return Doubling{doubling.delay_s + shift / band_.rate, std::clamp(gain, -most_doubling_gain, most_doubling_gain)};
}

Task<DoublingFitter::Verdict> DoublingFitter::fit(int samples, double least_sound_s, Doubling known) {
  samples_ = samples;
  const int frames = co_await choose_frames(!known.empty());
  if (frames < 2 || frames * hop_ < band_.samples(least_sound_s)) co_return Verdict{};
  co_await take_ripple(input_.data());
  weigh_bins();
  const double delay = co_await strongest_delay();
  const float gain = comb_gain(ripple_, delay, 0, hop_);
  co_await slicer.spend(12.0 * hop_);
  Verdict verdict{.heard = true};
  if (std::abs(gain) < least_changing_gain || !looks_doubled(delay, gain)) co_return verdict;
  verdict.changes = std::abs(comb_gain(change_, delay, 0, hop_)) > least_comb_change;

  const bool is_known = !known.empty() && std::abs(known.delay_s * band_.rate - delay) < same_doubling_samples;
  const float least = is_known ? least_kept_gain : least_doubling_gain;
  if (std::abs(gain) < first_comb_share * least) co_return verdict;
  Doubling doubling{delay / band_.rate, std::clamp(gain, -most_doubling_gain, most_doubling_gain)};
  if (is_known) doubling = known;
  const int steps = is_known ? later_doubling_steps : first_doubling_steps;
  for (int step = 0; step < steps; ++step) doubling = co_await refined(doubling);
  if (std::abs(doubling.gain) < least) co_return verdict;
  known_level_ = std::max(known_level_ / 2, level_);
  verdict.doubling = doubling;
  co_return verdict;
}

}  // namespace echoform
