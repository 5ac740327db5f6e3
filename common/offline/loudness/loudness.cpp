#include "common/offline/loudness/loudness.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "common/offline/loudness/limiter.hpp"
#include "common/offline/parallel.hpp"

namespace echoform {
namespace {

/// Each piece has a meter of its own, so this bounds the memory, and the cores that can help.
constexpr int64_t most_metered_pieces = 16;
constexpr int64_t least_steps_in_piece = 100;

constexpr double close_enough_lu = 0.1;
constexpr int most_loudness_rounds = 8;
/// The limiter takes loudness away, and more gain makes up for it. Past this much, it would only crush the sound.
constexpr double most_make_up_db = 15;
/// Keeps a step in bounds where more gain gives almost nothing.
constexpr double least_lu_a_db = 0.15;

}  // namespace

std::optional<double> measure_loudness(const Track& track, const Speakers& speakers, int threads) {
  std::vector<LoudnessMeter> meters;
  const int64_t step = meters.emplace_back(track, speakers).step_frames();
  const int64_t steps = track.frames() / step;
  const int64_t pieces = std::clamp<int64_t>(steps / least_steps_in_piece, 1, most_metered_pieces);
  while (std::ssize(meters) < pieces) meters.emplace_back(track, speakers);
  in_parallel(static_cast<int>(pieces), threads, [&](int piece) {
    // Pieces overlap by just enough that each block is heard once.
    const int64_t end = std::min(steps * (piece + 1) / pieces + LoudnessMeter::steps_per_block - 1, steps);
    for (int64_t k = steps * piece / pieces; k < end; ++k) meters[piece].hear_step(k * step);
  });
  return LoudnessMeter::integrated_lufs(meters);
}

std::optional<LoudnessChange> set_loudness(const Track& in, Track& out, const Speakers& speakers, double wanted_lufs,
                                           double ceiling_db, int threads, const ProgressCallback& progress) {
  const auto present_lufs = measure_loudness(in, speakers, threads);
  if (!present_lufs) return std::nullopt;
  const double plain_gain_db = wanted_lufs - *present_lufs;

  // The secant method, from the gain that would do with no limiter.
  LoudnessChange change{wanted_lufs, *present_lufs};
  double gain_db = plain_gain_db;
  for (int round = 0; round < most_loudness_rounds; ++round) {
    const LoudnessChange last = change;
    const auto report = [&](double share) { progress(1 - (2 - share) / (2 << round)); };
    change.gain_db = gain_db;
    change.limited_db = limit(in, out, gain_db, ceiling_db, threads, report);
    change.reached_lufs = measure_loudness(out, speakers, threads).value_or(wanted_lufs);

    const double missing_lu = wanted_lufs - change.reached_lufs;
    const double lu_a_db = round == 0 ? 1 : (change.reached_lufs - last.reached_lufs) / (gain_db - last.gain_db);
    gain_db = std::min(gain_db + missing_lu / std::clamp(lu_a_db, least_lu_a_db, 1.0), plain_gain_db + most_make_up_db);
    if (std::abs(missing_lu) < close_enough_lu || gain_db == change.gain_db) break;
  }
  return change;
}

}  // namespace echoform
