#include "tests/bench/timing.hpp"

#include <algorithm>
#include <ctime>
#include <numeric>

#include "common/blocks/vector/flush_denormals.hpp"

namespace echoform::bench {
namespace {

double now_ns(clockid_t clock = CLOCK_MONOTONIC) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) * 1e9 + static_cast<double>(time.tv_nsec);
}

double quantile(std::vector<double> values, double share) {
  std::sort(values.begin(), values.end());
  return values[static_cast<size_t>(share * static_cast<double>(values.size()))];
}

std::vector<Cost> median_of_rounds(const std::vector<Subject*>& subjects, int rounds,
                                   const std::function<Cost(Subject&)>& measure) {
  std::vector<std::vector<Cost>> all(subjects.size());
  for (int round = 0; round < rounds; ++round) {
    for (size_t k = 0; k < subjects.size(); ++k) all[k].push_back(measure(*subjects[k]));
  }
  std::vector<Cost> costs(subjects.size());
  for (size_t k = 0; k < subjects.size(); ++k) {
    for (double Cost::*figure : {&Cost::mean_ns_per_frame, &Cost::block_99_us, &Cost::block_999_us}) {
      std::vector<double> values(rounds);
      std::transform(all[k].begin(), all[k].end(), values.begin(), [=](const Cost& cost) { return cost.*figure; });
      costs[k].*figure = quantile(values, 0.5);
    }
  }
  return costs;
}

}  // namespace

std::vector<Cost> time_blocks(const std::vector<Subject*>& subjects, const test::Signal& input, int block) {
  return median_of_rounds(subjects, 7, [&](Subject& subject) {
    std::vector<double> times(input.size() / block);
    const double processor_start = now_ns(CLOCK_PROCESS_CPUTIME_ID);
    for (size_t k = 0; k < times.size(); ++k) {
      subject.write_input(test::View(input).subspan(k * block, block));
      const double start = now_ns();
      subject.run(block);
      times[k] = now_ns() - start;
    }
    const double total = subject.has_threads() ? now_ns(CLOCK_PROCESS_CPUTIME_ID) - processor_start
                                               : std::accumulate(times.begin(), times.end(), 0.0);
    return Cost{total / static_cast<double>(input.size()), quantile(times, 0.99) / 1000, quantile(times, 0.999) / 1000};
  });
}

std::vector<Cost> time_batches(const std::vector<Subject*>& subjects, int block) {
  return median_of_rounds(subjects, 15, [&](Subject& subject) {
    const FlushDenormals as_in_ardour;
    constexpr int frames = 1 << 20;
    subject.write_input(test::noise(block));
    const double start = now_ns();
    for (int done = 0; done < frames; done += block) subject.run(block);
    return Cost{(now_ns() - start) / frames};
  });
}

}  // namespace echoform::bench
