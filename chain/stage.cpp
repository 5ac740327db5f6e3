#include "chain/stage.hpp"

#include <fmt/core.h>

#include <cmath>

namespace echoform::host {
namespace {

constexpr double stage_fade_s = 0.05;
/// Other people's plugins do not say how long they can pause.
constexpr double assumed_gap_s = 2;
constexpr float max_latency_frames = 1 << 22;

}  // namespace

Stage::Stage(EffectSpec spec, Format format, Options options)
    : spec_(std::move(spec)),
      audible_(options.audible),
      latency_port_(spec_.info.latency_port),
      gap_port_(spec_.info.is_ours() ? spec_.info.find_port("longest_gap") : std::nullopt),
      values_(spec_.values.size()),
      wanted_presence_(audible_ && !spec_.bypassed ? 1.0F : 0.0F),
      presence_(wanted_presence_.load()),
      fade_step_(static_cast<float>(1 / (stage_fade_s * format.rate))) {
  sort_ports();
  const int count = format.channels == 2 && audio_out_.size() == 2 ? 1 : format.channels;
  for (int i = 0; i < count; ++i) {
    start(*instances_.emplace_back(std::make_unique<Instance>(spec_.info, format.rate)), options.live);
  }
  for (const uint32_t port : controls_in_) values_[port] = spec_.values[port];
  for (const uint32_t port : controls_out_) values_[port] = *instances_[0]->buffer(port);
}

void Stage::sort_ports() {
  for (const auto& port : spec_.info.ports) {
    if (port.type == PortInfo::Type::audio && !port.side_chain)
      (port.input ? audio_in_ : audio_out_).push_back(port.index);
    if (port.type == PortInfo::Type::control) (port.input ? controls_in_ : controls_out_).push_back(port.index);
  }
  if (audio_in_.empty() || audio_out_.empty()) {
    throw std::runtime_error(fmt::format("{} cannot run here: it has no audio {}, so it is not an effect; leave it out",
                                         spec_.info.uri, audio_in_.empty() ? "input" : "output"));
  }
  // Outputs past the main one or two carry bands or sends.
  audio_out_.resize(audio_out_.size() == 2 || (audio_out_.size() > 2 && audio_in_.size() > 1) ? 2 : 1);
}

void Stage::start(Instance& instance, bool live) {
  const bool ours = spec_.info.is_ours();
  for (const uint32_t port : controls_in_) *instance.buffer(port) = spec_.values[port];
  if (const State initial = ours ? nullptr : spec_.info.load_state(spec_.info.uri)) instance.restore(initial.get());
  if (spec_.preset_state) instance.restore(spec_.preset_state.get());
  if (!spec_.state_text.empty()) instance.restore_text(spec_.state_property(), spec_.state_text);
  instance.activate();
  for (const auto& [name, path] : spec_.files) send_file(instance, name, path);
  // Files load and the latency gets known before the first sample. Not every plugin survives an empty block, and
  // some take several rounds with their worker.
  for (int round = 0; round < (ours ? 2 : 8); ++round) instance.run(ours ? 0 : max_block);
  if (const std::string error = instance.take_error(); !error.empty() && !spec_.files.empty())
    throw std::runtime_error(error);
  if (live) instance.worker().start_thread();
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

void Stage::update(EffectSpec changed) {
  for (const auto& [name, path] : changed.files) {
    if (spec_.files[name] == path) continue;
    for (auto& instance : instances_) send_file(*instance, name, path);
  }
  spec_ = std::move(changed);
  for (const uint32_t port : controls_in_) values_[port].store(spec_.values[port], std::memory_order_relaxed);
  set_audible(audible_);
}

void Stage::set_audible(bool audible) {
  audible_ = audible;
  wanted_presence_ = audible && !spec_.bypassed ? 1 : 0;
}

int Stage::latency() const noexcept {
  const float frames = latency_port_ && wanted_presence_ > 0 ? value(*latency_port_) : 0;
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

float Stage::presence_at(int frame) const noexcept {
  const float moved = fade_step_ * static_cast<float>(frame + 1);
  return fade_to_ > fade_from_ ? std::min(fade_from_ + moved, fade_to_) : std::max(fade_from_ - moved, fade_to_);
}

void Stage::run(Instance& instance, Channels channels, int frames) noexcept {
  const bool fading = fade_from_ != 1 || fade_to_ != 1;
  for (const uint32_t port : controls_in_) *instance.buffer(port) = value(port);
  for (size_t k = 0; k < audio_in_.size(); ++k) {
    float* in = instance.buffer(audio_in_[k]);
    std::copy_n(channels[k % channels.size()], frames, in);
    if (audio_in_.size() < channels.size()) {
      for (int i = 0; i < frames; ++i) in[i] = (in[i] + channels[1][i]) / 2;
    }
    // The input fades in too, or a new delay would repeat its abrupt start as a click.
    for (int i = 0; fading && i < frames; ++i) in[i] *= presence_at(i);
  }
  instance.run(frames);
  for (size_t k = 0; k < channels.size(); ++k) {
    float* out = instance.buffer(audio_out_[k]);
    if (audio_out_.size() > channels.size()) {
      const float* right = instance.buffer(audio_out_[1]);
      for (int i = 0; i < frames; ++i) out[i] = (out[i] + right[i]) / 2;
    }
    for (int i = 0; i < frames; ++i) {
      const float sample = std::isfinite(out[i]) ? out[i] : 0;
      const float presence = fading ? presence_at(i) : 1;
      // With both its input and its output faded, the effect's share is the square.
      channels[k][i] = fading ? presence * sample + (1 - presence * presence) * channels[k][i] : sample;
    }
  }
}

void Stage::process(Channels channels, int frames) noexcept {
  fade_from_ = presence_.load(std::memory_order_relaxed);
  fade_to_ = wanted_presence_.load(std::memory_order_relaxed);
  const size_t width = channels.size() / instances_.size();
  for (size_t i = 0; i < instances_.size(); ++i) run(*instances_[i], channels.subspan(i * width, width), frames);
  for (const uint32_t port : controls_out_)
    values_[port].store(*instances_[0]->buffer(port), std::memory_order_relaxed);
  presence_.store(presence_at(frames - 1));
}

}  // namespace echoform::host
