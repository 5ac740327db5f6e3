#include "common/effects/tape/saturator.hpp"

#include <algorithm>
#include <cmath>

#include "common/blocks/filters/fir.hpp"
#include "common/blocks/vector/fused.hpp"

namespace echoform::tape {
namespace {

/// At full saturation the repeats stay under -12 dBFS.
constexpr float most_drive = 4;
/// The filters' corner, as a share of half the rate. Higher would let harmonics just over half the rate fold back.
constexpr double bandwidth = 0.88;

}  // namespace

Saturator::Saturator(double rate) : input_(latency), drive_(rate), share_(rate) {
  for (int instant = 0; instant < instants; ++instant) {
    const auto weight = [=](int tap) {
      const double offset = tap - half_taps + static_cast<double>(instant) / oversampling;
      return bandwidth * windowed_sinc(bandwidth * offset, bandwidth * half_taps);
    };
    for (int tap = 0; tap < half_taps; ++tap) {
      even_[tap][instant] = static_cast<float>((weight(tap) + weight(latency - 1 - tap)) / 2);
      odd_[tap][instant] = static_cast<float>((weight(tap) - weight(latency - 1 - tap)) / 2);
    }
  }
}

void Saturator::reset() noexcept {
  input_.reset();
  excess_ = {};
}

void Saturator::set(bool on, float amount, Change change) noexcept {
  if (on && off()) {
    reset();
    drive_.set(0, Change::jump);
  }
  drive_.set(most_drive * amount, change);
  share_.set(on ? 1 : 0, change);
}

/// One vector of frames. `in` is in `input_`, behind its history.
template <class Lanes>
void Saturator::find_excess(const float* in, int at) noexcept {
  using Floats = typename Lanes::Floats;
  constexpr int middle = instants - 1;
  Floats evens[instants] = {};
  Floats odds[middle] = {};
  for (int tap = 0; tap < half_taps; ++tap) {
    const Floats newer = Lanes::load(in + at - tap);
    const Floats older = Lanes::load(in + at - (latency - 1 - tap));
#pragma GCC unroll 5
    for (int k = 0; k < instants; ++k) simd::add_product(evens[k], newer + older, even_[tap][k]);
#pragma GCC unroll 4
    for (int k = 0; k < middle; ++k) simd::add_product(odds[k], newer - older, odd_[tap][k]);
  }

  const auto excess_of = [drive = Lanes::load(&drives_[at])](const Floats& value) {
    const Floats driven = drive * value;
    const Floats squares = 1 + driven * driven;
    Floats roots;
#pragma GCC unroll 16
    for (int lane = 0; lane < Lanes::count; ++lane) roots[lane] = std::sqrt(squares[lane]);
    return value - value / roots;
  };
  evens[0] = odds[0] = excess_of(evens[0] + odds[0]);
  evens[middle] = excess_of(evens[middle]);
#pragma GCC unroll 3
  for (int k = 1; k < middle; ++k) {
    const Floats early = excess_of(evens[k] + odds[k]);
    const Floats late = excess_of(evens[k] - odds[k]);
    evens[k] = early + late;
    odds[k] = early - late;
  }

  for (int tap = 0; tap < half_taps; ++tap) {
    Floats even = evens[middle] * even_[tap][middle];
    Floats odd{};
#pragma GCC unroll 4
    for (int k = 0; k < middle; ++k) {
      simd::add_product(even, evens[k], even_[tap][k]);
      simd::add_product(odd, odds[k], odd_[tap][k]);
    }
    Lanes::store(&excess_[tap][history + at], even + odd);
    Lanes::store(&excess_[latency - 1 - tap][history + at], even - odd);
  }
}

const float* Saturator::process(const float* in, int frames) noexcept {
  if (off()) return in;
  input_.write(in, frames);
  const float* delayed = input_.past(frames + latency);
  float* out = out_.data();
  simd::dispatch([=, this]<class Lanes>(Lanes) {
    for_each_frame(
        frames, [drives = drives_.data()](int i, float drive) { drives[i] = drive; }, drive_);
    for (int at = 0; at < frames; at += Lanes::count) find_excess<Lanes>(delayed + latency, at);
    for (int at = 0; at < frames; at += Lanes::count) {
      typename Lanes::Floats sum{};
#pragma GCC unroll 24
      for (int tap = 0; tap < latency; ++tap) sum += Lanes::load(&excess_[tap][history + at - latency + tap]);
      Lanes::store(out + at, Lanes::load(delayed + at) - sum / oversampling);
    }
    for (auto& row : excess_) {
      std::array<float, history> latest;
      std::copy_n(&row[frames], history, latest.begin());
      std::ranges::copy(latest, row.begin());
    }
  });
  if (share_.moving()) {
    simd::vectorised(frames, [=, share = share_](int i) { out[i] = (1 - share.at(i)) * in[i] + share.at(i) * out[i]; });
  }
  advance_all(frames, drive_, share_);
  return out;
}

}  // namespace echoform::tape
