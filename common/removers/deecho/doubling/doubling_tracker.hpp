#pragma once

#include <vector>

#include "common/removers/deecho/copies/copy_inverse.hpp"
#include "common/removers/deecho/doubling/doubling_fitter.hpp"
#include "common/removers/deecho/echo_model.hpp"
#include "common/removers/deecho/relay.hpp"

namespace echoform {

class DoublingTracker final : public EchoTracker {
 public:
  DoublingTracker(double rate, int channels);

  void reset() noexcept override;
  void cancel(int index, const float* in, float* out, int frames) noexcept override;
  Task<bool> examine(int index) override;
  Task<> recall(int index, const ChannelMemory& memory) override;
  void store(int index, ChannelMemory& memory) const noexcept override;
  void list(int index, Echoes& echoes) const noexcept override;
  /// It is in every frame, or it would not have been found.
  [[nodiscard]] float confidence(int index) const noexcept override {
    return channels_[index].doubling.empty() ? 0 : 1;
  }
  [[nodiscard]] double pause_s() const noexcept override;

 private:
  struct Channel {
    Relay<CopyInverse> relay;
    NarrowHistory history;
    DoublingFitter fitter;
    Doubling doubling{};
  };

  Task<> publish(Channel& channel, Doubling doubling) const;

  NarrowBand band_;
  std::vector<Channel> channels_;
};

}  // namespace echoform
