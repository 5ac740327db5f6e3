#include "media/timing/retimer.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/blocks/filters/fir.hpp"

namespace echoform::media {
namespace {

/// The interpolator is a windowed sinc, which reaches this many frames to either side.
constexpr int sinc_reach = 24;
constexpr int sinc_phases = 256;
constexpr int64_t retimed_piece_frames = 4096;
using SincTaps = std::array<float, size_t{2} * sinc_reach>;

class Retimer : public Decoder {
 public:
  Retimer(std::unique_ptr<Decoder> decoder, int channels, std::vector<Run> runs)
      : decoder_(std::move(decoder)),
        channels_(channels),
        runs_(std::move(runs)),
        input_(size_t{sinc_reach} * channels),
        sincs_(sinc_phases + 1) {
    for (int phase = 0; phase <= sinc_phases; ++phase) {
      for (int tap = 0; tap < 2 * sinc_reach; ++tap) {
        const double offset = tap + 1 - sinc_reach - static_cast<double>(phase) / sinc_phases;
        sincs_[phase][tap] = static_cast<float>(windowed_sinc(offset, sinc_reach));
      }
    }
  }

  std::span<const float> next() override {
    while (run_ + 1 < runs_.size() && runs_[run_ + 1].start <= played_) ++run_;
    const Run& run = runs_[run_];
    const int64_t end =
        std::min(played_ + retimed_piece_frames, run_ + 1 < runs_.size() ? runs_[run_ + 1].start : INT64_MAX);
    output_.assign(run.silent ? (end - played_) * channels_ : 0, 0.0F);
    const auto place_of = [&](int64_t frame) { return run.place + static_cast<double>(frame - run.start) * run.pace; };
    if (!run.silent) {
      hold(static_cast<int64_t>(place_of(played_)), static_cast<int64_t>(place_of(end)));
      for (int64_t frame = played_; frame < end && place_of(frame) < length_; ++frame) add_frame_at(place_of(frame));
    }
    played_ = end;
    return output_;
  }

 private:
  [[nodiscard]] int64_t held_end() const { return first_held_ + std::ssize(input_) / channels_; }

  /// Makes `input_` hold these frames and the interpolator's reach around them, with silence past the end.
  void hold(int64_t first, int64_t last) {
    while (held_end() <= last + sinc_reach && std::isinf(length_)) {
      const auto samples = decoder_->next();
      if (samples.empty()) length_ = static_cast<double>(held_end());
      input_.insert(input_.end(), samples.begin(), samples.end());
      if (samples.empty()) input_.resize(input_.size() + size_t{sinc_reach} * channels_);
    }
    const int64_t spent = std::clamp<int64_t>(first - sinc_reach - first_held_, 0, held_end() - first_held_);
    input_.erase(input_.begin(), input_.begin() + spent * channels_);
    first_held_ += spent;
  }

  void add_frame_at(double place) {
    const auto whole = static_cast<int64_t>(place);
    const float* frame = &input_[(whole - first_held_) * channels_];
    const double phase = (place - static_cast<double>(whole)) * sinc_phases;
    if (phase == 0) return void(output_.insert(output_.end(), frame, frame + channels_));
    const SincTaps& before = sincs_[static_cast<size_t>(phase)];
    const SincTaps& after = sincs_[static_cast<size_t>(phase) + 1];
    const auto share = static_cast<float>(phase - std::floor(phase));
    for (int channel = 0; channel < channels_; ++channel) {
      const float* first = frame + (1 - sinc_reach) * channels_ + channel;
      float sum = 0;
      for (int tap = 0; tap < 2 * sinc_reach; ++tap)
        sum += (before[tap] + share * (after[tap] - before[tap])) * first[tap * channels_];
      output_.push_back(sum);
    }
  }

  std::unique_ptr<Decoder> decoder_;
  int channels_;
  std::vector<Run> runs_;
  size_t run_ = 0;
  int64_t played_ = 0, first_held_ = -sinc_reach;
  /// Of the input, once its end has been met.
  double length_ = INFINITY;
  std::vector<float> input_, output_;
  std::vector<SincTaps> sincs_;
};

}  // namespace

std::unique_ptr<Decoder> retimed(std::unique_ptr<Decoder> decoder, int channels, std::vector<Run> runs) {
  return std::make_unique<Retimer>(std::move(decoder), channels, std::move(runs));
}

}  // namespace echoform::media
