#include "tests/plugins/promises_clicks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tests/plugins/promises_rig.hpp"

namespace echoform::test {
namespace {

/// The largest second difference, beside the peak: about 0.001 for a low tone, and near 1 for a click.
double roughness(View signal, double least_peak) {
  double largest = 0;
  for (size_t i = 2; i < signal.size(); ++i)
    largest = std::max<double>(largest, std::abs(signal[i] - 2 * signal[i - 1] + signal[i - 2]));
  return largest / std::max(peak(signal), least_peak);
}

/// The height of the largest step, as a share of the peak around it. The speech has nothing over 8 kHz, and the 16th
/// difference at 48 kHz is a high-pass that leaves only what is far above that.
double largest_step(View signal) {
  constexpr size_t order = 16;
  constexpr double response_to_unit_step = 6435;  // 15 choose 7
  constexpr size_t around = 960;
  constexpr double least_peak = 0.02;
  Signal highs = joined({}, signal);
  for (size_t round = 0; round < order; ++round)
    highs = mixed(joined({}, part(highs, 1)), part(highs, 0, highs.size() - 1), -1);
  double largest = 0;
  for (size_t at = 0; at < highs.size(); at += around / 2) {
    const double step = peak(part(highs, at, at + around / 2)) / response_to_unit_step;
    const double level = peak(part(signal, at - std::min(at, around), at + around));
    largest = std::max(largest, step / std::max(level, least_peak));
  }
  return largest;
}

/// Plays lively speech through a plugin a piece at a time, round and round.
class Performance {
 public:
  explicit Performance(const host::PluginInfo& plugin) : rig(plugin, rate) {}

  /// Returns the piece of the last output channel.
  Signal play() {
    Signals input;
    for (const Signal& signal : loop()) input.push_back(joined({}, part(signal, at_, at_ + piece)));
    Signal output = rig.run_all(input).back();
    const auto latency = static_cast<size_t>(rig.info.latency_port ? *rig.instance.buffer(*rig.info.latency_port) : 0);
    const Signal& heard = loop()[rig.channels() - 1];
    at_work_ = at_ >= latency && changes(part(heard, at_ - latency, at_ - latency + piece), output);
    at_ = (at_ + piece) % heard.size();
    return output;
  }

  /// Plays on until the effect has changed the speech for a while. False if it does not.
  bool reach_work() {
    constexpr int pieces_in_a_row = 3;
    int busy = 0;
    for (size_t played = 0; played < 2 * loop()[0].size() && busy < pieces_in_a_row; played += piece) {
      play();
      busy = at_work_ ? busy + 1 : 0;
    }
    return busy == pieces_in_a_row;
  }

  LoadedRig rig;

 private:
  static constexpr int rate = 48000;
  static constexpr size_t piece = 4000;

  static bool changes(View input, View output) { return peak(input) > 0.03 && sdr(input, output) < 25; }

  /// Faded at both ends, so that going round makes no click.
  static const Signals& loop() {
    static const Signals faded = [] {
      Signals signals = lively_input(rate, 6);
      signals[3] = signals[2];  // Without the hiss, which would count as clicks.
      for (Signal& signal : signals) {
        // So would the abrupt start of the speech, with its room and its echo.
        signal = joined({}, part(signal, 8 * piece));
        for (size_t i = 0; i < piece; ++i) {
          signal[i] *= static_cast<float>(i) / piece;
          signal[signal.size() - 1 - i] *= static_cast<float>(i) / piece;
        }
      }
      return signals;
    }();
    return faded;
  }

  size_t at_ = 0;
  bool at_work_ = false;
};

}  // namespace

std::string never_clicks(const host::PluginInfo& plugin) {
  constexpr size_t step = 7001;
  Signal tone = sine(7 * step, 97, 48000);
  for (size_t i = 0; i < step; ++i) tone[i] *= static_cast<float>(i) / step;
  std::vector<std::pair<std::string, std::vector<Values>>> moves;
  for (const auto& port : controls_of(plugin)) {
    moves.push_back({port.symbol,
                     {{},
                      {},
                      {{port.symbol, port.minimum}},
                      {{port.symbol, port.maximum}},
                      {{port.symbol, port.minimum}},
                      {{port.symbol, port.initial}},
                      {}}});
  }
  moves.push_back({"every control",
                   {{},
                    {},
                    random_values(plugin, 1),
                    random_values(plugin, 2),
                    random_values(plugin, 3),
                    random_values(plugin, 4),
                    {}}});
  LoadedRig rig(plugin, 48000);
  for (const auto& [name, steps] : moves) {
    rig.reactivate();
    Signal output;
    for (const Values& values : steps) {
      rig.set(values);
      output = joined(output, rig.run_all({joined({}, part(tone, output.size(), output.size() + step))}).back());
    }
    if (const double found = roughness(output, 0.25); found > 0.01)
      return fmt::format("{} clicks: roughness {:.4f}", name, found);
  }
  return "";
}

std::string never_clicks_at_work(const host::PluginInfo& plugin) {
  constexpr double audible_step = 0.03;
  Performance performance(plugin);
  for (const auto& port : controls_of(plugin)) {
    if (port.symbol == "gain") continue;  // It is applied after the effect, whatever that does.
    if (!performance.reach_work()) return fmt::format("it does nothing to the speech before {} is turned", port.symbol);
    Signal output = performance.play();
    for (const float value : {port.minimum, port.maximum, port.minimum, port.initial}) {
      performance.rig.set({{port.symbol, value}});
      output = joined(std::move(output), performance.play());
    }
    const double step = largest_step(output);
    if (step > audible_step) return fmt::format("{} clicks at work: a step of {:.3f}", port.symbol, step);
  }
  return "";
}

}  // namespace echoform::test
