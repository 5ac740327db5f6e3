#include "common/removers/deecho/narrow_band.hpp"

#include <algorithm>
#include <cmath>

namespace echoform {
namespace {

/// Higher rates remove more of an echo's treble, and cost more in proportion.
constexpr double narrow_rate = 16000;
/// In narrow samples. This leaves aliases in the top tenth of the band.
constexpr int low_pass_half_width = 24;
/// How much may be written while `read_latest` is under way.
constexpr double reading_slack_s = 1;

}  // namespace

NarrowBand::NarrowBand(double its_full_rate)
    : full_rate(its_full_rate),
      decimation(std::max(1, static_cast<int>(std::lround(full_rate / narrow_rate)))),
      rate(full_rate / decimation) {}

Decimator NarrowBand::decimator() const { return {decimation, low_pass_half_width}; }

int NarrowBand::decimate(std::span<const float> full, std::span<float> narrow) const {
  const Decimator filter = decimator();
  const auto count = static_cast<int>(std::min(full.size() / decimation, narrow.size()));
  filter.run(full.data() + decimation - filter.length(), narrow.data(), count);
  return count;
}

NarrowHistory::NarrowHistory(Slicer& its_slicer, const NarrowBand& band, double seconds)
    : Sliced{its_slicer},
      decimation_(band.decimation),
      decimator_(band.decimator()),
      full_(0, decimator_.length() + 2 * max_frames),
      narrow_(band.samples(seconds + reading_slack_s)) {}

void NarrowHistory::reset() noexcept {
  full_.reset();
  narrow_.reset();
  phase_ = 0;
  position_ = 0;
}

void NarrowHistory::write(const float* full, int frames) noexcept {
  full_.write(full, frames);
  const int count = (phase_ + frames) / decimation_;
  const int first_ends_at_age = phase_ + frames - decimation_;
  const float* oldest = full_.past(std::max(first_ends_at_age, 0) + decimator_.length());
  decimator_.run(oldest, narrow_.head(), count);
  narrow_.advance(count);
  phase_ = (phase_ + frames) % decimation_;
  position_ += count;
}

Task<> NarrowHistory::read_latest(std::span<float> samples) {
  const int64_t from = position_ - std::ssize(samples);
  for (int done = 0; done < std::ssize(samples); done += DelayLine::default_span) {
    const auto age = static_cast<int>(position_ - from - done);
    const auto count = std::min<size_t>(DelayLine::default_span, samples.size() - done);
    std::copy_n(narrow_.past(age), count, &samples[done]);
    co_await slicer.spend(0.2 * DelayLine::default_span);
  }
}

}  // namespace echoform
