#include "tests/support/loudspeakers.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace echoform::test {

Signal on_faster_clock(const Signal& signal, double ppm) {
  constexpr int half_width = 24;
  Signal result(signal.size());
  for (size_t i = 0; i < result.size(); ++i) {
    const double place = static_cast<double>(i) * (1 - ppm * 1e-6);
    const auto nearest = static_cast<int64_t>(place);
    double sum = 0;
    for (int64_t j = std::max<int64_t>(nearest - half_width + 1, 0);
         j <= nearest + half_width && j < std::ssize(signal); ++j) {
      const double angle = std::numbers::pi * (place - static_cast<double>(j));
      const double window = 0.5 + 0.5 * std::cos(angle / half_width);
      sum += signal[j] * window * (angle == 0 ? 1 : std::sin(angle) / angle);
    }
    result[i] = static_cast<float>(sum);
  }
  return result;
}

Signal echo_of(const Signal& played, int rate, const Loudspeaker& loudspeaker) {
  Signal bent = played;
  if (loudspeaker.drive > 0) {
    const double scale = loudspeaker.drive / peak(played);
    for (float& sample : bent) sample = static_cast<float>(std::tanh(scale * sample) / scale);
  }
  Signal path = decaying_noise(loudspeaker.rt60_s, loudspeaker.rt60_s, rate, 1, loudspeaker.seed);
  path = scaled(path, std::pow(10, -8.0 / 20) / std::sqrt(energy(part(path, 1))));
  path[0] = 1;
  Signal heard = convolved(bent, path);
  heard.resize(played.size());
  heard = scaled(delayed(heard, static_cast<size_t>(std::lround(loudspeaker.delay_s * rate))), loudspeaker.gain);
  return loudspeaker.ppm == 0 ? heard : on_faster_clock(heard, loudspeaker.ppm);
}

Signal starting_at(Signal signal, int rate, double from_s) {
  std::fill_n(signal.begin(), static_cast<size_t>(from_s * rate), 0.0F);
  return signal;
}

View seconds_of(View signal, int rate, double from_s, double to_s) {
  return part(signal, static_cast<size_t>(from_s * rate), static_cast<size_t>(to_s * rate));
}

double loss_db(View before, View after, int rate, double from_s, double to_s) {
  return db(energy(seconds_of(before, rate, from_s, to_s)) / energy(seconds_of(after, rate, from_s, to_s)));
}

}  // namespace echoform::test
