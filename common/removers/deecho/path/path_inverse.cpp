#include "common/removers/deecho/path/path_inverse.hpp"

#include <algorithm>
#include <bit>

#include "common/blocks/filters/fir.hpp"
#include "common/removers/deecho/echo_model.hpp"

namespace echoform {
namespace {

/// Longer blocks are cheaper, but need a longer delay.
constexpr double longest_block_s = 0.022;
constexpr double least_block_frames = 64;
/// The drifting delay is held for so many frames, in which it moves by a hundredth of a sample.
constexpr int frames_per_delay = 64;
constexpr int bins_per_sum = 64;
constexpr int kernel_taps = 32;
constexpr int kernel_fractions = 64;
/// The evidence, in nats, that closes or opens the gate. An echo that comes and goes must be followed quickly, and a
/// steady one must not be dropped by chance.
constexpr float intermittent_patience = 15;
constexpr float steady_patience = 200;

int rounded_up(int count, int multiple) { return (count + multiple - 1) / multiple * multiple; }

int block_size_at(double rate) {
  const double frames = std::max(longest_block_s * rate, least_block_frames);
  return static_cast<int>(std::bit_floor(static_cast<unsigned>(frames)));
}

/// A response fills only the narrow band, and an eighth more for the slope of its low-pass.
int used_bins(int block, int stretch) {
  const int filled = block * 9 / (8 * stretch);
  return std::min(block, rounded_up(filled, bins_per_sum));
}

}  // namespace

PathInverse::PathInverse(Slicer& its_slicer, const PathGrid& grid, double rate, int memory)
    : Sliced{its_slicer},
      grid_(grid),
      rate_(rate),
      stretch_(static_cast<int>(std::lround(rate / grid.rate))),
      block_(block_size_at(rate)),
      partitions_(rounded_up(grid.taps() * stretch_, block_) / block_),
      bins_(used_bins(block_, stretch_)),
      reach_(echo_reach(rate) + (partitions_ + 1) * block_),
      fft_(2 * block_),
      low_pass_(stretch_ > 1 ? grid.decimator().taps() : Buffer{1}),
      spread_taps_(block_ + low_pass_.size()),
      kernels_((kernel_fractions + 1) * kernel_taps),
      response_(bins_, partitions_),
      references_(bins_, partitions_),
      spectrum_(fft_.bins()),
      reference_(fft_.size()),
      echo_(fft_.size()),
      source_(reach_ + memory),
      referee_(rate) {
  for (int fraction = 0; fraction <= kernel_fractions; ++fraction) {
    const double centre = kernel_taps / 2.0 - 1 + static_cast<double>(fraction) / kernel_fractions;
    for (int j = 0; j < kernel_taps; ++j)
      kernels_[fraction * kernel_taps + j] = static_cast<float>(windowed_sinc(j - centre, kernel_taps / 2.0));
  }
}

void PathInverse::reset() noexcept {
  source_.reset();
  outline_ = {};
}

double PathInverse::prediction_cost() const noexcept {
  return 1.8 + (outline_.smeared ? 3 + 0.15 * partitions_ * bins_ / block_ : 0);
}

/// Brings one block of the response to this rate, by putting zeros between its taps and filtering.
void PathInverse::load_partition(const Path& path, int partition) noexcept {
  const auto margin = static_cast<int>(low_pass_.size() / 2);
  const int first = partition * block_ - margin;
  const int end = std::min(first + block_ + 2 * margin, grid_.taps() * stretch_);
  std::fill(spread_taps_.begin(), spread_taps_.end(), 0.0F);
  for (int lag = rounded_up(std::max(first, 0), stretch_); lag < end; lag += stretch_)
    spread_taps_[lag - first] = path.response[lag / stretch_];
  std::fill(echo_.begin(), echo_.end(), 0.0F);
  add_fir(low_pass_, &spread_taps_[2 * margin], echo_.data(), block_);
  fft_.forward(echo_.data(), spectrum_.data());
  response_.store(partition, 0, bins_, spectrum_.data(), 1.0F / static_cast<float>(fft_.size()));
}

Task<> PathInverse::load(const Path& path) {
  outline_ = path.outline();
  for (int partition = 0; partition < partitions_ && path.smeared; ++partition) {
    load_partition(path, partition);
    co_await slicer.spend(block_ * (2.5 + 0.02 * static_cast<double>(low_pass_.size())));
  }
}

Task<> PathInverse::start(double time_s) {
  const int blocks_before = outline_.smeared ? partitions_ : 0;
  time_s_ = time_s - blocks_before * block_ / rate_;
  for (int blocks = blocks_before; blocks > 0; --blocks) {
    read_reference(blocks * block_);
    store_reference();
    co_await slicer.spend(3.5 * block_);
  }
  phase_ = block_;
  const float patience = outline_.intermittent ? intermittent_patience : steady_patience;
  referee_.reset({.patience = patience, .handicap = 0}, true);
}

/// Reads the delayed source for the block that starts `age` frames before the source's end.
void PathInverse::read_reference(int age) noexcept {
  float* block = &reference_[block_];
  std::copy_n(block, block_, reference_.begin());
  std::fill_n(block, block_, 0.0F);
  const int lead = outline_.smeared ? grid_.lead() * stretch_ : 0;
  for (int done = 0; done < block_; done += frames_per_delay) {
    const double middle_s = time_s_ + (done + frames_per_delay / 2.0) / rate_;
    const double wanted = outline_.delay_at(middle_s) * rate_ - lead;
    const double delay = std::clamp<double>(wanted, block_ + kernel_taps / 2.0, echo_reach(rate_) - kernel_taps);
    const auto whole = static_cast<int>(delay);
    const double place = (delay - whole) * kernel_fractions;
    const float* below = &kernels_[static_cast<int>(place) * kernel_taps];
    const auto between = static_cast<float>(place - std::floor(place));
    std::array<float, kernel_taps> kernel{};
    for (int j = 0; j < kernel_taps; ++j) kernel[j] = below[j] + between * (below[kernel_taps + j] - below[j]);
    const float* oldest = source_.past(age + whole + kernel_taps / 2 - done);
    add_fir(kernel, oldest + kernel_taps - 1, block + done, frames_per_delay);
  }
  time_s_ += block_ / rate_;
}

void PathInverse::store_reference() noexcept {
  newest_ = (newest_ + partitions_ - 1) % partitions_;
  fft_.forward(reference_.data(), spectrum_.data());
  references_.store(newest_, 0, bins_, spectrum_.data());
}

int PathInverse::frames_predicted() noexcept {
  if (phase_ < block_) return block_ - phase_;
  phase_ = 0;
  read_reference(0);
  if (outline_.smeared) {
    store_reference();
    const SpectrumSum sum{response_, references_, newest_, partitions_, nullptr, 0};
    sum.compute(0, bins_, spectrum_.data(), false);
    std::fill(spectrum_.begin() + bins_, spectrum_.end(), Complex());
    fft_.inverse(spectrum_.data(), echo_.data());
  } else {
    simd::vectorised(block_,
                     [gain = outline_.gain, in = reference(), out = &echo_[block_]](int i) { out[i] = gain * in[i]; });
  }
  return block_;
}

void PathInverse::feed_back(const float* in, const float* out, int frames) noexcept {
  for (int done = 0; done < frames; done += max_frames) {
    const int count = std::min(max_frames, frames - done);
    simd::vectorised(count, [x = in + done, y = out + done, share = outline_.feedback, source = source_.head()](int i) {
      source[i] = sanitised(y[i] + share * (x[i] - y[i]));
    });
    source_.advance(count);
  }
  phase_ += frames;
}

void PathInverse::subtract(const float* in, float first, float last, float* out, int frames) noexcept {
  const float step = (last - first) / static_cast<float>(frames);
  simd::vectorised(frames, [=, predicted = echo()](int i) {
    out[i] = in[i] - (first + step * static_cast<float>(i)) * predicted[i];
  });
  feed_back(in, out, frames);
}

void PathInverse::run(const float* in, float* out, int frames) noexcept {
  if (outline_.empty()) {
    std::copy_n(in, frames, out);
    source_.write(in, frames);
    return;
  }
  for (int done = 0, count = 0; done < frames; done += count) {
    count = std::min(frames - done, frames_predicted());
    simd::vectorised(count, [x = in + done, y = out + done, predicted = echo()](int i) { y[i] = x[i] - predicted[i]; });
    referee_.choose(in + done, out + done, out + done, count);
    feed_back(in + done, out + done, count);
  }
}

}  // namespace echoform
