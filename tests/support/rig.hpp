#pragma once

#include <functional>
#include <map>

#include "chain/lv2/instance.hpp"
#include "chain/lv2/library.hpp"
#include "tests/support/signals.hpp"

namespace echoform::test {

using Values = std::map<std::string, float>;

/// The bundles of this build, or those in `folder`.
host::Library& built_library(std::string_view folder = ECHOFORM_BUNDLES);

/// A built plugin, loaded through lilv, with its ports in the test's hands.
class Rig {
 public:
  Rig(host::PluginInfo plugin, double rate, const Values& values = {});
  /// `name` is such as "comb" or "comb-stereo".
  Rig(const std::string& name, double rate, const Values& values = {});

  void set(const Values& values);
  void set_preset(const std::string& preset);
  float get(const std::string& symbol);
  void load(const std::string& path);
  void reactivate();
  /// One `run()` on the caller's buffers. A third and a fourth input are for the side chain, which is otherwise left
  /// unconnected.
  void run(std::span<float* const> in, std::span<float* const> out, size_t frames);
  /// A single input feeds every channel. A third and a fourth are as for `run`.
  Signals run_all(
      Signals input, const std::function<size_t()>& next_block = [] { return 512; });
  /// The first channel.
  Signal run(const Signal& input) { return run_all({input})[0]; }

  [[nodiscard]] size_t channels() const { return in_ports_.size(); }
  [[nodiscard]] bool has_side_chain() const { return !side_ports_.empty(); }

  host::PluginInfo info;
  host::Instance instance;

 private:
  std::vector<uint32_t> in_ports_, out_ports_, side_ports_;
};

}  // namespace echoform::test
