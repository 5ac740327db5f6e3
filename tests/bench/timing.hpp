#pragma once

#include "tests/bench/subject.hpp"

namespace echoform::bench {

struct Cost {
  double mean_ns_per_frame = 0;
  double block_99_us = 0;
  double block_999_us = 0;
};

/// Subjects take turns for several rounds, and each figure is the median of its rounds.
/// Times each block of `input`.
std::vector<Cost> time_blocks(const std::vector<Subject*>& subjects, const test::Signal& input, int block);
/// Times many blocks at once, for effects whose blocks are too short for the clock. Gives no percentile.
std::vector<Cost> time_batches(const std::vector<Subject*>& subjects, int block);

}  // namespace echoform::bench
