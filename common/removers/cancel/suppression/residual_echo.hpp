#pragma once

#include <array>

#include "common/removers/cancel/filter_bank.hpp"

namespace echoform::cancel {

/// The power of the echo that the path filter leaves, as a sum of causes. How much each cause gives in each band is
/// learnt, mostly while the near side is quiet.
class ResidualEcho {
 public:
  /// Rows of powers, for one frame.
  struct Evidence {
    const Buffer &error, &echo, &uncertainty, &beyond, &noise;
  };

  explicit ResidualEcho(const Grid& grid);
  void reset() noexcept;
  /// Clears the signal, and keeps what has been learnt.
  void clear() noexcept;
  void update(const Evidence& evidence) noexcept;

  [[nodiscard]] const Buffer& power() const noexcept { return power_; }
  /// From 0, when echo and noise explain the error, to 1, when someone near is heard.
  [[nodiscard]] float near_presence() const noexcept { return presence_; }

 private:
  static constexpr int causes = 5;

  void follow_causes(const Evidence& evidence) noexcept;
  void follow_presence(const Evidence& evidence) noexcept;
  void learn(const Evidence& evidence) noexcept;

  Grid grid_;
  int voice_bins_;
  std::array<Buffer, causes> causes_;
  /// For each cause, by group of bins.
  std::array<Buffer, causes> amounts_;
  /// The slope of the error's likelihood against the power that was expected.
  Buffer surprise_;
  Buffer power_;
  float presence_ = 0;
};

}  // namespace echoform::cancel
