#include "common/offline/bleed/band_solver.hpp"

#include <utility>

#include "common/spectral/bins.hpp"

namespace echoform::bleed {
namespace {

/// Subtraction is undone where, over so many frames to either side, it raises a bin by more than the first share, and
/// wholly from the second.
constexpr size_t harm_frames = 6;
constexpr float harmless_growth = 0.05F, harmful_growth = 0.15F;
constexpr int rounds = 4, turn_rounds = 1, survey_rounds = 3;
/// The survey takes what is left for a voice from this share of the bleed on.
constexpr float surveyed_residue = 0.1F;
/// The share of the bleed that the first round is expected to leave, and the factor by which each further one lowers
/// it.
constexpr float first_residue = 0.15F, residue_fall = 0.5F;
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
  Table(std::span<Series* const> heard, const Leaks& leaks, const Talks& talks, int taps)
      : leaks_(leaks), talks_(talks), taps_(taps), frames_(heard[0]->size()) {
    for (const Series* microphone : heard) {
      cleaned_.push_back(*microphone);
      heard_.push_back(microphone);
      presences_.push_back(presence_in(*microphone));
      heard_powers_.push_back(blurred_powers(*microphone));
    }
    bleeds_.assign(heard.size(), std::vector<Series>(heard.size(), Series(frames_)));
  }

  /// Marks where each microphone holds more than `residue` of the bleed that was taken from it. Elsewhere its talker is
  /// silent, and what is left must not go round to the others again: where a room resonates, it would grow.
  void find_talkers(float residue) {
    talking_.resize(heard_.size());
    for (size_t microphone = 0; microphone < heard_.size(); ++microphone)
      talking_[microphone] = own_shares(microphone, residue);
  }

  /// For each frame, the mean over the bins.
  [[nodiscard]] std::vector<float> mean_own_shares(size_t microphone) const {
    const Powers shares = own_shares(microphone, surveyed_residue);
    std::vector<float> means(frames_);
    std::ranges::transform(shares, means.begin(), [](const Reals& bins) { return sum_of_lanes(bins) / band_bins; });
    return means;
  }

  /// Takes one talker's voice out anew, and returns it with `taps - 1` frames of margin.
  Series take_out(size_t talker, const std::vector<Series>& filters) {
    Series source(frames_ + taps_ - 1);
    Bins* voice = &source[taps_ - 1 - early_taps];
    for (size_t frame = 0; frame < frames_; ++frame)
      voice[frame] = talking_.empty() ? (*heard_[talker])[frame] : cleaned_[talker][frame] * talking_[talker][frame];
    subtract(talker, source, filters);
    return source;
  }

  /// Improves the filters from one talker, and takes that voice out anew. `turn` may rule out frames.
  void fit(size_t talker, std::vector<Series>& filters, const std::vector<float>* turn) {
    if (std::ranges::none_of(leaks_[talker], [](const auto& leak) { return leak.has_value(); })) return;
    const Series source = take_out(talker, filters);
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

  /// Puts back what was taken, in bins that it has made louder for a while.
  void undo_harm(size_t microphone) {
    const Powers left = blurred_powers(cleaned_[microphone]);
    const Powers& heard = heard_powers_[microphone];
    // Running sums, from -1 to 1 a frame.
    Powers growth(frames_ + 1);
    for (size_t frame = 0; frame < frames_; ++frame)
      growth[frame + 1] = growth[frame] + (left[frame] - heard[frame]) / (left[frame] + heard[frame] + least_power);
    for (size_t frame = 0; frame < frames_; ++frame) {
      const size_t end = std::min(frame + harm_frames + 1, frames_);
      const Reals mean = (growth[end] - growth[frame - std::min(frame, harm_frames)]) / (2.0F * harm_frames + 1);
      const Reals harm = (mean - harmless_growth) / (harmful_growth - harmless_growth);
      const Reals share = harm < 0 ? Reals{} : harm > 1 ? Reals{} + 1 : harm;
      Bins& cleaned = cleaned_[microphone][frame];
      cleaned = cleaned + ((*heard_[microphone])[frame] - cleaned) * share;
    }
  }

  /// Replaces what was heard by all that is to go.
  void write_bleed(size_t microphone, Series& heard) const {
    const Powers own = own_shares(microphone, likely_residue);
    for (size_t frame = 0; frame < frames_; ++frame)
      heard[frame] = heard[frame] - cleaned_[microphone][frame] * (least_gain + (1 - least_gain) * own[frame]);
  }

 private:
  /// Near 0 where what is left is under `residue` of what was taken, and near 1 where it is over.
  [[nodiscard]] Powers own_shares(size_t microphone, float residue) const {
    Series taken(frames_);
    for (size_t frame = 0; frame < frames_; ++frame)
      taken[frame] = (*heard_[microphone])[frame] - cleaned_[microphone][frame];
    Powers shares = blurred_powers(taken);
    const Powers left = blurred_powers(cleaned_[microphone]);
    for (size_t frame = 0; frame < frames_; ++frame) {
      const Reals doubt = residue * shares[frame] / (left[frame] + least_power);
      shares[frame] = talks_.speaking[microphone][frame] / (1 + doubt * doubt);
    }
    return shares;
  }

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
  const Talks& talks_;
  int taps_;
  size_t frames_;
  std::vector<const Series*> heard_;
  std::vector<Series> cleaned_;
  /// `talking_` is empty at first, when the voices are taken to be all that is heard.
  std::vector<Powers> heard_powers_, talking_;
  std::vector<std::vector<float>> presences_;
  /// [talker][microphone]
  std::vector<std::vector<Series>> bleeds_;
};

void solve(Table& table, std::vector<std::vector<Series>>& filters, const Talks& talks, int its_rounds,
           int rounds_by_turns) {
  float residue = first_residue;
  simd::dispatch([&](auto) {
    for (int round = 0; round < its_rounds; ++round) {
      if (round > 0) {
        table.find_talkers(residue);
        residue *= residue_fall;
        for (size_t talker = 0; talker < filters.size(); ++talker) table.take_out(talker, filters[talker]);
      }
      // At first, what is left says too little, so only each talker's turns count.
      for (size_t talker = 0; talker < filters.size(); ++talker)
        table.fit(talker, filters[talker], round < rounds_by_turns ? &talks.alone[talker] : nullptr);
    }
  });
}

}  // namespace

Shares BandSolver::survey(std::span<Series* const> microphones, const Leaks& leaks, const Talks& talks) const {
  Table table(microphones, leaks, talks, taps_);
  auto filters = filters_;
  solve(table, filters, talks, survey_rounds, survey_rounds);
  Shares shares(microphones.size());
  for (size_t microphone = 0; microphone < shares.size(); ++microphone)
    shares[microphone] = table.mean_own_shares(microphone);
  return shares;
}

void BandSolver::find_bleed(std::span<Series* const> microphones, const Leaks& leaks, const Talks& talks) {
  Table table(microphones, leaks, talks, taps_);
  solve(table, filters_, talks, rounds, turn_rounds);
  for (size_t microphone = 0; microphone < microphones.size(); ++microphone) {
    table.undo_harm(microphone);
    table.write_bleed(microphone, *microphones[microphone]);
  }
}

}  // namespace echoform::bleed
