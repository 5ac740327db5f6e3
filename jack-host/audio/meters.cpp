#include "jack-host/audio/meters.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace echoform::live {
namespace {

std::string bar(double db) {
  constexpr int cells = 6;
  return fmt::format("[{:{}}]{:3.0f}",
                     std::string(std::clamp(static_cast<int>(std::ceil(cells + db / 10)), 0, cells), '#'), cells, db);
}

/// As " rings 500 2k".
std::string ringing_bands(const host::Stage& stage) {
  constexpr float ringing_db = 3;
  const std::array names{"125", "250", "500", "1k", "2k", "4k", "8k", "16k"};
  std::string bands;
  for (size_t k = 0; k < names.size(); ++k) {
    const auto port = stage.spec().info.find_port(fmt::format("removed_{}", k + 1));
    if (port && stage.value(*port) > ringing_db) bands += fmt::format(" {}", names[k]);
  }
  return bands.empty() ? "" : " rings" + bands;
}

std::string finding(const host::Stage& stage) {
  const host::PluginInfo& info = stage.spec().info;
  const auto value = [&](const char* symbol) {
    return info.is_ours() && info.find_port(symbol) ? std::optional(stage.value(*info.find_port(symbol)))
                                                    : std::nullopt;
  };
  if (const auto margin = value("margin"))
    return value("loop") > 0 ? fmt::format(" {:.0f}dB in hand{}", *margin, ringing_bands(stage)) : " no loop";
  if (const auto reduction = value("reduction"); reduction && stage.has_side_chain())
    return fmt::format(" cancel {:.0f}dB", *reduction);
  if (const auto delay = value("found_delay"))
    return *delay > 0 ? fmt::format(" echo {:.0f}ms {:.2f}", *delay, value("found_strength").value_or(0)) : " no echo";
  if (const auto rt60 = value("rt60")) return *rt60 > 0 ? fmt::format(" RT60 {:.2f}s", *rt60) : " RT60 ?";
  return "";
}

}  // namespace

void Meters::update() {
  const auto now = Clock::now();
  const double fall_db = 20 * std::chrono::duration<double>(now - std::exchange(updated_, now)).count();
  const auto follow = [=](double db, std::atomic<float>& peak) {
    return std::min(99.0, std::max({db - fall_db, 20.0 * std::log10(peak.exchange(0)), -99.0}));
  };
  input_db_ = follow(input_db_, processor_.input_peak);
  output_db_ = follow(output_db_, processor_.output_peak);
  if (const uint64_t count = processor_.clipped_blocks; std::exchange(clipped_blocks_, count) != count) clipped_ = now;
}

std::string Meters::for_terminal() const {
  const bool clips = clipped_blocks_ > 0 && updated_ - clipped_ < std::chrono::seconds(2);
  std::string line = fmt::format("in{} out{} {} DSP {:.0f}% xruns {}", bar(input_db_), bar(output_db_),
                                 clips ? "CLIP" : "    ", jack_.load_percent(), jack_.xruns());
  if (!processor_.output_heard.opens()) line += " MUTE";
  if (!processor_.chain_heard.opens()) line += " BYPASS";
  for (const auto& stage : rack_.stages()) line += finding(*stage);
  return line;
}

std::string Meters::for_scripts() const {
  std::vector<std::string> names;
  for (const auto& stage : rack_.stages()) names.push_back(stage->spec().name);
  return fmt::format(
      "rate={} buffer={} latency={} load={:.1f} xruns={} in={:.1f} out={:.1f} clips={} mute={:d} bypass={:d} chain={}",
      jack_.rate(), jack_.buffer_frames(), processor_.latency.load(), jack_.load_percent(), jack_.xruns(), input_db_,
      output_db_, clipped_blocks_, !processor_.output_heard.opens(), !processor_.chain_heard.opens(),
      fmt::join(names, ","));
}

}  // namespace echoform::live
