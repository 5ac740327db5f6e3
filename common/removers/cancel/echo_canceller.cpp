#include "common/removers/cancel/echo_canceller.hpp"

#include <algorithm>

#include "common/spectral/bins.hpp"

namespace echoform::cancel {
namespace {

/// The longest delay, the longest filter, and a long room's tail beyond that.
constexpr double rest_s = 2;
/// The near side's power is taken from the error, smoothed over this time and made this much larger. Less learns
/// faster; more is shaken less by a voice.
constexpr double near_smoothing_s = 0.02;
constexpr float near_caution = 1.2F;
constexpr double level_smoothing_s = 0.08;
/// A band of the result may have this many times the microphone's power, since voice and echo can cancel by chance.
constexpr float most_error_growth = 2;
/// And this many with the noise filled in, since real noise has its dips.
constexpr float most_noise_growth = 8;
/// Where the reference hears the near voice too, the path is watched for change only while so little is left.
constexpr float mutual_left = 0.15F;
/// The network then acts by this power of the others' share. Even a little of a deep cut would dull the near voice.
constexpr float others_caution = 3;
/// Before the delay is found, the network acts only when it is this sure of an echo, since headphones must lose
/// nothing.
constexpr float sure_of_echo = 0.995F;
/// Estimates in nanoseconds, which only pace the work.
constexpr double transform_cost_per_sample = 2;
constexpr double search_cost = 16000;

void add_up_powers(const Frames& frames, Buffer& powers) noexcept {
  std::ranges::fill(powers, 0.0F);
  for (const Frame& frame : frames)
    simd::vectorised(static_cast<int>(powers.size()), [&](int bin) { powers[bin] += power(frame.at(bin)); });
}

float total_of(const Buffer& powers) noexcept {
  return simd::vectorised_sum(static_cast<int>(powers.size()), [&](int bin) { return powers[bin]; });
}

}  // namespace

EchoCanceller::EchoCanceller(Slicer& its_slicer, const Grid& grid, FilterBank& bank, int microphones)
    : Sliced{its_slicer},
      grid_(grid),
      bank_(bank),
      rest_hops_(grid.hops_in(rest_s)),
      reference_(grid),
      lock_(grid),
      path_(grid, microphones),
      clock_(grid),
      change_(grid),
      crosstalk_(grid),
      describer_(grid),
      suppressor_(grid, bank.noise_loss()),
      drift_(grid),
      heard_mix_(lock_.bins()),
      played_mix_(grid.row_size),
      error_(microphones, Frame(grid.row_size)),
      result_(error_) {
  for (Buffer* row :
       {&heard_power_, &echo_power_, &error_power_, &near_power_, &result_power_, &uncertainty_, &weights_})
    row->resize(grid.row_size);
}

void EchoCanceller::reset() noexcept {
  reference_.reset();
  lock_.reset();
  path_.reset();
  clock_.reset();
  change_.reset();
  crosstalk_.reset();
  describer_.reset();
  suppressor_.reset();
  std::ranges::fill(near_power_, 0.0F);
  heard_level_ = 0;
  own_voice_ = false;
  error_levels_ = {};
  active_ = learnt_ = described_ = false;
  frames_ = sounding_frames_ = 0;
}

void EchoCanceller::rewind() noexcept {
  reference_.rewind();
  lock_.rewind();
  clock_.coast(-static_cast<double>(frames_));
  active_ = learnt_ = described_ = false;
  frames_ = sounding_frames_ = 0;
}

double EchoCanceller::preparation_cost() const noexcept {
  const double transforms = (LoudspeakerCurve::shapes + 1) * transform_cost_per_sample * grid_.size;
  return search_cost + transforms + path_.cost(reference_.active_sources());
}

/// Returns whether the delay is a new one.
bool EchoCanceller::follow_delay() noexcept {
  const DelayLock::Progress progress{delay(), error_level() / (heard_level_ + least_power), change_.lag()};
  const DelayLock::Verdict verdict = lock_.update(heard_mix_, played_mix_, progress);
  if (verdict == DelayLock::Verdict::carry_on) return false;
  path_.doubt(lock_.gain());
  change_.reset();
  if (verdict == DelayLock::Verdict::new_gain) return false;
  clock_.restart();
  return true;
}

Task<> EchoCanceller::prepare() {
  const double transform_cost = transform_cost_per_sample * grid_.size;
  // The frame that has just ended has had its share of this block.
  co_await slicer.rest();
  if (learnt_) {
    reference_.learn_curve(path_, error_[0], weights_, bank_);
    co_await slicer.spend(LoudspeakerCurve::shapes * transform_cost);
  }
  if (!resting()) {
    reference_.analyse_mix(bank_, played_mix_);
    describer_.hear_reference(played_mix_);
  }
  const bool searches = frame_is_whole() && !resting();
  const bool realigned = searches && follow_delay();
  co_await slicer.spend(search_cost + transform_cost);
  active_ = lock_.locked() && !resting();
  if (!active_) co_return;

  const auto whole_delay = static_cast<int>(std::lround(std::clamp(delay(), 0.0, DelayFinder::reach_s * grid_.rate)));
  reference_.advance(whole_delay, lock_.delay());
  drift_.set(clock_.offset());
  for (int tap = reference_.first_tap() + 1; realigned && tap < PathFilter::taps_for(grid_); ++tap) {
    reference_.fill(tap, bank_);
    co_await slicer.spend(transform_cost / 4);
  }
  path_.use_sources(reference_.active_sources());
  for (int group = 0; group < grid_.row_size / group_width; ++group) {
    co_await slicer.spend(path_.prepare(group, reference_.sources(), own_voice_ ? 0 : change_.change()));
  }
}

void EchoCanceller::subtract(const Frames& heard) noexcept {
  reference_.fill(reference_.first_tap(), bank_);
  path_.complete(reference_.sources(), reference_.first_tap());
  // The path filter lives in the loudspeaker's time.
  for (size_t k = 0; k < heard.size(); ++k) {
    Frame& error = error_[k];
    error = heard[k];
    drift_.advance(error);
    simd::vectorised(grid_.row_size,
                     [&, &echo = path_.echo()[k]](int bin) { error.set(bin, error.at(bin) - echo.at(bin)); });
  }
  add_up_powers(error_, error_power_);
  add_up_powers(path_.echo(), echo_power_);
}

/// Works out how far the prediction and the error of each bin can be trusted.
void EchoCanceller::weigh() noexcept {
  const auto microphones = static_cast<float>(error_.size());
  const float smoothing = grid_.smoothing(near_smoothing_s);
  simd::vectorised(grid_.row_size, [&, &misfit = path_.uncertainty()](int bin) {
    uncertainty_[bin] = microphones * misfit[bin];
    near_power_[bin] += smoothing * (error_power_[bin] - near_power_[bin]);
    weights_[bin] = microphones / (uncertainty_[bin] + near_caution * near_power_[bin] + least_power);
  });
}

void EchoCanceller::learn() noexcept {
  path_.correct(error_, weights_);
  own_voice_ = lock_.mutual() && total_of(error_power_) > mutual_left * total_of(heard_power_);
  if (!own_voice_) {
    change_.update(path_.echo(), error_, weights_);
    clock_.update(path_.echo(), error_, weights_, change_.change());
  } else {
    clock_.coast(1);
  }
  const float level_smoothing = grid_.smoothing(level_smoothing_s);
  heard_level_ += level_smoothing * (total_of(heard_power_) - heard_level_);
  for (size_t k = 0; k < error_.size(); ++k) {
    const float level = simd::vectorised_sum(grid_.row_size, [&](int bin) { return power(error_[k].at(bin)); });
    error_levels_[k] += level_smoothing * (level - error_levels_[k]);
  }
}

/// Turns down each band of the result that has more than `most_growth` times the microphone's power.
void EchoCanceller::limit(float most_growth) noexcept {
  add_up_powers(result_, result_power_);
  simd::dispatch([&](auto) {
    for (int first = 0; first < grid_.row_size; first += group_width) {
      const float most = most_growth * simd::sum(group_width, [&](int lane) { return heard_power_[first + lane]; });
      const float left = simd::sum(group_width, [&](int lane) { return result_power_[first + lane]; });
      if (left <= most) continue;
      const float gain = most / left;
      for (Frame& result : result_) {
        simd::for_each(group_width, [&](int lane) { result.set(first + lane, gain * result.at(first + lane)); });
      }
    }
  });
}

/// Returns false if the filter has overflowed. No input is known to do that, but a call must never end in NaN.
bool EchoCanceller::cancel_linearly(const Frames& heard) noexcept {
  if (!std::isfinite(total_of(error_power_) + total_of(path_.uncertainty()))) return false;
  weigh();
  if (learnt_) learn();
  describer_.compare(error_[0], path_.echo()[0]);
  if (lock_.mutual()) {
    crosstalk_.update(path_.echo()[0], error_[0], {heard_power_, echo_power_, error_power_, near_power_});
  } else {
    crosstalk_.rule_out();
  }
  for (size_t k = 0; k < heard.size(); ++k) {
    simd::vectorised(grid_.row_size, [&, &own = crosstalk_.own(), &echo = path_.echo()[k]](int bin) {
      result_[k].set(bin, error_[k].at(bin) + own[bin] * echo.at(bin));
    });
    drift_.delay(result_[k]);
  }
  // When the loudspeaker is suddenly turned down, the predicted echo must not be heard in its place.
  limit(most_error_growth);
  add_up_powers(result_, result_power_);
  return true;
}

/// For a frame from which nothing is subtracted.
void EchoCanceller::pass(const Frames& heard) noexcept {
  result_ = heard;
  crosstalk_.rule_out();
  result_power_ = near_power_ = heard_power_;
  clear_rows({&echo_power_, &uncertainty_});
}

void EchoCanceller::suppress() noexcept {
  for (size_t k = 0; k < result_.size(); ++k)
    suppressor_.apply(result_[k], error_levels_[k] / (error_level() + least_power));
  // The comfort noise must not outlast the real one.
  limit(most_noise_growth);
}

const Frames* EchoCanceller::process(const Frames& heard, float strength) noexcept {
  ++frames_;
  reference_.end_hop();
  add_up_powers(heard, heard_power_);
  simd::vectorised(lock_.bins(), [&](int bin) {
    heard_mix_.set(bin, left_mix_share * heard.front().at(bin) + right_mix_share * heard.back().at(bin));
  });
  // A muted microphone says nothing of the path or of the noise.
  const bool muted = total_of(heard_power_) == 0;
  sounding_frames_ = muted ? 0 : std::min(sounding_frames_ + 1, Grid::hops_a_frame);
  learnt_ = active_ && frame_is_whole();
  if (active_) subtract(heard);
  if (active_ && !learnt_) path_.skip_correction();
  if (!learnt_) clock_.coast(1);
  const bool subtracts = active_ && !muted;
  if (!subtracts) pass(heard);
  if (subtracts && !cancel_linearly(heard)) {
    reset();
    return nullptr;
  }
  // The floor starts afresh after silence, so it is spared the edge too.
  if (frame_is_whole() || muted) describer_.follow_noise(result_power_);
  if (frame_is_whole() && (subtracts || resting()))
    suppressor_.hear_between_echoes(describer_.noise_floor(), echo_power_);
  described_ = !muted && !resting();
  if (!described_) return subtracts ? &result_ : nullptr;

  const double likely_delay = found() ? delay() : lock_.best().delay;
  describer_.describe(
      {heard_power_, result_power_, echo_power_, uncertainty_, lock_, likely_delay, change_.change(), change_.lag()});
  const float sure_of_others = std::pow(crosstalk_.others(), others_caution);
  if (strength > 0) suppressor_.update(describer_.features(), describer_.noise_floor(), sure_of_others * strength);
  const bool suppresses = strength > 0 && (subtracts || suppressor_.estimate().echo > sure_of_echo);
  if (suppresses) suppress();
  return subtracts || suppresses ? &result_ : nullptr;
}

}  // namespace echoform::cancel
