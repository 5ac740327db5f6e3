#include "common/effects/tape/saturator.hpp"

#include <algorithm>

#include "common/blocks/filters/fir.hpp"
#include "common/blocks/vector/inverse_root.hpp"

namespace echoform::tape {
namespace {

/// At full saturation the repeats stay under -12 dBFS.
constexpr float most_drive = 4;
/// The filters' corner, as a share of half the rate. Higher would let harmonics just over half the rate fold back.
constexpr double bandwidth = 0.88;
/// For the three samples on either side of a point halfway. A least-squares fit: with these, the filters match the same
/// windowed sinc at eight times the rate to 99 dB.
constexpr std::array halfway_weights{0.589184293F, -0.102660933F, 0.013483291F};
/// The upsampler loads each weight once for this many vectors, which leaves it time to load the samples.
constexpr int vectors_at_once = 2;

/// A vector of frames at successive instants: the last of two frames ago, and all of the frame before and of this one.
template <class Lanes, class Rows>
class RecentInstants {
 public:
  using Floats = typename Lanes::Floats;

  RecentInstants(Lanes /*lanes*/, Rows& rows, int frame) noexcept {
    values_[0] = Lanes::load(rows.back().at(frame - 2));
#pragma GCC unroll 4
    for (int k = 0; k < instants; ++k) {
      values_[1 + k] = Lanes::load(rows[k].at(frame - 1));
      values_[1 + instants + k] = Lanes::load(rows[k].at(frame));
    }
  }

  /// One of the four instants that have enough neighbours for `halfway_after`.
  [[nodiscard]] Floats central(int k) const noexcept { return values_[k + 2]; }
  [[nodiscard]] Floats halfway_after(int k) const noexcept {
    Floats sum = halfway_weights[0] * (values_[k + 2] + values_[k + 3]);
    simd::add_product(sum, values_[k + 1] + values_[k + 4], halfway_weights[1]);
    simd::add_product(sum, values_[k] + values_[k + 5], halfway_weights[2]);
    return sum;
  }

 private:
  static constexpr int instants = std::tuple_size_v<Rows>;
  Floats values_[1 + 2 * instants];
};

/// What the curve takes away. With no drive that is exactly nothing, or a frozen loop would fade.
template <class Floats>
Floats excess_of(const Floats& value, const Floats& drive) noexcept {
  const Floats driven = drive * value;
  const Floats gain = simd::inverse_root(simd::multiply_add(driven, driven, 1.0F));
  return drive > 0 ? simd::multiply_add(-value, gain, value) : Floats{};
}

}  // namespace

Saturator::Saturator(double rate) : input_(latency), drive_(rate), share_(rate) {
  const auto weight = [](int tap, int instant) {
    const double offset = tap - half_taps + static_cast<double>(instant) / instants;
    return static_cast<float>(bandwidth * windowed_sinc(bandwidth * offset, bandwidth * half_taps));
  };
  for (int tap = 0; tap < half_taps; ++tap) {
    const float quarter = weight(tap, 1);
    const float opposite_quarter = weight(latency - 1 - tap, 1);
    up_[tap] = {.quarter_even = (quarter + opposite_quarter) / 2,
                .quarter_odd = (quarter - opposite_quarter) / 2,
                .half = weight(tap, 2),
                .whole = tap + 1 < half_taps ? weight(tap, instants) : weight(tap, instants) / 2};
  }
  for (int instant = 0; instant < instants; ++instant) {
    for (int tap = 0; tap < latency; ++tap) down_[instant][tap] = weight(latency - 1 - tap, instant) / oversampling;
  }
}

void Saturator::reset() noexcept {
  input_.reset();
  rows_ = {};
}

void Saturator::set(bool on, float amount, Change change) noexcept {
  if (on && off()) {
    reset();
    drive_.set(0, Change::jump);
  }
  drive_.set(most_drive * amount, change);
  share_.set(on ? 1 : 0, change);
}

/// `in` is in `input_`, behind its history.
template <class Lanes>
void Saturator::upsample(const float* in, int at) noexcept {
  struct Sums {
    typename Lanes::Floats quarter_even{}, quarter_odd{}, half{}, whole{};
  } sums[vectors_at_once];
#pragma GCC unroll 1
  for (int tap = 0; tap < half_taps; ++tap) {
#pragma GCC unroll 2
    for (int k = 0; k < vectors_at_once; ++k) {
      const float* newest = in + at + k * Lanes::count;
      const float* oldest = newest - (latency - 1);
      const auto newer = Lanes::load(newest - tap);
      const auto older = Lanes::load(oldest + tap);
      simd::add_product(sums[k].quarter_even, newer + older, up_[tap].quarter_even);
      simd::add_product(sums[k].quarter_odd, newer - older, up_[tap].quarter_odd);
      simd::add_product(sums[k].half, newer + older, up_[tap].half);
      simd::add_product(sums[k].whole, newer + Lanes::load(oldest + tap + 1), up_[tap].whole);
    }
  }
#pragma GCC unroll 2
  for (int k = 0; k < vectors_at_once; ++k) {
    const int frame = at + k * Lanes::count;
    Lanes::store(rows_.upsampled[0].at(frame), sums[k].quarter_even + sums[k].quarter_odd);
    Lanes::store(rows_.upsampled[1].at(frame), sums[k].half);
    Lanes::store(rows_.upsampled[2].at(frame), sums[k].quarter_even - sums[k].quarter_odd);
    Lanes::store(rows_.upsampled[3].at(frame), sums[k].whole);
  }
}

template <class Lanes>
void Saturator::find_excess(int at) noexcept {
  const RecentInstants input(Lanes(), rows_.upsampled, at);
  const auto earlier_drive = Lanes::load(rows_.drives.at(at - 1));
  const auto present_drive = Lanes::load(rows_.drives.at(at));
#pragma GCC unroll 4
  for (int k = 0; k < instants; ++k) {
    const auto drive = k < instants / 2 ? earlier_drive : present_drive;
    Lanes::store(rows_.excess[k].at(at), excess_of(input.central(k), drive));
    Lanes::store(rows_.halfway_excess[k].at(at), excess_of(input.halfway_after(k), drive));
  }
}

template <class Lanes>
void Saturator::merge_excess(int at) noexcept {
  const RecentInstants halfway(Lanes(), rows_.halfway_excess, at);
#pragma GCC unroll 4
  for (int k = 0; k < instants; ++k) {
    // The merged rows lie half a frame behind the others.
    const int frame = k < instants / 2 ? at - 1 : at;
    const auto own = Lanes::load(rows_.excess[(k + instants / 2) % instants].at(frame));
    Lanes::store(rows_.merged_excess[k].at(at), own + halfway.halfway_after(k));
  }
}

const float* Saturator::process(const float* in, int frames) noexcept {
  if (off()) return in;
  input_.write(in, frames);
  const float* delayed = input_.past(frames + latency);
  simd::dispatch([=, this]<class Lanes>(Lanes) {
    const auto spell_out = [drives = rows_.drives.at(0)](int i, float drive) { drives[i] = drive; };
    for_each_frame(frames, spell_out, drive_);
    for (int at = 0; at < frames; at += vectors_at_once * Lanes::count) upsample<Lanes>(delayed + latency, at);
    for (int at = 0; at < frames; at += Lanes::count) find_excess<Lanes>(at);
    for (int at = 0; at < frames; at += Lanes::count) merge_excess<Lanes>(at);
  });

  float* out = out_.data();
  const int in_whole_vectors = (frames + simd::max_lanes - 1) / simd::max_lanes * simd::max_lanes;
  std::copy_n(delayed, in_whole_vectors, out);
  for (int k = 0; k < instants; ++k) add_fir(down_[k], rows_.merged_excess[k].at(0), out, in_whole_vectors, -1);

  simd::dispatch([=, this]<class Lanes>(Lanes) {
    rows_.drives.advance<Lanes>(frames);
    for (EachInstant* rows : {&rows_.upsampled, &rows_.excess, &rows_.halfway_excess, &rows_.merged_excess}) {
      for (Row& row : *rows) row.advance<Lanes>(frames);
    }
  });
  if (share_.moving()) {
    simd::vectorised(frames, [=, share = share_](int i) { out[i] = (1 - share.at(i)) * in[i] + share.at(i) * out[i]; });
  }
  advance_all(frames, drive_, share_);
  return out;
}

}  // namespace echoform::tape
