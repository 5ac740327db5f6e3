#include "common/effects/reverb.hpp"

#include <algorithm>

namespace echoform {
namespace {

/// In a room, a source on one side is heard on both.
constexpr float natural_input_width = 0.3F;
/// Longer than the first cell of the sparsest room.
constexpr double longest_reflection_gap_s = 0.2;

Routing each_to_itself(int channels) {
  Routing routing{.channels = channels};
  for (int channel = 0; channel < channels; ++channel) routing.paths.push_back({channel, channel});
  return routing;
}

int longest_room(double rate) {
  return static_cast<int>(RandomRoom::length_per_decay * Reverb::max_decay_s * rate) + 1;
}

/// Pays for about eight frames of response a frame. At low rates a frame holds more reflections.
double building_credit(double rate) { return 150 * std::max(1.0, 48000 / rate); }

}  // namespace

Reverb::Reverb(double rate, int channels)
    : channels_(channels),
      send_(rate, channels),
      room_(rate),
      convolution_(room_, each_to_itself(channels), longest_room(rate), rate, building_credit(rate)),
      input_width_(rate),
      output_width_(rate) {}

void Reverb::reset() noexcept {
  send_.reset();
  convolution_.reset();
}

void Reverb::configure(const Settings& settings, Change change) noexcept {
  const bool natural = settings.shape.model == RandomRoom::Model::natural;
  send_.configure(settings.send, change);
  input_width_.set_width(natural ? natural_input_width : 1, change);
  output_width_.set_width_at_equal_power(settings.width, change);
  room_.set(settings.shape);
}

double Reverb::longest_gap_s() const noexcept { return send_.predelay_s() + longest_reflection_gap_s; }

void Reverb::process(const Block& block) noexcept {
  Block wet = send_.delay(block);
  if (channels_ == 2) {
    input_width_.process({.in = wet.in, .out = {narrowed_[0].data(), narrowed_[1].data()}, .frames = wet.frames});
    wet.in = {narrowed_[0].data(), narrowed_[1].data()};
  }
  convolution_.process(wet);
  if (channels_ == 2) output_width_.process_in_place(wet);
  send_.mix(block);
}

}  // namespace echoform
