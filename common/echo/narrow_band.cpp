#include "common/echo/narrow_band.hpp"

#include <algorithm>
#include <cmath>

#include "common/blocks/fir.hpp"
#include "common/blocks/simd.hpp"

namespace echoform {
namespace {

/// Higher rates remove more of an echo's treble, and cost more in proportion.
constexpr double narrow_rate = 16000;
/// In narrow samples. This leaves aliases in the top tenth of the band.
constexpr int low_pass_half_width = 24;
/// How much may be written while `read_latest` is under way.
constexpr double reading_slack_s = 1;

/// `count` narrow samples, of which the first is the filter over the samples from `oldest` on.
void filter_and_drop(const Buffer& filter, int decimation, const float* oldest, float* out, int count) noexcept {
  simd::dispatch([=, taps = filter.data(), length = static_cast<int>(filter.size())](auto) {
    for (int i = 0; i < count; ++i)
      out[i] = simd::sum(length, [taps, in = oldest + i * decimation](int j) { return taps[j] * in[j]; });
  });
}

}  // namespace

NarrowBand::NarrowBand(double its_full_rate)
    : full_rate(its_full_rate),
      decimation(std::max(1, static_cast<int>(std::lround(full_rate / narrow_rate)))),
      rate(full_rate / decimation) {}

Buffer NarrowBand::low_pass() const {
  if (decimation == 1) return {1};
  const int middle = low_pass_half_width * decimation;
  Buffer taps(2 * middle + 1);
  for (int j = -middle; j <= middle; ++j) {
    const double offset = static_cast<double>(j) / decimation;
    taps[middle + j] = static_cast<float>(windowed_sinc(offset, low_pass_half_width) / decimation);
  }
  return taps;
}

int NarrowBand::decimate(std::span<const float> full, std::span<float> narrow) const {
  const Buffer filter = low_pass();
  const auto count = static_cast<int>(std::min(full.size() / decimation, narrow.size()));
  filter_and_drop(filter, decimation, full.data() + decimation - std::ssize(filter), narrow.data(), count);
  return count;
}

NarrowHistory::NarrowHistory(Slicer& its_slicer, const NarrowBand& band, double seconds)
    : Sliced{its_slicer},
      decimation_(band.decimation),
      low_pass_(band.low_pass()),
      full_(0, static_cast<int>(low_pass_.size()) + 2 * max_frames),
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
  const float* oldest = full_.past(std::max(first_ends_at_age, 0) + static_cast<int>(low_pass_.size()));
  filter_and_drop(low_pass_, decimation_, oldest, narrow_.head(), count);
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
