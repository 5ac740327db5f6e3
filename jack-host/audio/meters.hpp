#pragma once

#include <chrono>

#include "jack-host/audio/jack_client.hpp"
#include "jack-host/audio/rack.hpp"

namespace echoform::live {

/// The state of a live run, for people and for scripts.
class Meters {
 public:
  Meters(Processor& processor, const JackClient& jack, const Rack& rack)
      : processor_(processor), jack_(jack), rack_(rack) {}

  /// Call often. The peaks fall back by 20 dB a second.
  void update();
  [[nodiscard]] std::string for_terminal() const;
  /// KEY=VALUE words.
  [[nodiscard]] std::string for_scripts() const;

 private:
  using Clock = std::chrono::steady_clock;

  Processor& processor_;
  const JackClient& jack_;
  const Rack& rack_;
  double input_db_ = -99, output_db_ = -99;
  uint64_t clipped_blocks_ = 0;
  Clock::time_point updated_ = Clock::now(), clipped_{};
};

}  // namespace echoform::live
