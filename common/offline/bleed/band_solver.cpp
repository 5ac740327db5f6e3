#include "common/offline/bleed/band_solver.hpp"

#include <utility>

#include "common/spectral/bins.hpp"

namespace echoform::bleed {
namespace {

constexpr int rounds = 4;
/// Frames overlap, so a sound shows in this many before its own.
constexpr int early_taps = 2;
/// No frame is trusted to be fitted better than this share of its power.
constexpr float best_fit = 0.001F;
/// How firmly a tap stays where it was, against the evidence of frames; and how much more for each frame of delay.
constexpr float first_firmness = 0.5F;
constexpr float firmness_growth = 1.15F;
/// Keeps the equations solvable in single precision.
constexpr float diagonal_margin = 1.0001F;
/// Where no more than this share of the predicted bleed is left, that is taken for bleed too, down to the last gain.
constexpr float likely_residue = 0.01F;
constexpr float least_gain = 0.2F;

using Powers = AlignedVector<Reals>;

/// Each is blurred with its neighbours in time, and with the whole band.
Powers blurred_powers(const Series& series) {
  Powers powers(series.size());
  for (size_t frame = 0; frame < series.size(); ++frame) {
    const Reals own = power_of(series[frame]);
    const Reals part = (own + sum_of_lanes(own) / band_bins) / 8;
    powers[frame] += 2 * part;
    powers[frame - (frame > 0 ? 1 : 0)] += part;
    powers[std::min(frame + 1, series.size() - 1)] += part;
  }
  return powers;
}

/// Normal equations, factored as L D L*, for each bin of a band.
class Equations {
 public:
  /// `source` has `taps - 1` frames more than `weights`.
  Equations(const Series& source, const Powers& weights, int taps) : taps_(taps), lower_(taps * taps), pivots_(taps) {
    for (size_t frame = 0; frame < weights.size(); ++frame) {
      const Bins* recent = &source[frame];
      for (int row = 0; row < taps; ++row) {
        const Bins weighted = recent[row] * weights[frame];
        for (int column = 0; column <= row; ++column)
          at(row, column) = at(row, column) + recent[column].times_conjugate(weighted);
      }
    }
    factor();
  }

  void solve(Series& values) {
    for (int row = 0; row < taps_; ++row) {
      for (int k = 0; k < row; ++k) values[row] = values[row] - at(row, k) * values[k];
    }
    for (int row = taps_ - 1; row >= 0; --row) {
      values[row] = values[row] * (1 / pivots_[row]);
      for (int k = row + 1; k < taps_; ++k) values[row] = values[row] - values[k].times_conjugate(at(k, row));
    }
  }

 private:
  Bins& at(int row, int column) { return lower_[row * taps_ + column]; }

  void factor() {
    for (int row = 0; row < taps_; ++row) {
      const float firmness = first_firmness * std::pow(firmness_growth, static_cast<float>(taps_ - 1 - row));
      Reals pivot = diagonal_margin * at(row, row).real;
      for (int column = 0; column < row; ++column) {
        Bins rest = at(row, column);
        for (int k = 0; k < column; ++k) rest = rest - at(row, k).times_conjugate(at(column, k)) * pivots_[k];
        at(row, column) = rest * (1 / pivots_[column]);
        pivot -= power_of(rest) / pivots_[column];
      }
      pivots_[row] = (pivot > 0 ? pivot : Reals{}) + firmness;
    }
  }

  int taps_;
  Series lower_;
  Powers pivots_;
};

/// For each frame, 0 where a recorder had not started or was muted, and in the frames that overlap those; otherwise 1.
std::vector<float> presence_in(const Series& heard) {
  constexpr size_t overlapping = 4;
  std::vector<float> presence(heard.size(), 1);
  for (size_t frame = 0; frame < heard.size(); ++frame) {
    if (sum_of_lanes(power_of(heard[frame])) > 0) continue;
    std::fill(&presence[frame - std::min(frame, overlapping)],
              presence.data() + std::min(frame + overlapping + 1, heard.size()), 0.0F);
  }
  return presence;
}

/// One stretch of a band, as it is being solved.
class Table {
 public:
  Table(std::span<Series* const> heard, const Leaks& leaks, int taps)
      : leaks_(leaks), taps_(taps), frames_(heard[0]->size()) {
    for (const Series* microphone : heard) {
      cleaned_.push_back(*microphone);
      presences_.push_back(presence_in(*microphone));
      heard_powers_.push_back(blurred_powers(*microphone));
    }
    bleeds_.assign(heard.size(), std::vector<Series>(heard.size(), Series(frames_)));
  }

  /// Improves the filters from one talker, and takes that voice out anew. `turn` may rule out frames.
  void fit(size_t talker, std::vector<Series>& filters, const std::vector<float>* turn) {
    if (std::ranges::none_of(leaks_[talker], [](const auto& leak) { return leak.has_value(); })) return;
    Series source(frames_ + taps_ - 1);
    std::ranges::copy(cleaned_[talker], source.begin() + taps_ - 1 - early_taps);
    subtract(talker, source, filters);
    const Powers weights = weights_for(talker, turn);
    Equations equations(source, weights, taps_);
    for (size_t microphone = 0; microphone < cleaned_.size(); ++microphone) {
      if (!leaks_[talker][microphone]) continue;
      Series step(taps_);
      for (size_t frame = 0; frame < frames_; ++frame) {
        const Bins left = cleaned_[microphone][frame] * weights[frame];
        for (int tap = 0; tap < taps_; ++tap) step[tap] = step[tap] + left.times_conjugate(source[frame + tap]);
      }
      equations.solve(step);
      for (int tap = 0; tap < taps_; ++tap) filters[microphone][tap] = filters[microphone][tap] + step[tap];
    }
    subtract(talker, source, filters);
  }

  /// Replaces what was heard by all that is to go.
  void write_bleed(size_t microphone, Series& heard) const {
    Series predicted(frames_);
    for (size_t frame = 0; frame < frames_; ++frame) predicted[frame] = heard[frame] - cleaned_[microphone][frame];
    const Powers bleed = blurred_powers(predicted);
    const Powers left = blurred_powers(cleaned_[microphone]);
    for (size_t frame = 0; frame < frames_; ++frame) {
      const Reals doubt = likely_residue * bleed[frame] / (left[frame] + least_power);
      const Reals gone = (1 - least_gain) * (1 - 1 / (1 + doubt * doubt));
      heard[frame] = predicted[frame] + cleaned_[microphone][frame] * gone;
    }
  }

 private:
  void subtract(size_t talker, const Series& source, const std::vector<Series>& filters) {
    for (size_t microphone = 0; microphone < cleaned_.size(); ++microphone) {
      for (size_t frame = 0; leaks_[talker][microphone] && frame < frames_; ++frame) {
        Bins bleed{};
        for (int tap = 0; tap < taps_; ++tap) bleed = bleed + filters[microphone][tap] * source[frame + tap];
        bleed = bleed * (Reals{} + presences_[microphone][frame]);
        cleaned_[microphone][frame] =
            cleaned_[microphone][frame] + std::exchange(bleeds_[talker][microphone][frame], bleed) - bleed;
      }
    }
  }

  /// The inverse of what is left in the other microphones, scaled to the talker's own.
  [[nodiscard]] Powers weights_for(size_t talker, const std::vector<float>* turn) const {
    Powers sums(frames_);
    std::vector<float> shares = turn != nullptr ? *turn : std::vector<float>(frames_, 1);
    float count = 0;
    for (size_t microphone = 0; microphone < cleaned_.size(); ++microphone) {
      const auto& leak = leaks_[talker][microphone];
      if (!leak) continue;
      const Powers left = blurred_powers(cleaned_[microphone]);
      for (size_t frame = 0; frame < frames_; ++frame) {
        sums[frame] += leak->isolation * (left[frame] + best_fit * heard_powers_[microphone][frame]);
        shares[frame] *= presences_[microphone][frame];
      }
      ++count;
    }
    for (size_t frame = 0; frame < frames_; ++frame)
      sums[frame] = count * shares[frame] / (sums[frame] + best_fit * heard_powers_[talker][frame] + least_power);
    return sums;
  }

  const Leaks& leaks_;
  int taps_;
  size_t frames_;
  std::vector<Series> cleaned_;
  std::vector<Powers> heard_powers_;
  std::vector<std::vector<float>> presences_;
  /// [talker][microphone]
  std::vector<std::vector<Series>> bleeds_;
};

}  // namespace

void BandSolver::find_bleed(std::span<Series* const> microphones, const Leaks& leaks, const Turns& turns) {
  Table table(microphones, leaks, taps_);
  for (int round = 0; round < rounds; ++round) {
    // At first, what is left says too little, so only each talker's turns count.
    for (size_t talker = 0; talker < microphones.size(); ++talker)
      simd::dispatch([&](auto) { table.fit(talker, filters_[talker], round == 0 ? &turns[talker] : nullptr); });
  }
  for (size_t microphone = 0; microphone < microphones.size(); ++microphone)
    table.write_bleed(microphone, *microphones[microphone]);
}

}  // namespace echoform::bleed
