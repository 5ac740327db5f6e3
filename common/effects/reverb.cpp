#include "common/effects/reverb.hpp"

namespace echoform {
namespace {

/// At 48 kHz. It makes about eight frames of response a frame, and the first partitions need three.
constexpr double building_credit_per_frame = 150;
/// In a room, a source on one side is heard on both.
constexpr float natural_input_side = 0.3F;

Routing each_to_itself(int channels) {
  Routing routing{.channels = channels, .morphs = true};
  for (int channel = 0; channel < channels; ++channel) routing.paths.push_back({channel, channel});
  return routing;
}

}  // namespace

Reverb::Reverb(double rate, int channels)
    : channels_(channels),
      credit_per_tick_(building_credit_per_frame * std::max(1.0, 48000 / rate) * convolution_tick * channels),
      send_(rate, channels),
      engine_(each_to_itself(channels), static_cast<int>(RandomRoom::length_per_decay * max_decay_s * rate) + 1),
      room_(rate),
      input_side_(rate),
      output_mid_(rate),
      output_side_(rate),
      loader_(slicer_, engine_) {}

void Reverb::reset() noexcept {
  send_.reset();
  engine_.reset();
}

void Reverb::build(Change change) noexcept {
  loading_ = {};
  slicer_.reset();
  built_ = wanted_;
  room_.start(built_);
  loading_ = loader_.load(room_, change);
}

void Reverb::configure(const Settings& settings, Change change) noexcept {
  send_.configure(settings.send, change);
  input_side_.set(settings.shape.model == RandomRoom::Model::natural ? natural_input_side : 1, change);
  // The sides are uncorrelated, so this keeps their power as they are drawn together.
  const float mid = std::sqrt(2 / (1 + settings.width * settings.width));
  output_mid_.set(mid, change);
  output_side_.set(mid * settings.width, change);
  wanted_ = settings.shape;
  if (change == Change::jump) build(change);
}

void Reverb::convolve(Block block) noexcept {
  if (engine_.frames_to_tick() == convolution_tick) {
    if (loading_.done() && built_ != wanted_) build(Change::glide);
    slicer_.run(credit_per_tick_);
  }
  if (channels_ == 1) return engine_.process(block);

  const auto mid_side = [](const float* left, const float* right, float* new_left, float* new_right) {
    return [=](int i, float mid_gain, float side_gain) {
      const float mid = mid_gain * (left[i] + right[i]) / 2;
      const float side = side_gain * (left[i] - right[i]) / 2;
      new_left[i] = mid + side;
      new_right[i] = mid - side;
    };
  };
  const auto blend = mid_side(block.in[0], block.in[1], blended_[0].data(), blended_[1].data());
  for_each_frame(
      block.frames, [=](int i, float side) { blend(i, 1, side); }, input_side_);
  block.in = {blended_[0].data(), blended_[1].data()};
  engine_.process(block);
  for_each_frame(block.frames, mid_side(block.out[0], block.out[1], block.out[0], block.out[1]), output_mid_,
                 output_side_);
  advance_all(block.frames, input_side_, output_mid_, output_side_);
}

void Reverb::process(const Block& block) noexcept {
  send_.process(
      block, [this] { return engine_.frames_to_tick(); }, [this](const Block& span) { convolve(span); });
}

}  // namespace echoform
