#include "common/echo/echo_text.hpp"

#include <sstream>

namespace echoform {
namespace {

constexpr int text_version = 1;

Echo at_other_rate(const Echo& saved, double ratio) {
  Echo echo = Echo::plain(saved.delay * ratio, saved.gain);
  if (!saved.coloured) return echo;
  const double band = std::min(ratio, 1.0);
  echo.coloured = true;
  for (int j = 0; j < Echo::length; ++j) {
    double sum = 0;
    for (int i = 0; i < Echo::length; ++i)
      sum += saved.taps[i] * windowed_sinc(band * ((echo.start + j) / ratio - saved.start - i), Echo::sinc_half_width);
    echo.taps[j] = static_cast<float>(sum * band / ratio);
  }
  return echo;
}

}  // namespace

std::string echoes_to_text(const EchoModels& models, double rate) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(17);
  text << text_version << ' ' << rate;
  for (size_t channel = 0; channel < models.size(); ++channel) {
    for (const Echo& echo : models[channel]) {
      text.precision(17);
      text << (echo.coloured ? " filter " : " copy ") << channel << ' ' << echo.delay;
      text.precision(9);
      text << ' ' << echo.gain;
      if (!echo.coloured) continue;
      text << ' ' << echo.start;
      for (const float tap : echo.taps) text << ' ' << tap;
    }
  }
  return text.str();
}

std::optional<EchoModels> echoes_from_text(const std::string& text, double rate) {
  std::istringstream words(text);
  words.imbue(std::locale::classic());
  int version = 0;
  double saved_rate = 0;
  if (!(words >> version >> saved_rate) || version != text_version || saved_rate < 1000 || saved_rate > 768000)
    return std::nullopt;
  EchoModels models;
  for (std::string kind; words >> kind;) {
    size_t channel = 0;
    Echo echo{.coloured = kind == "filter"};
    words >> channel >> echo.delay >> echo.gain;
    if (echo.coloured) {
      words >> echo.start;
      for (float& tap : echo.taps) words >> tap;
    }
    const auto too_large = [](float value) { return std::abs(value) > 2; };
    const bool misplaced = echo.coloured && std::abs(echo.delay - echo.start - Echo::lead) > Echo::lead / 2.0;
    if (!words || (kind != "copy" && !echo.coloured) || channel >= models.size() || models[channel].full() ||
        !is_echo_delay(echo.delay, saved_rate) || misplaced || too_large(echo.gain) ||
        std::any_of(echo.taps.begin(), echo.taps.end(), too_large)) {
      return std::nullopt;
    }
    if (!echo.coloured || rate != saved_rate) echo = at_other_rate(echo, rate / saved_rate);
    if (echo.coloured) echo.gain = std::copysign(peak_gain(echo.taps), echo.gain);
    if (is_echo_delay(echo.delay, rate)) models[channel].add(echo);
  }
  for (EchoModel& model : models) model.keep_stable();
  return models;
}

}  // namespace echoform
