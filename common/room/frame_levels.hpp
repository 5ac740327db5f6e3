#pragma once

#include "common/room/cells.hpp"
#include "common/room/tail_subtractor.hpp"

namespace echoform {

/// The powers in a frame's cells, as the linear stage measured them.
struct FrameLevels {
  explicit FrameLevels(const TailSubtractor& stage) noexcept
      : input(mean_by_cell(stage.input_power())),
        residual(mean_by_cell(stage.residual_power())),
        recent(mean_by_cell(stage.floor().recent())),
        steady_noise(mean_by_cell(stage.floor().noise())),
        sounding(stage.floor().sounding()) {}

  Cells input, residual;
  /// The input over the last few frames.
  Cells recent;
  Cells steady_noise;
  bool sounding;
};

}  // namespace echoform
