#pragma once

#include "common/removers/cancel/filter_bank.hpp"

namespace echoform::cancel {

/// Where the reference is another talker's microphone, the near voice is in it, and so in the prediction. That part is
/// not in this microphone, and subtracting it would harm the voice.
class Crosstalk {
 public:
  struct Powers {
    const Buffer &heard, &echo, &error, &near;
  };

  explicit Crosstalk(const Grid& grid);
  void reset() noexcept;
  void update(const Frame& echo, const Frame& error, const Powers& powers) noexcept;
  /// For a frame whose prediction is all echo.
  void rule_out() noexcept;

  /// How much of the whole prediction is really heard.
  [[nodiscard]] float others() const noexcept { return others_; }
  /// By bin, the share of the prediction that is not to be subtracted.
  [[nodiscard]] const Buffer& own() const noexcept { return own_; }

 private:
  void weigh_others(const Frame& echo, const Frame& error, const Powers& powers) noexcept;

  Grid grid_;
  float others_heard_ = 0, others_predicted_ = 0, others_ = 1;
  /// Powers, blurred over the bins. `voice_` is that of the error's last few frames.
  Buffer echo_, error_, voice_;
  /// Their means while the near voice is alone, whose ratio is the gain by which that voice comes back.
  Buffer lone_echo_, lone_voice_;
  Buffer own_;
};

}  // namespace echoform::cancel
