#include "common/cleaners/reverb_cleaner.hpp"

#include <numeric>

#include "common/blocks/flush_denormals.hpp"
#include "common/effects/dereverb.hpp"

namespace echoform {
namespace {

constexpr double rehearsal_s = 30;
/// A room is there if the live effect would be at work for this share of the sound.
constexpr double least_activity = 0.25;
/// A voice alone stops about this fast.
constexpr double driest_room_s = 0.27;

/// The effect on one or two channels of a track.
class RoomPass {
 public:
  RoomPass(Track& track, int first_channel, int channels, float amount)
      : track_(track),
        first_channel_(first_channel),
        channels_(channels),
        effect_(track.rate(), channels, TailRemover::patient) {
    effect_.configure({.amount = amount > 0 ? amount : DeReverb::usual_amount}, Change::jump);
  }

  /// Plays the track's first frames through it, and returns its mean activity.
  double play(int64_t frames, bool write, const ProgressCallback& progress) {
    constexpr int piece = 64 * max_frames;
    const int latency = effect_.latency();
    std::array<std::vector<float>, max_channels> in{std::vector<float>(piece), std::vector<float>(piece)};
    auto out = in;
    double activity = 0;
    double sounding = 0;
    effect_.rewind();
    for (int64_t start = 0; start < frames + latency; start += piece) {
      progress(static_cast<double>(start) / static_cast<double>(frames + latency));
      for (int k = 0; k < channels_; ++k) track_.read(first_channel_ + k, start, in[k]);
      for (int at = 0; at < piece && start + at < frames + latency; at += max_frames) {
        effect_.process({{&in[0][at], &in[1][at]}, {&out[0][at], &out[1][at]}, max_frames});
        sounding += effect_.remover().sounding() ? 1 : 0;
        activity += effect_.remover().sounding() ? effect_.remover().activity() : 0;
      }
      const auto from = std::clamp<int64_t>(latency - start, 0, piece);
      const auto to = std::min<int64_t>(frames + latency - start, piece);
      for (int k = 0; k < channels_ && write; ++k)
        track_.write(first_channel_ + k, start + from - latency, std::span(out[k]).subspan(from, to - from));
    }
    return activity / std::max(sounding, 1.0);
  }

  [[nodiscard]] double rt60_s() const { return effect_.remover().rt60_s(); }

 private:
  Track& track_;
  int first_channel_, channels_;
  DeReverb effect_;
};

struct Correlation {
  void add(double a, double b) {
    ++count;
    sum_a += a, sum_b += b;
    sum_aa += a * a, sum_bb += b * b, sum_ab += a * b;
  }
  /// Pearson's.
  [[nodiscard]] double coefficient() const {
    return (count * sum_ab - sum_a * sum_b) /
           std::sqrt(std::max((count * sum_aa - sum_a * sum_a) * (count * sum_bb - sum_b * sum_b), 1e-300));
  }
  double count = 0, sum_a = 0, sum_b = 0, sum_aa = 0, sum_bb = 0, sum_ab = 0;
};

/// Whether two channels rise and fall together. Those of a two-track interview do not, and share no room.
bool is_one_scene(const Track& track) {
  std::vector<float> samples(static_cast<size_t>(0.1 * track.rate()));
  Correlation loudness;
  for (int64_t start = 0; start < track.frames(); start += static_cast<int64_t>(samples.size())) {
    const auto level = [&](int channel) {
      track.read(channel, start, samples);
      return std::pow(std::inner_product(samples.begin(), samples.end(), samples.begin(), 0.0), 0.25);
    };
    loudness.add(level(0), level(1));
  }
  return loudness.coefficient() > 0.6;
}

}  // namespace

FoundRoom remove_reverb(Track& track, float amount, const ProgressCallback& progress) {
  const FlushDenormals flush;
  const int width = track.channels() == 2 && is_one_scene(track) ? 2 : 1;
  const auto rehearsal = static_cast<int64_t>(rehearsal_s * track.rate());
  FoundRoom room;
  for (int first = 0; first < track.channels(); first += width) {
    const auto part = [&](double from, double to) {
      return [&, from, to](double share) { progress((first + width * std::lerp(from, to, share)) / track.channels()); };
    };
    RoomPass pass(track, first, width, amount);
    const double activity = pass.play(track.frames(), false, part(0, amount > 0 ? 0.5 : 1));
    if (pass.rt60_s() > 0) room.rt60_s = std::max(room.rt60_s.value_or(0), pass.rt60_s());
    const bool reverberant =
        activity > least_activity || (activity > least_activity / 5 && pass.rt60_s() > driest_room_s);
    room.reverberant = room.reverberant || reverberant;
    if (!reverberant || amount == 0) continue;
    // The speaker may have moved by the end, so the start is heard again before it is cleaned.
    if (track.frames() > rehearsal) pass.play(rehearsal, false, part(0.5, 0.5));
    pass.play(track.frames(), true, part(0.5, 1));
  }
  return room;
}

}  // namespace echoform
