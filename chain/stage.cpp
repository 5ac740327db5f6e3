#include "chain/stage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace echoform::host {
namespace {

/// Other people's plugins do not say how long they can pause.
constexpr double assumed_gap_s = 2;
constexpr float max_latency_frames = 1 << 22;
/// -80 dBFS. A tail that is cut off at this level makes no click.
constexpr float tail_floor = 1e-4F;
/// Longer than the pause at the zero crossing of any audible tone.
constexpr double tail_patience_s = 0.1;

void average(const float* left, const float* right, float* to, int frames) {
  for (int i = 0; i < frames; ++i) to[i] = (left[i] + right[i]) / 2;
}

}  // namespace

Stage::Stage(EffectSpec spec, Format format, const Options& options)
    : spec_(std::move(spec)),
      rate_(format.rate),
      audible_(options.audible),
      latency_port_(spec_.info.latency_port),
      gap_port_(spec_.info.is_ours() ? spec_.info.find_port("longest_gap") : std::nullopt),
      values_(spec_.values.size()),
      send_(audible_ && !spec_.bypassed),
      back_(send_.opens()) {
  sort_ports();
  publish_values();
  follow_host({.position = options.position, .freewheeling = !options.live});
  const int count = format.channels == 2 && audio_out_.size() == 2 ? 1 : format.channels;
  for (int i = 0; i < count; ++i) {
    instances_.push_back(std::make_unique<Instance>(spec_.info, format.rate, options.live));
    start(*instances_.back(), options);
  }
  side_chain_delays_.resize(instances_.size() * side_chains_.size());
  for (const uint32_t port : controls_out_) values_[port].own = *instances_[0]->buffer(port);
}

void Stage::sort_ports() {
  for (const auto& port : spec_.info.ports) {
    if (port.type == PortInfo::Type::audio) {
      if (port.input) (port.side_chain ? side_chains_ : audio_in_).push_back(port.index);
      if (!port.input && !port.side_chain) audio_out_.push_back(port.index);
    } else if (port.type == PortInfo::Type::control) {
      (port.input ? controls_in_ : controls_out_).push_back(port.index);
      if (port.is_set_by_host()) designated_.push_back(port);
      if (port.input && port.trigger) {
        triggers_.push_back(port);
        values_[port.index].own = port.initial;
        values_[port.index].next = port.initial;
      }
    }
  }
  if (audio_in_.empty() || audio_out_.empty()) {
    throw std::runtime_error(fmt::format("{} cannot run here: it has no audio {}, so it is not an effect; leave it out",
                                         spec_.info.uri, audio_in_.empty() ? "input" : "output"));
  }
  // Outputs past the main one or two carry bands or sends.
  audio_out_.resize(audio_out_.size() == 2 || (audio_out_.size() > 2 && audio_in_.size() > 1) ? 2 : 1);
}

void Stage::start(Instance& instance, const Options& options) {
  const bool ours = spec_.info.is_ours();
  for (const uint32_t port : controls_in_) *instance.buffer(port) = value(port);
  if (const State initial = ours ? nullptr : spec_.info.load_state(spec_.info.uri)) instance.restore(initial.get());
  if (spec_.preset_state) instance.restore(spec_.preset_state.get());
  if (!spec_.state_text.empty()) instance.restore_text(spec_.state_property(), spec_.state_text);
  instance.activate();
  for (const auto& [name, path] : spec_.files) send_file(instance, name, path);

  // Files load and the latency gets known before the first sample. Not every plugin survives an empty block, and
  // some take several rounds with their worker.
  std::optional<Position> waiting = options.position;
  if (waiting) waiting->rolling = false;
  for (int round = 0; round < (ours ? 2 : 8); ++round) instance.run(ours ? 0 : max_block, waiting);
  if (const std::string error = instance.take_error(); !error.empty() && !spec_.files.empty())
    throw std::runtime_error(error);
  if (options.live) instance.worker().start_thread();
}

void Stage::send_file(Instance& instance, const std::string& name, const std::string& path) const {
  for (const auto& property : spec_.info.file_properties) {
    if (property.name == name) instance.send_file(property.uri, path);
  }
}

EffectSpec Stage::snapshot() const {
  EffectSpec now = spec_;
  if (now.info.is_ours()) now.state_text = instances_[0]->saved_text(now.state_property());
  return now;
}

void Stage::publish_values() {
  for (const PortInfo& port : triggers_) {
    const float value = std::exchange(spec_.values[port.index], port.initial);
    if (value != port.initial) values_[port.index].next = value;
  }
  for (const uint32_t port : controls_in_) {
    if (spec_.info.ports[port].trigger) continue;  // The audio thread sets those.
    values_[port].own = spec_.values[port];
    values_[port].pinned = spec_.pinned.contains(port);
  }
}

void Stage::update(EffectSpec changed) {
  for (const auto& [name, path] : changed.files) {
    if (spec_.files[name] == path) continue;
    for (auto& instance : instances_) send_file(*instance, name, path);
  }
  spec_ = std::move(changed);
  publish_values();
  set_audible(audible_);
}

void Stage::set_value(uint32_t port, float value) {
  spec_.set_value(port, value);
  publish_values();
}

float Stage::value(uint32_t port) const noexcept {
  const ControlValue& control = values_[port];
  const float from_host = control.from_host;
  return std::isnan(from_host) || control.pinned ? control.own.load() : from_host;
}

void Stage::set_audible(bool audible, double fade_s) {
  audible_ = audible;
  send_.set(audible && !spec_.bypassed, fade_s);
  back_.set(audible && !spec_.bypassed, fade_s);
}

bool Stage::inaudible() const noexcept {
  const double quiet_s = static_cast<double>(quiet_frames_) / rate_;
  return back_.shut() || (send_.shut() && quiet_s > longest_gap_s() + tail_patience_s);
}

int Stage::latency() const noexcept {
  const float frames = latency_port_ && send_.opens() ? value(*latency_port_) : 0;
  return frames > 0 ? static_cast<int>(std::min(frames, max_latency_frames)) : 0;
}

double Stage::longest_gap_s() const noexcept { return gap_port_ ? value(*gap_port_) : assumed_gap_s; }

std::string Stage::take_error() {
  std::string first;
  for (auto& instance : instances_) {
    const std::string error = instance->take_error();
    if (first.empty()) first = error;
  }
  return first;
}

void Stage::follow_host(const Context& context) noexcept {
  for (const PortInfo& port : designated_) {
    std::optional<double> given;
    if (context.position) given = context.position->designated(port.designation);
    if (port.designation == LV2_CORE__freeWheeling) given = context.freewheeling ? 1 : 0;
    values_[port.index].from_host = given ? std::clamp(static_cast<float>(*given), port.minimum, port.maximum) : NAN;
  }
}

void Stage::feed_side_chains(const Context& context, int frames, int lag) noexcept {
  const auto [left, right] = context.reference;
  if (left == nullptr) return;
  // Side chains take left and right in turn. Where they do not come in pairs, each takes both.
  const bool paired = side_chains_.size() % 2 == 0 || instances_.size() == 2;
  size_t count = 0;
  for (const auto& instance : instances_) {
    for (const uint32_t port : side_chains_) {
      float* samples = instance->buffer(port);
      if (paired) {
        std::copy_n(context.reference[count % 2], frames, samples);
      } else {
        average(left, right, samples, frames);
      }
      side_chain_delays_[count++].process({samples, static_cast<size_t>(frames)}, lag);
    }
  }
}

void Stage::feed(Instance& instance, Channels channels, int frames, Fade::Line send) noexcept {
  for (const uint32_t port : controls_in_) *instance.buffer(port) = value(port);
  for (size_t k = 0; k < audio_in_.size(); ++k) {
    float* in = instance.buffer(audio_in_[k]);
    if (audio_in_.size() < channels.size()) {
      average(channels[0], channels[1], in, frames);
    } else {
      std::copy_n(channels[k % channels.size()], frames, in);
    }
    // Without this fade, a new delay would repeat its abrupt start as a click.
    if (send.rests_at(1)) continue;
    for (int i = 0; i < frames; ++i) in[i] *= send.at(i);
  }
}

void Stage::mix(Instance& instance, Channels channels, int frames, Gains gains) noexcept {
  const auto [send, back] = gains;
  for (size_t k = 0; k < channels.size(); ++k) {
    float* out = instance.buffer(audio_out_[k]);
    if (audio_out_.size() > channels.size()) average(out, instance.buffer(audio_out_[1]), out, frames);
    for (int i = 0; i < frames; ++i) out[i] = std::isfinite(out[i]) ? out[i] : 0;
    if (send.rests_at(1) && back.rests_at(1)) {
      std::copy_n(out, frames, channels[k]);
      continue;
    }
    for (int i = 0; i < frames; ++i) {
      const float through_effect = send.at(i) * back.at(i);
      channels[k][i] = back.at(i) * out[i] + (1 - through_effect) * channels[k][i];
    }
  }
}

bool Stage::has_output(Instance& instance, int frames) const noexcept {
  const auto is_heard = [](float sample) { return std::abs(sample) > tail_floor; };
  return std::any_of(audio_out_.begin(), audio_out_.end(), [&](uint32_t port) {
    return std::any_of(instance.buffer(port), instance.buffer(port) + frames, is_heard);
  });
}

void Stage::process(Channels channels, int frames, const Context& context, int lag) noexcept {
  const Gains gains{send_.advance(frames, rate_), back_.advance(frames, rate_)};
  follow_host(context);
  for (const PortInfo& port : triggers_) values_[port.index].own = values_[port.index].next.exchange(port.initial);
  feed_side_chains(context, frames, lag);
  const size_t width = channels.size() / instances_.size();
  bool sounds = !gains.send.rests_at(0);
  for (size_t i = 0; i < instances_.size(); ++i) {
    const Channels its_channels = channels.subspan(i * width, width);
    feed(*instances_[i], its_channels, frames, gains.send);
    instances_[i]->run(frames, context.position);
    mix(*instances_[i], its_channels, frames, gains);
    sounds = sounds || has_output(*instances_[i], frames);
  }
  quiet_frames_ = sounds ? 0 : quiet_frames_ + frames;
  for (const uint32_t port : controls_out_) values_[port].own = *instances_[0]->buffer(port);
}

}  // namespace echoform::host
