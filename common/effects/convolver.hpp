#pragma once

#include <array>
#include <string>
#include <vector>

#include "common/blocks/convolution/spillover.hpp"
#include "common/blocks/convolution/trimmed_response.hpp"
#include "common/blocks/filters/cut_filters.hpp"
#include "common/blocks/mixing/mid_side.hpp"
#include "common/blocks/mixing/send.hpp"
#include "common/blocks/small_list.hpp"

namespace echoform {

/// A measured response at the running rate: 1, 2 or 4 channels, the last in the order LL, LR, RL, RR. By default it
/// passes the input.
struct Response {
  std::vector<std::vector<float>> channels{{1.0F}};
  /// What normalising multiplies it by.
  float normal_gain = 1;
  std::string name;
};

/// A response, and the memory to play it at any trim. Slow to make and to destroy, so the audio thread only borrows it.
struct LoadedResponse {
  LoadedResponse(const Response& response, double rate, int channels);

  TrimmedResponse source;
  Spillover convolution;
  /// A single sample, as stands for no file, has nothing to trim.
  bool trims;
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
    Trim trim;
    CutFilters::Settings cuts;
    float width;
  };

  Convolver(double rate, int channels);
  void reset() noexcept;
  void configure(const Settings& settings, Change change) noexcept;
  void process(const Block& block) noexcept;
  [[nodiscard]] double longest_gap_s() const noexcept;

  /// Sends new sound into `response`, and keeps it until `take_retired` gives it back. Old sound rings out.
  void offer(LoadedResponse* response) noexcept;
  /// One that is no longer in use, or null.
  LoadedResponse* take_retired() noexcept;
  [[nodiscard]] const LoadedResponse& latest() const noexcept {
    return waiting_ != nullptr ? *waiting_ : *now_.response;
  }
  [[nodiscard]] double rate() const noexcept { return rate_; }
  [[nodiscard]] int channels() const noexcept { return channels_; }

 private:
  /// Each costs as much as the current file. With this many, the next file waits for one to end.
  static constexpr int most_ringing = 8;
  static constexpr int most_retired = 32;

  struct Voice {
    LoadedResponse* response;
    Ramp in, out;
  };

  void retire(LoadedResponse* response) noexcept;
  void take_waiting(Change change) noexcept;
  void adjust(Change change) noexcept;
  void play(Voice& voice, Block block) noexcept;
  void ring_out(const Block& block) noexcept;

  double rate_;
  int channels_;
  bool normalize_ = false;
  bool started_ = false;
  Trim trim_;
  Send send_;
  CutFilters cuts_;
  MidSide width_;
  LoadedResponse identity_;
  Voice now_;
  SmallList<Voice, most_ringing> ringing_;
  LoadedResponse* waiting_ = nullptr;
  SmallList<LoadedResponse*, most_retired> retired_;
  std::array<Scratch, max_channels> faded_in_{}, old_out_{};
};

}  // namespace echoform
