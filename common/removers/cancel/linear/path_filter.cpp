#include "common/removers/cancel/linear/path_filter.hpp"

#include <algorithm>
#include <utility>

#include "common/blocks/vector/complex_lanes.hpp"
#include "common/blocks/vector/simd.hpp"

namespace echoform::cancel {
namespace {

struct Band {
  double under_hz, room_s;
  /// The cost grows with their square.
  int joint_taps;
};
/// Rooms ring longest at low frequencies, and voices and chords are most predictable there.
using Bands = std::array<Band, 5>;
constexpr Bands filter_bands{{{2000, 0.6, 40}, {4000, 0.6, 24}, {8000, 0.4, 16}, {24001, 0.4, 8}, {1e9, 0.04, 4}}};
/// A loop needs 25 dB less feedback, not 45, so it can do without the end of the room.
constexpr Bands loop_bands{{{2000, 0.6, 40}, {4000, 0.5, 20}, {8000, 0.35, 12}, {16000, 0.2, 8}, {1e9, 0.08, 4}}};
constexpr int most_joint_taps = PathFilter::sources * filter_bands[0].joint_taps;

/// The power that is expected of the first taps, and of the room's after them, with its reverberation time. Larger
/// learns a live room sooner, and makes more of a near voice while it does.
constexpr std::array<float, PathFilter::lead + 2> early_profile{0.003F, 0.03F, 1, 0.1F};
/// The same where the reference is the microphone's own sound of a moment ago. Frames overlap, so the first taps would
/// predict the performer.
constexpr std::array<float, PathFilter::lead + 2> causal_profile{0, 0, 0, 0.05F};
constexpr float room_profile = 0.08F;
constexpr double profile_rt60_s = 0.8;

/// A change moves each tap by its own power, and by this share of what is expected of it.
constexpr float shared_change = 0.3F;
/// Each variance also grows by this share, which outweighs the rounding errors and keeps the covariance positive.
constexpr float rounding_margin = 1e-5F;

int taps_in(const Grid& grid, const Band& band) { return PathFilter::lead + 1 + grid.hops_in(band.room_s); }

}  // namespace

int PathFilter::taps_for(const Grid& grid) noexcept { return taps_in(grid, filter_bands[0]); }

PathFilter::PathFilter(const Grid& grid, int microphones, Onset onset)
    : microphones_(microphones),
      profile_(taps_for(grid)),
      steps_(microphones, Frame(grid.row_size)),
      weights_(grid.row_size),
      path_power_(grid.row_size),
      echo_(steps_),
      uncertainty_(grid.row_size) {
  for (int bin = 0; bin < grid.row_size; bin += group_width) {
    const Band& band = *std::ranges::find_if(onset == Onset::aligned ? filter_bands : loop_bands,
                                             [&](const Band& it) { return grid.hz_of(bin) < it.under_hz; });
    const int taps = taps_in(grid, band);
    const int joint_taps = std::min(band.joint_taps, taps);
    const int order = sources * joint_taps;
    groups_.push_back({bin, taps, joint_taps, AlignedVector<Term>(sources * taps),
                       AlignedVector<Cell>(microphones * sources * taps),
                       AlignedVector<Cell>(order * (order - 1) / 2)});
  }
  for (int tap = 0; tap < taps_for(grid); ++tap) {
    const double seconds = (tap - lead) * grid.hop_s();
    profile_[tap] = room_profile * static_cast<float>(std::pow(10, -6 * seconds / profile_rt60_s));
  }
  std::ranges::copy(onset == Onset::aligned ? early_profile : causal_profile, profile_.begin());
}

void PathFilter::reset() noexcept {
  for (Group& group : groups_) std::fill(group.filters.begin(), group.filters.end(), Cell{});
  std::fill(path_power_.begin(), path_power_.end(), 0.0F);
  use_sources(1);
  skip_correction();
  doubt(0);
}

void PathFilter::doubt(float gain) noexcept {
  gain_ = gain;
  for (Group& group : groups_) doubt(group);
}

void PathFilter::doubt(Group& group) const noexcept {
  // The columns of a source that is not in use are zero already.
  const int order = active_ * group.joint_taps;
  std::fill_n(group.upper.begin(), order * (order - 1) / 2, Cell{});
  for (int j = 0; j < sources * group.taps; ++j) {
    group.terms[j].gain = {};
    group.terms[j].variance.fill(gain_ * profile_[j % group.taps]);
  }
}

void PathFilter::use_sources(int count) noexcept {
  if (count >= std::exchange(active_, count)) return;
  for (Group& group : groups_) {
    std::fill(group.upper.begin() + group.joint_taps * (group.joint_taps - 1) / 2, group.upper.end(), Cell{});
    for (int j = group.taps; j < sources * group.taps; ++j) group.terms[j].gain = {};
  }
}

double PathFilter::Group::cost(int active_sources) const noexcept {
  const int order = active_sources * joint_taps;
  return 1.0 * order * order + 12.0 * active_sources * taps;
}

double PathFilter::cost(int active_sources) const noexcept {
  double sum = 0;
  for (const Group& group : groups_) sum += group.cost(active_sources);
  return sum;
}

/// With x the taps' frames, w the filter and P its covariance, the echo is w* x, the gain is P x and the uncertainty is
/// x* P x. First the last frame's correction is made: w grows by its gain times the step, and P shrinks by the gain's
/// weighted square.
template <class Lanes, class Played>
void PathFilter::prepare_lanes(Group& group, int lane, Played played_at, float change) noexcept {
  using Bins = Complexes<Lanes>;
  using Floats = typename Lanes::Floats;
  const int bin = group.first_bin + lane;
  const auto load = [bin](const Frame& frame) { return Bins::load(&frame.real[bin], &frame.imaginary[bin]); };
  const auto norm = [](const Bins& z) { return z.real * z.real + z.imaginary * z.imaginary; };
  const Floats weight = Lanes::load(&weights_[bin]);
  const Floats scale = Lanes::load(&path_power_[bin]);
  const Floats most = scale + gain_;
  std::array<Bins, max_channels> echo{}, correction{};
  for (int k = 0; k < microphones_; ++k) correction[k] = load(steps_[k]);
  Floats uncertainty{}, path_power{};
  Bins past[most_joint_taps], old_gain[most_joint_taps], gain[most_joint_taps];
  int order = 0;
  Cell* column = group.upper.data();
  for (int source = 0; source < active_; ++source) {
    for (int tap = 0; tap < group.taps; ++tap) {
      const int index = source * group.taps + tap;
      Term& term = group.terms[index];
      const Bins played = played_at(source, tap);
      const Bins last_gain = Bins::load(term.gain, lane);
      Floats tap_power{};
      for (int k = 0; k < microphones_; ++k) {
        Cell& cell = group.filters[k * sources * group.taps + index];
        const Bins filter = Bins::load(cell, lane) + last_gain * correction[k];
        filter.store(cell, lane);
        echo[k] = echo[k] + played.times_conjugate(filter);
        tap_power += norm(filter);
      }
      path_power += tap_power;
      const Bins weighted = last_gain * weight;
      Floats variance = Lanes::load(&term.variance[lane]);
      variance -= weighted.real * last_gain.real + weighted.imaginary * last_gain.imaginary;
      const Floats growth = change * (tap_power + shared_change * scale * profile_[tap]) + rounding_margin * variance;
      // It stops near the first guess, so that a bin that hears nothing cannot wind up.
      variance += variance < most * profile_[tap] + tap_power ? growth : Floats{};
      Lanes::store(&term.variance[lane], variance);
      Bins new_gain = played * variance;
      if (tap >= group.joint_taps) {
        new_gain.store(term.gain, lane);
        uncertainty += variance * norm(played);
        continue;
      }
      for (int i = 0; i < order; ++i) {
        const Bins covariance = Bins::load(column[i], lane) - old_gain[i].times_conjugate(weighted);
        covariance.store(column[i], lane);
        gain[i] = gain[i] + covariance * played;
        new_gain = new_gain + past[i].times_conjugate(covariance);
      }
      past[order] = played;
      old_gain[order] = last_gain;
      gain[order] = new_gain;
      column += order++;
    }
  }
  for (int i = 0; i < order; ++i) {
    gain[i].store(group.terms[group.term_of(i)].gain, lane);
    uncertainty += gain[i].real * past[i].real + gain[i].imaginary * past[i].imaginary;
  }
  Lanes::store(&path_power_[bin], path_power);
  Lanes::store(&uncertainty_[bin], uncertainty);
  for (int k = 0; k < microphones_; ++k) {
    Lanes::store(&echo_[k].real[bin], echo[k].real);
    Lanes::store(&echo_[k].imaginary[bin], echo[k].imaginary);
  }
}

double PathFilter::prepare(int group, const Sources& played, float change, const Whitening* whitening) noexcept {
  simd::dispatch_fused([&]<class Lanes>(Lanes) {
    using Bins = Complexes<Lanes>;
    for (int lane = 0; lane < group_width; lane += Lanes::count) {
      const int bin = groups_[group].first_bin + lane;
      const auto plain = [&](int source, int tap) { return Bins::load(played[source][tap], bin); };
      if (whitening == nullptr) {
        prepare_lanes<Lanes>(groups_[group], lane, plain, change);
        continue;
      }
      const Bins first = Bins::load(whitening->front(), bin);
      const Bins second = Bins::load(whitening->back(), bin);
      const auto whitened = [&](int source, int tap) {
        return plain(source, tap) - first * plain(source, tap + 1) - second * plain(source, tap + 2);
      };
      prepare_lanes<Lanes>(groups_[group], lane, whitened, change);
    }
  });
  return groups_[group].cost(active_);
}

template <class Lanes>
void PathFilter::complete_lanes(Group& group, int lane, const Frame& frame, int source, int tap) noexcept {
  using Bins = Complexes<Lanes>;
  const int bin = group.first_bin + lane;
  const Bins played = Bins::load(&frame.real[bin], &frame.imaginary[bin]);
  const int index = source * group.taps + tap;
  for (int k = 0; k < microphones_; ++k) {
    const Bins filter = Bins::load(group.filters[k * sources * group.taps + index], lane);
    const Bins echo = Bins::load(&echo_[k].real[bin], &echo_[k].imaginary[bin]) + played.times_conjugate(filter);
    Lanes::store(&echo_[k].real[bin], echo.real);
    Lanes::store(&echo_[k].imaginary[bin], echo.imaginary);
  }
  Term& own = group.terms[index];
  const Bins before = Bins::load(own.gain, lane);
  const Bins after = before + played * Lanes::load(&own.variance[lane]);
  after.store(own.gain, lane);
  Lanes::store(&uncertainty_[bin], Lanes::load(&uncertainty_[bin]) + (before + after).times_conjugate(played).real);
  const int j = source * group.joint_taps + tap;
  for (int i = 0; i < active_ * group.joint_taps; ++i) {
    if (i == j) continue;
    Cell& gain = group.terms[group.term_of(i)].gain;
    const Bins part = i < j ? played * Bins::load(group.upper[j * (j - 1) / 2 + i], lane)
                            : played.times_conjugate(Bins::load(group.upper[i * (i - 1) / 2 + j], lane));
    (Bins::load(gain, lane) + part).store(gain, lane);
  }
}

void PathFilter::complete(const Sources& played, int tap) noexcept {
  simd::dispatch_fused([&]<class Lanes>(Lanes) {
    for (Group& group : groups_) {
      for (int source = 0; source < active_; ++source) {
        for (int lane = 0; lane < group_width; lane += Lanes::count)
          complete_lanes<Lanes>(group, lane, played[source][tap], source, tap);
      }
      // Should rounding ever cost the covariance its sign, it starts again.
      float* uncertainty = &uncertainty_[group.first_bin];
      if (simd::sum(group_width, [=](int lane) { return std::min(uncertainty[lane], 0.0F); }) < 0) {
        doubt(group);
        std::fill_n(uncertainty, group_width, 0.0F);
      }
    }
  });
}

void PathFilter::skip_correction() noexcept {
  std::ranges::fill(weights_, 0.0F);
  for (Frame& step : steps_) step.clear();
}

void PathFilter::correct(const Frames& error, const Buffer& weights) noexcept {
  std::ranges::copy(weights, weights_.begin());
  for (int k = 0; k < microphones_; ++k) {
    simd::vectorised(static_cast<int>(weights.size()),
                     [&](int bin) { steps_[k].set(bin, std::conj(error[k].at(bin)) * weights[bin]); });
  }
}

void PathFilter::apply(int microphone, int source, const FrameHistory& signal, int ahead,
                       Frame& result) const noexcept {
  simd::dispatch_fused([&]<class Lanes>(Lanes) {
    using Bins = Complexes<Lanes>;
    for (int bin = 0; bin < std::ssize(result.real); bin += Lanes::count) {
      const Group& group = groups_[bin / group_width];
      const Cell* filter = &group.filters[(microphone * sources + source) * group.taps];
      Bins sum = Bins::load(result, bin);
      for (int tap = ahead; tap < std::min(signal.size() + ahead, group.taps); ++tap)
        sum = sum + Bins::load(signal[tap - ahead], bin).times_conjugate(Bins::load(filter[tap], bin % group_width));
      sum.store(result, bin);
    }
  });
}

void PathFilter::read_tap(int microphone, int source, int tap, Frame& gains) const noexcept {
  for (const Group& group : groups_) {
    const Cell& cell = group.filters[(microphone * sources + source) * group.taps + tap];
    std::ranges::copy(cell.real, &gains.real[group.first_bin]);
    std::ranges::transform(cell.imaginary, &gains.imaginary[group.first_bin], std::negate());
  }
}

void PathFilter::read_misfit(Buffer& misfit) const noexcept {
  std::ranges::fill(misfit, 0.0F);
  simd::dispatch([&](auto) {
    for (const Group& group : groups_) {
      for (int tap = 0; tap < group.taps; ++tap)
        simd::for_each(group_width,
                       [&](int lane) { misfit[group.first_bin + lane] += group.terms[tap].variance[lane]; });
    }
  });
}

}  // namespace echoform::cancel
