#pragma once

#include <string>

#include "common/blocks/small_list.hpp"
#include "common/convolution/engine.hpp"
#include "common/convolution/send.hpp"

namespace echoform {

/// A measured response at the running rate: 1, 2 or 4 channels, the last in the order LL, LR, RL, RR.
struct Response {
  std::vector<std::vector<float>> channels;
  /// What normalising multiplies it by.
  float normal_gain = 1;
  std::string name;
};

/// An engine with a response in it. Slow to make and to destroy, so the audio thread only borrows it.
struct LoadedResponse {
  LoadedResponse(const Response& response, int channels);

  ConvolutionEngine engine;
  int length;
  float normal_gain;
  std::string name;
};

/// Convolution with borrowed responses. It passes its input until it has one.
class Convolver {
 public:
  static constexpr double max_response_s = 20;
  struct Settings {
    Send::Settings send;
    bool normalize;
  };

  Convolver(double rate, int channels);
  void reset() noexcept;
  void configure(const Settings& settings, Change change) noexcept;
  void process(const Block& block) noexcept;
  [[nodiscard]] double longest_gap_s() const noexcept { return send_.predelay_s() + now_.response->length / rate_; }

  /// Crossfades to `response`, and keeps it until `take_retired` gives it back.
  void offer(LoadedResponse* response) noexcept;
  /// One that is no longer in use, or null.
  LoadedResponse* take_retired() noexcept;
  [[nodiscard]] const LoadedResponse& latest() const noexcept {
    return waiting_ != nullptr ? *waiting_ : *now_.response;
  }
  [[nodiscard]] double rate() const noexcept { return rate_; }
  [[nodiscard]] int channels() const noexcept { return channels_; }

 private:
  struct Voice {
    LoadedResponse* response;
    Ramp in, out;
  };

  void retire(LoadedResponse* response) noexcept;
  void take_waiting(Change change) noexcept;
  [[nodiscard]] float gain() const noexcept { return normalize_ ? now_.response->normal_gain : 1; }
  [[nodiscard]] int longest_span() const noexcept;
  void play(Voice& voice, Block block) noexcept;
  void convolve(const Block& block) noexcept;

  double rate_;
  int channels_;
  bool normalize_ = false, started_ = false;
  Send send_;
  LoadedResponse identity_;
  Voice now_, old_;
  LoadedResponse* waiting_ = nullptr;
  SmallList<LoadedResponse*, 32> retired_;
  std::array<Scratch, max_channels> faded_in_{}, old_out_{};
};

}  // namespace echoform
