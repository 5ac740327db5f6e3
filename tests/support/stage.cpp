#include "tests/support/stage.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/blocks/filters/fir.hpp"
#include "tests/support/recordings.hpp"

namespace echoform::test {

Signal stage_path(unsigned seed, int rate) {
  const Signal room = delayed(box_room(seed, rate, 0.4, 1.5), static_cast<size_t>(0.009 * rate));
  const Signal path = mixed(room, low_passed(room, 120, rate), -1);
  Bins bins(1U << 17U);
  std::ranges::copy(path, bins.begin());
  transform(bins, true);
  return scaled(path,
                1 / std::abs(*std::ranges::max_element(bins, {}, [](const auto& bin) { return std::norm(bin); })));
}

Signal Stage::perform(View source, double gain_db) {
  constexpr size_t block = 64;
  const auto gain = static_cast<float>(std::pow(10, gain_db / 20));
  played_.erase(played_.begin(), played_.end() - static_cast<ptrdiff_t>(std::min(played_.size(), path.size() + block)));
  played_.insert(played_.begin(), path.size() + block - played_.size(), 0);
  Signal output(source.size());
  for (size_t start = 0; start + block <= source.size(); start += block) {
    std::array<float, block> heard{}, mix{};
    std::copy_n(&source[start], block, heard.begin());
    add_fir(path, &*(played_.end() - block), heard.data(), block);
    for (float& sample : heard) sample = std::clamp(sample, -1.0F, 1.0F);
    if (!backing.empty()) std::copy(played_.end() - block, played_.end(), mix.begin());
    const std::array in{heard.data(), heard.data(), mix.data(), mix.data()};
    rig_.run(in, std::array{&output[start], &output[start]}, block);
    for (size_t i = start; i < start + block; ++i)
      played_.push_back(std::tanh(gain * output[i] + (backing.empty() ? 0 : backing.at(i))));
  }
  const auto latency = static_cast<size_t>(rig_.get("latency"));
  return joined(joined({}, part(output, latency)), Signal(latency));
}

}  // namespace echoform::test
