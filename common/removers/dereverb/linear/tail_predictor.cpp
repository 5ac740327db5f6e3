#include "common/removers/dereverb/linear/tail_predictor.hpp"

#include "common/blocks/vector/complex_lanes.hpp"

namespace echoform {
namespace {

/// Highs die sooner and matter less, so they get shorter filters. The cost grows with the square of the taps.
struct TapsAbove {
  double hz;
  int taps;
};
constexpr std::array<TapsAbove, 3> shorter_filters{{{2000, 40}, {4500, 16}, {8000, 8}}};

int taps_at(double hz, int low_taps) {
  int taps = low_taps;
  for (const TapsAbove& above : shorter_filters) {
    if (hz >= above.hz) taps = above.taps;
  }
  return taps;
}

/// The variance of the first tap before anything is heard. More learns a loud room sooner, and more noise with it.
constexpr float first_tap_variance = 0.1F;
/// Later taps are expected to be smaller: the variance has halved after this many.
constexpr float taps_to_half_variance = 2.5F;
/// Keeps a variance from reaching 0, from where it could not grow again.
constexpr float least_tap_variance = 1e-12F;

float prior(int tap) noexcept { return first_tap_variance / (1 + static_cast<float>(tap) / taps_to_half_variance); }

}  // namespace

TailPredictor::TailPredictor(Slicer& its_slicer, const Framing& framing, int channels, int low_taps)
    : Sliced{its_slicer}, channels_(channels) {
  for (int bin = 0; bin < heard_bins(framing); bin += width) {
    const int taps = taps_at(bin * framing.rate / framing.size, low_taps);
    // Two microphones tell more than one in fewer frames.
    const int order = channels == 1 ? taps : 2 * std::min(taps * 3 / 4, most_stereo_taps);
    groups_.push_back({bin, order, AlignedVector<Cell>(order * (order - 1) / 2), Buffer(order * width)});
    filters_.emplace_back(order * channels);
  }
  reset();
}

void TailPredictor::reset() noexcept {
  turn_ = 0;
  for (Group& group : groups_) {
    std::ranges::fill(filters_[index_of(group)], Cell{});
    group.is_stale = true;
  }
}

void TailPredictor::start_afresh(Group& group) const noexcept {
  std::ranges::fill(group.upper, Cell{});
  for (int j = 0; j < group.order; ++j) std::fill_n(&group.diagonal[j * width], width, prior(j / channels_));
  group.is_stale = false;
}

double TailPredictor::learning_cost() const noexcept {
  double cost = 0;
  for (const Group& group : groups_) cost += group.cost();
  return cost / turns;
}

void TailPredictor::predict(const FrameRing& input, FrameRing& tail) const noexcept {
  simd::dispatch_fused([&]<class Lanes>(Lanes) {
    using Bins = Complexes<Lanes>;
    const int shift = channels_ - 1;
    for (const Group& group : groups_) {
      const Cell* filters = filters_[index_of(group)].data();
      for (int lane = 0; lane < width; lane += Lanes::count) {
        const int bin = group.first_bin + lane;
        for (int channel = 0; channel < channels_; ++channel) {
          Bins sum{};
          for (int j = 0; j < group.order; ++j)
            sum = sum + Bins::load(input, j >> shift, j & shift, bin)
                            .times_conjugate(Bins::load(filters[channel * group.order + j], lane));
          Lanes::store(tail.row(0, real_row(channel)) + bin, sum.real);
          Lanes::store(tail.row(0, imaginary_row(channel)) + bin, sum.imaginary);
        }
      }
    }
  });
}

template <class Lanes>
void TailPredictor::learn_lanes(Group& group, int lane, const FrameRing& input, const float* variances,
                                float forgetting) noexcept {
  using Bins = Complexes<Lanes>;
  const int bin = group.first_bin + lane;
  const int shift = channels_ - 1;
  Bins past[most_order];
  Bins gain[most_order];
  auto total = Lanes::load(variances + bin);
  auto inverse = 1 / total;
  Cell* column = group.upper.data();
  for (int j = 0; j < group.order; column += j++) {
    past[j] = Bins::load(input, lead + (j >> shift), j & shift, bin);
    Bins novel = past[j];
    for (int i = 0; i < j; ++i) novel = novel + past[i].times_conjugate(Bins::load(column[i], lane));
    auto spread = Lanes::load(&group.diagonal[j * width + lane]);
    gain[j] = novel * spread;
    const Bins correction = novel * inverse;
    for (int i = 0; i < j; ++i) {
      const Bins old = Bins::load(column[i], lane);
      (old - gain[i].times_conjugate(correction)).store(column[i], lane);
      gain[i] = gain[i] + old * gain[j];
    }
    const auto before = total;
    total += gain[j].real * novel.real + gain[j].imaginary * novel.imaginary;
    inverse = 1 / total;
    spread *= before * inverse;
    // Forgetting draws towards the prior and never past it, so a bin that hears nothing cannot wind up.
    spread += forgetting * spread * (1 - spread * (1 / prior(j >> shift)));
    Lanes::store(&group.diagonal[j * width + lane], spread + least_tap_variance);
  }
  for (int channel = 0; channel < channels_; ++channel) {
    Cell* filter = &filters_[index_of(group)][channel * group.order];
    Bins error = Bins::load(input, 0, channel, bin);
    for (int j = 0; j < group.order; ++j) error = error - past[j].times_conjugate(Bins::load(filter[j], lane));
    error = error * inverse;
    for (int j = 0; j < group.order; ++j)
      (Bins::load(filter[j], lane) + gain[j].times_conjugate(error)).store(filter[j], lane);
  }
}

Task<> TailPredictor::learn(const FrameRing& input, const float* variances, float forgetting) {
  turn_ = (turn_ + 1) % turns;
  for (size_t index = turn_; index < groups_.size(); index += turns) {
    Group& group = groups_[index];
    co_await slicer.spend(group.cost());
    if (group.is_stale) start_afresh(group);
    simd::dispatch_fused([&]<class Lanes>(Lanes) {
      for (int lane = 0; lane < width; lane += Lanes::count)
        learn_lanes<Lanes>(group, lane, input, variances, turns * forgetting);
    });
  }
}

}  // namespace echoform
