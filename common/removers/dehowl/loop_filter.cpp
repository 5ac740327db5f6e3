#include "common/removers/dehowl/loop_filter.hpp"

#include "common/blocks/filters/fir.hpp"
#include "common/spectral/bins.hpp"

namespace echoform::dehowl {
namespace {

using cancel::PathFilter;

/// Frames are turned into sound by their last two hops, and the microphone is learnt from as late as the path filter's
/// lead. The taps from this one on can therefore be applied in time.
constexpr int synthesis_hops = 2;
constexpr int head_taps = PathFilter::lead + synthesis_hops;
/// A tap's response reaches from this many hops before its place to so many after.
constexpr int early_hops = 1, late_hops = 2;

/// The power gain that is expected of a path.
constexpr float likely_gain = 0.3F;
/// A stage is never quite still: this share of the path's power may change in any frame.
constexpr float least_change = 1e-5F;
/// A path that is lost howls, so it is followed faster than an echo's.
constexpr float change_haste = 2;
/// The performer's power is taken from the error, both now and smoothed over this time, with this weight on each.
constexpr double near_smoothing_s = 0.02;
constexpr float near_caution = 0.2F;
/// The shift cannot reach a deep bass, whose notes would be learnt as feedback. It counts this little.
constexpr double unshifted_hz = 100;
constexpr float unshifted_weight = 0.01F;
/// Evidence of the probe fades in this time. Matches with less power than this say little.
constexpr double evidence_s = 0.8;
constexpr float least_chance = 0.1F;
/// A bin whose probe would be loud counts less, since its path is probably wrong.
constexpr float probe_caution = 10;
/// Bins with less than this share of a frame hold only what its window leaks, which is alike in all of them.
constexpr float leakage_share = 1e-6F;
/// How far the fader is expected to move in a second, and in all.
constexpr float fader_variance = 0.015F;
/// A change of the fader takes some frames to come back, so steps are shorter by this.
constexpr float fader_lag = 6;
constexpr float fader_range = 30;

}  // namespace

LoopFilter::LoopFilter(const Timing& timing, int microphones)
    : timing_(timing),
      bank_(timing, synthesis_hops),
      fft_(timing.size),
      lag_window_(bank_.lag_window(-early_hops * timing.hop(), (early_hops + late_hops) * timing.hop())),
      path_(timing, microphones, PathFilter::Onset::in_loop),
      change_(timing, change_haste),
      whitener_(timing),
      played_{FrameHistory(PathFilter::taps_for(timing) + Whitener::frames, timing.row_size),
              FrameHistory(PathFilter::taps_for(timing) + Whitener::frames, timing.row_size)},
      probes_(played_[0]),
      error_(microphones, Frame(timing.row_size)),
      frame_(timing.row_size),
      matches_(frame_),
      spectrum_(fft_.bins()),
      samples_(timing.size) {
  lines_.fill(DelayLine(2 * timing.size, 2 * timing.size));
  const Buffer head(static_cast<size_t>(synthesis_hops - 1 + late_hops) * timing.hop());
  const FrameHistory frames(Whitener::frames, timing.row_size);
  microphones_.assign(microphones, {{head, head}, {head, head}, Buffer(bank_.latency()), frames, frames});
  for (Buffer* row : {&raw_power_, &error_power_, &near_power_, &weights_, &misfit_}) row->resize(timing.row_size);
}

void LoopFilter::reset() noexcept {
  path_.reset();
  path_.doubt(likely_gain);
  change_.reset();
  whitener_.reset();
  for (DelayLine& line : lines_) line.reset();
  for (FrameHistory* history : {&played_.front(), &played_.back(), &probes_}) history->clear();
  for (Microphone& it : microphones_) {
    clear_rows({&it.heads.front(), &it.heads.back(), &it.old_heads.front(), &it.old_heads.back(), &it.tail});
    it.heard.clear();
    it.expected.clear();
  }
  clear_rows({&near_power_, &misfit_});
  matches_.clear();
  fader_ = 1;
  evidence_ = chance_in_time_ = 0;
  side_hops_ = 0;
}

void LoopFilter::play(const float* left, const float* right, const float* its_probe) noexcept {
  if (!std::equal(left, left + timing_.step, right)) side_hops_ = probes_.size() + Timing::hops_a_frame;
  simd::vectorised(timing_.step, [=, gain = fader_, mids = lines_[mid].head(), sides = lines_[side].head(),
                                  probes = lines_[probe].head()](int i) {
    mids[i] = gain * (left[i] + right[i]) / 2;
    sides[i] = gain * (left[i] - right[i]) / 2;
    probes[i] = gain * its_probe[i];
  });
  for (DelayLine& line : lines_) line.advance(timing_.step);
}

void LoopFilter::add_heads(const Heads& heads, float* sums) const noexcept {
  for (int source = 0; source < sources(); ++source) {
    const auto reach = static_cast<int>(heads[source].size());
    add_fir(heads[source], lines_[source].past(timing_.step + reach) + reach, sums, timing_.padded_step());
  }
}

void LoopFilter::predict(int microphone, int place, float* feedback) noexcept {
  const Microphone& it = microphones_[microphone];
  std::copy_n(&it.tail[place], timing_.padded_step(), feedback);
  add_heads(it.heads, feedback);
  if (place > 0) return;
  // A hop's first step fades from the last hop's filter.
  std::copy_n(it.tail.begin(), timing_.padded_step(), samples_.begin());
  add_heads(it.old_heads, samples_.data());
  simd::vectorised(timing_.step, [=, old = samples_.data(), slope = 1 / static_cast<float>(timing_.step)](int i) {
    feedback[i] = old[i] + slope * static_cast<float>(i) * (feedback[i] - old[i]);
  });
}

void LoopFilter::analyse_played() noexcept {
  side_hops_ = std::max(side_hops_ - 1, 0);
  for (int source = 0; source < sources(); ++source) {
    played_[source].advance();
    bank_.analyse(lines_[source].past(timing_.size), played_[source][0]);
  }
  probes_.advance();
  bank_.analyse(lines_[probe].past(timing_.size), probes_[0]);
}

void LoopFilter::weigh_error(std::span<const DelayLine> microphones) noexcept {
  clear_rows({&raw_power_});
  for (size_t k = 0; k < microphones.size(); ++k) {
    Frame& error = error_[k];
    FrameHistory& heard = microphones_[k].heard;
    heard.advance();
    bank_.analyse(microphones[k].past(timing_.size + PathFilter::lead * timing_.hop()), heard[0]);
    whitener_.whiten(heard, error);
    simd::vectorised(timing_.row_size, [&, &echo = path_.echo()[k]](int bin) {
      error.set(bin, error.at(bin) - echo.at(bin));
      raw_power_[bin] += power(error.at(bin)) / static_cast<float>(error_.size());
    });
  }
  blur_bins(raw_power_, error_power_);
  simd::vectorised(timing_.row_size,
                   [&, &doubt = path_.uncertainty(), pace = timing_.smoothing(near_smoothing_s)](int bin) {
                     near_power_[bin] += pace * (error_power_[bin] - near_power_[bin]);
                     const float performer = near_caution * (near_power_[bin] + error_power_[bin]);
                     weights_[bin] = 1 / (std::max(doubt[bin], 0.0F) + performer + cancel::least_power);
                   });
}

/// A true match has no imaginary part. Chance is measured twice: across the bins, which a held note cannot fool, and
/// across time, which a drum cannot.
void LoopFilter::weigh_probe() noexcept {
  const float kept = 1 - timing_.smoothing(evidence_s);
  const auto total_of = [](const Buffer& row) { return sum_of_bins(row, 0); };
  simd::vectorised(timing_.row_size, [&, kept](int bin) { matches_.set(bin, kept * matches_.at(bin)); });
  const float askew_before = total_of(matches_.imaginary);
  const float leakage = leakage_share * total_of(near_power_) + cancel::least_power;
  for (int k = 0; k < std::ssize(error_); ++k) {
    FrameHistory& probe_frames = microphones_[k].expected;
    probe_frames.advance();
    probe_frames[0].clear();
    path_.apply(k, mid, probes_, 0, probe_frames[0]);
    whitener_.whiten(probe_frames, frame_);
    simd::vectorised(timing_.row_size, [&, &error = error_[k]](int bin) {
      const Complex expected = frame_.at(bin);
      const float usual = near_power_[bin] + probe_caution * power(expected) + leakage;
      matches_.set(bin, matches_.at(bin) + times(error.at(bin), std::conj(expected)) * (1 / usual));
    });
  }
  const float askew = total_of(matches_.imaginary) - askew_before;
  chance_in_time_ = kept * kept * chance_in_time_ + askew * askew / static_cast<float>(cancel::independent_share);
  const float chance_in_bins = simd::vectorised_sum(timing_.row_size, [&](int bin) { return power(matches_.at(bin)); });
  evidence_ = total_of(matches_.real) / std::sqrt(std::max(chance_in_bins, chance_in_time_) + least_chance);
}

/// One gain for the whole path is learnt far sooner than its taps are.
void LoopFilter::follow_fader() noexcept {
  float agreement = 0;
  float information = 1 / (fader_variance * static_cast<float>(timing_.hop_s()));
  for (size_t k = 0; k < error_.size(); ++k) {
    const Frame& echo = path_.echo()[k];
    agreement += simd::vectorised_sum(timing_.row_size, [&](int bin) {
      return weights_[bin] * times(error_[k].at(bin), std::conj(echo.at(bin))).real();
    });
    information += fader_lag *
                   simd::vectorised_sum(timing_.row_size, [&](int bin) { return weights_[bin] * power(echo.at(bin)); });
  }
  fader_ = std::clamp(fader_ * (1 + agreement / information), 1 / fader_range, fader_range);
}

void LoopFilter::make_head(int microphone, int source) noexcept {
  Buffer& head = microphones_[microphone].heads[source];
  head.swap(microphones_[microphone].old_heads[source]);
  clear_rows({&head});
  // In a loop, the taps before these stay at zero.
  for (int tap = PathFilter::lead + 1; tap < head_taps; ++tap) {
    path_.read_tap(microphone, source, tap, frame_);
    simd::vectorised(fft_.bins(), [&](int bin) { spectrum_[bin] = frame_.at(bin); });
    fft_.inverse(spectrum_.data(), samples_.data());
    std::rotate(samples_.begin(), samples_.end() - early_hops * timing_.hop(), samples_.end());
    float* sums = &head[static_cast<size_t>(tap - PathFilter::lead - early_hops) * timing_.hop()];
    simd::vectorised(static_cast<int>(lag_window_.size()), [&](int i) { sums[i] += lag_window_[i] * samples_[i]; });
  }
}

void LoopFilter::make_tail(int microphone) noexcept {
  frame_.clear();
  for (int source = 0; source < sources(); ++source)
    path_.apply(microphone, source, played_[source], head_taps, frame_);
  Buffer& tail = microphones_[microphone].tail;
  std::fill(std::shift_left(tail.begin(), tail.end(), timing_.hop()), tail.end(), 0.0F);
  bank_.synthesise(frame_, tail.data());
}

void LoopFilter::learn(std::span<const DelayLine> microphones, const FrameHistory* performer) noexcept {
  analyse_played();
  // Until feedback is subtracted there is no performer alone, and the model would hide a howl.
  if (performer != nullptr) {
    whitener_.learn(*performer);
  } else {
    whitener_.reset();
  }
  path_.use_sources(sources());
  const float change = std::max(change_.change(), least_change);
  for (int group = 0; group < timing_.row_size / cancel::group_width; ++group)
    path_.prepare(group, played_, change, &whitener_.weights());
  weigh_error(microphones);
  weigh_probe();
  for (int bin = 0; bin < timing_.bin_at(unshifted_hz); ++bin) weights_[bin] *= unshifted_weight;
  path_.correct(error_, weights_);
  follow_fader();
  change_.update(path_.echo(), error_, weights_);

  path_.read_misfit(misfit_);
  simd::vectorised(timing_.row_size, [&, gain = fader_ * fader_](int bin) { misfit_[bin] *= gain; });
  for (int microphone = 0; microphone < std::ssize(microphones_); ++microphone) {
    for (int source = 0; source < sources(); ++source) make_head(microphone, source);
    make_tail(microphone);
  }
}

}  // namespace echoform::dehowl
