#include "chain/trimmer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace echoform::host {

Trimmer::Trimmer(Format format, int latency, Tail tail, Sink sink)
    : format_(format), tail_(tail), sink_(std::move(sink)), position_(-latency) {}

void Trimmer::push(std::span<const float> samples, double gap_s) {
  const auto take = [&](int64_t most) {
    const auto frames = std::clamp<int64_t>(most, 0, static_cast<int64_t>(samples.size()) / format_.channels);
    const auto taken = samples.first(frames * format_.channels);
    samples = samples.subspan(taken.size());
    position_ += frames;
    return taken;
  };
  take(-position_);
  sink_(take(input_frames_ ? *input_frames_ - position_ : INT64_MAX));
  if (input_frames_ && position_ >= *input_frames_ && !tail_.keep) done_ = true;
  while (!done_ && !samples.empty()) push_tail(take(1), gap_s);
  if (loud_ == 0) return;
  sink_(std::span(held_).first(loud_));
  held_.erase(held_.begin(), held_.begin() + static_cast<std::ptrdiff_t>(std::exchange(loud_, 0)));
}

void Trimmer::push_tail(std::span<const float> frame, double gap_s) {
  const double left_s = max_tail_s - static_cast<double>(position_ - input_frames_.value_or(0)) / format_.rate;
  const auto fade = static_cast<float>(std::clamp(left_s, 0.0, 1.0));
  for (const float sample : frame) held_.push_back(sample * fade);
  if (std::any_of(frame.begin(), frame.end(), [this](float sample) { return std::abs(sample) >= tail_.silence; }))
    loud_ = held_.size();
  const double quiet_s = static_cast<double>(held_.size() - loud_) / format_.channels / format_.rate;
  faded_out_ = left_s <= 0;
  done_ = faded_out_ || quiet_s > gap_s + 0.1;
}

std::optional<std::string> Trimmer::warning() const {
  if (!faded_out_) return std::nullopt;
  return fmt::format("the tail still sounds after {} s, so it is faded out there; lower the feedback for a natural end",
                     max_tail_s);
}

}  // namespace echoform::host
