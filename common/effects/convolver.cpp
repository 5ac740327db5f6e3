#include "common/effects/convolver.hpp"

#include "common/convolution/response_loader.hpp"

namespace echoform {
namespace {

constexpr double crossfade_ms = 100;

Routing routing_for(const Response& response, int channels) {
  if (channels == 1) return {1, {{0, 0}}};
  if (response.channels.size() == 4) return {2, {{0, 0}, {0, 1}, {1, 0}, {1, 1}}};
  return {2, {{0, 0}, {1, 1}}};
}

class StoredSource : public ResponseSource {
 public:
  explicit StoredSource(const Response& response) : response_(response) {}
  [[nodiscard]] int length() const noexcept override { return static_cast<int>(response_.channels[0].size()); }
  double next(int path, std::span<float> samples) noexcept override {
    const auto& stored = response_.channels[path % response_.channels.size()];
    for (float& sample : samples) sample = positions_[path] < stored.size() ? stored[positions_[path]++] : 0;
    return 0;
  }

 private:
  const Response& response_;
  std::array<size_t, 4> positions_{};
};

}  // namespace

LoadedResponse::LoadedResponse(const Response& response, int channels)
    : engine(routing_for(response, channels), static_cast<int>(response.channels[0].size())),
      length(static_cast<int>(response.channels[0].size())),
      normal_gain(response.normal_gain),
      name(response.name) {
  Slicer slicer(Slicer::Pace::offline);
  StoredSource source(response);
  ResponseLoader(slicer, engine).load(source, Change::jump).now();
}

Convolver::Convolver(double rate, int channels)
    : rate_(rate),
      channels_(channels),
      send_(rate, channels),
      identity_({.channels = {{1.0F}}}, channels),
      now_{&identity_, Ramp(rate, crossfade_ms), Ramp(rate, crossfade_ms)},
      old_{} {
  now_.in.set(1, Change::jump);
}

void Convolver::retire(LoadedResponse* response) noexcept {
  if (response != nullptr && response != &identity_) retired_.add(response);
}

LoadedResponse* Convolver::take_retired() noexcept {
  if (retired_.empty()) return nullptr;
  LoadedResponse* response = retired_[0];
  retired_.remove(0);
  return response;
}

void Convolver::reset() noexcept {
  started_ = false;
  send_.reset();
  retire(std::exchange(old_.response, nullptr));
  if (waiting_ != nullptr) take_waiting(Change::jump);
  now_.in.set(1, Change::jump);
  now_.response->engine.reset();
}

void Convolver::configure(const Settings& settings, Change change) noexcept {
  send_.configure(settings.send, change);
  normalize_ = settings.normalize;
  now_.out.set(gain(), change);
}

void Convolver::offer(LoadedResponse* response) noexcept {
  retire(std::exchange(waiting_, response));
  if (!started_) take_waiting(Change::jump);
}

/// The old response fades at its output. The new one fades at its input, or its late taps would repeat an abrupt start.
void Convolver::take_waiting(Change change) noexcept {
  old_ = now_;
  old_.out.set(0, Change::glide);
  if (change == Change::jump) retire(std::exchange(old_.response, nullptr));
  now_.response = std::exchange(waiting_, nullptr);
  now_.in.set(0, Change::jump);
  now_.in.set(1, change);
  now_.out.set(gain(), Change::jump);
}

int Convolver::longest_span() const noexcept {
  const int frames = now_.response->engine.frames_to_tick();
  return old_.response == nullptr
             ? frames
             : std::min({frames, old_.response->engine.frames_to_tick(), std::max(old_.out.frames_left(), 1)});
}

void Convolver::play(Voice& voice, Block block) noexcept {
  for (int k = 0; k < channels_ && voice.in.moving(); ++k) {
    simd::vectorised(block.frames, [in = block.in[k], faded = faded_in_[k].data(), fade = voice.in](int i) {
      faded[i] = fade.at(i) * in[i];
    });
    block.in[k] = faded_in_[k].data();
  }
  voice.response->engine.process(block);
  for (int k = 0; k < channels_ && !voice.out.rests_at(1); ++k) {
    simd::dispatch([&](auto) {
      for_each_frame(
          block.frames, [out = block.out[k]](int i, float gain) { out[i] *= gain; }, voice.out);
    });
  }
  advance_all(block.frames, voice.in, voice.out);
}

void Convolver::convolve(const Block& block) noexcept {
  play(now_, block);
  if (old_.response == nullptr) return;
  play(old_, {block.in, {old_out_[0].data(), old_out_[1].data()}, block.frames});
  for (int k = 0; k < channels_; ++k)
    simd::vectorised(block.frames, [out = block.out[k], old = old_out_[k].data()](int i) { out[i] += old[i]; });
  if (!old_.out.moving()) retire(std::exchange(old_.response, nullptr));
}

void Convolver::process(const Block& block) noexcept {
  started_ = true;
  if (waiting_ != nullptr && old_.response == nullptr) take_waiting(Change::glide);
  send_.process(
      block, [this] { return longest_span(); }, [this](const Block& span) { convolve(span); });
}

}  // namespace echoform
