#include "tests/plugins/promises.hpp"

#include <fftw3.h>
#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cfloat>
#include <cmath>
#include <random>
#include <thread>

#include "tests/plugins/promises_clicks.hpp"
#include "tests/plugins/promises_rig.hpp"
#include "tests/plugins/realtime_probe.hpp"
#include "tests/support/process.hpp"

namespace echoform::test {
namespace {

using host::PluginInfo;
using host::PortInfo;

std::string needs_nothing(const PluginInfo& plugin) {
  if (!plugin.required_features.empty()) return "it requires " + plugin.required_features[0];
  const std::array<const LV2_Feature*, 1> none{};
  LilvInstance* instance = lilv_plugin_instantiate(plugin.plugin, 48000, none.data());
  if (instance == nullptr) return "it does not start without features";
  const bool has_worker = lilv_instance_get_extension_data(instance, LV2_WORKER__interface) != nullptr;
  lilv_instance_activate(instance);
  Signals buffers(plugin.ports.size(), Signal(64));
  bool has_other_ports = false;
  for (const auto& port : plugin.ports) {
    const bool plain = port.type == PortInfo::Type::audio || port.type == PortInfo::Type::control;
    has_other_ports = has_other_ports || !plain;
    lilv_instance_connect_port(instance, port.index, plain ? buffers[port.index].data() : nullptr);
  }
  lilv_instance_run(instance, 64);
  lilv_instance_free(instance);
  return (has_worker || has_other_ports) && !contains(plugin.uri, "convolver") ? "it has a worker or atom ports" : "";
}

std::string ignores_block_size(const PluginInfo& plugin) {
  const Signals& input = lively_input(16000, 2.5);
  for (const unsigned seed : {0, 1, 2}) {
    const auto output = [&](const std::function<size_t()>& next_block) {
      LoadedRig rig(plugin, 16000, seed == 0 ? Values() : random_values(plugin, seed));
      Signals first = rig.run_all(input, next_block);
      rig.set(random_values(plugin, seed + 10));
      const Signals second = rig.run_all({noise(5000)}, next_block);
      return joined(joined(first.front(), second.front()), joined(first.back(), second.back()));
    };
    std::mt19937 random(seed);
    const Signal whole = output([] { return 65536; });
    if (output([] { return 1; }) != whole) return fmt::format("blocks of 1 frame differ, seed {}", seed);
    if (output([&] { return random() % 4 == 0 ? 0 : random() % 1100; }) != whole)
      return fmt::format("uneven blocks differ, seed {}", seed);
  }
  return "";
}

std::string handles_shared_buffers(const PluginInfo& plugin) {
  const Signals& input = lively_input(16000, 1);
  const Signals expected = LoadedRig(plugin, 16000).run_all(input);
  const size_t last = expected.size() - 1;
  Signals in = input;
  Signals out = input;
  const auto run_into = [&](Signal& first, Signal& second) {
    const std::array inputs{in[0].data(), in[1].data(), in[2].data(), in[3].data()};
    LoadedRig(plugin, 16000).run(inputs, std::array{first.data(), second.data()}, 16000);
  };
  run_into(out[0], out[1]);
  if (in != input) return "it writes to its input";
  for (const size_t crossed : {size_t{0}, last}) {
    in = input;
    run_into(in[crossed], in[1 - crossed]);
    if (in[crossed] != expected[0] || in[last - crossed] != expected[last]) return "it differs in place";
  }
  in = input;
  run_into(in[2], in[3]);
  return in[2] == expected[0] && in[2 + last] == expected[last] ? "" : "it differs in the side chain's place";
}

std::string starts_at_once(const PluginInfo& plugin) {
  const Signal input = noise(8000);
  const Signal loud = LoadedRig(plugin, 16000).run(input);
  return sdr(scaled(loud, 0.1), LoadedRig(plugin, 16000, {{"gain", -20}}).run(input)) > 100 ? "" : "the gain fades in";
}

std::string bypasses_exactly(const PluginInfo& plugin) {
  const Signal input = noise(24000);
  LoadedRig rig(plugin, 48000, {{"enabled", 0}, {"gain", -6}});
  const Signal output = rig.run(input);
  const auto latency = static_cast<size_t>(plugin.latency_port ? *rig.instance.buffer(*plugin.latency_port) : 0);
  if (output != delayed(input, latency)) return "bypassed from the start, it is not the delayed input";
  rig.set({{"enabled", 1}});
  rig.run(input);
  rig.set({{"enabled", 0}});
  return sdr(part(delayed(input, latency), 4800), part(rig.run(input), 4800)) > 200
             ? ""
             : "bypassed later, it is not the delayed input";
}

std::string is_realtime_safe(const PluginInfo& plugin) {
  const Signals& input = lively_input(48000, 6);
  const Offences found = probe_realtime([&]() -> std::function<void()> {
    constexpr size_t block = 480;
    auto rig = std::make_shared<LoadedRig>(plugin, 48000);
    std::vector<Values> changes{
        random_values(plugin, 1), random_values(plugin, 2), {{"enabled", 0}}, {{"enabled", 1}, {"gain", -3}}};
    return [rig, changes, in = input, out = Signals(2, Signal(block))]() mutable {
      for (size_t at = 0; at < in[0].size(); at += block) {
        if (at >= size_t{4} * 48000 && at % 24000 == 0) rig->set(changes[at / 24000 % changes.size()]);
        rig->run(std::array{&in[0][at], &in[1][at], &in[2][at], &in[3][at]}, std::array{out[0].data(), out[1].data()},
                 block);
      }
    };
  });
  if (found.allocations > 0) return "it allocates";
  if (found.locks > 0) return "it locks";
  if (found.system_calls > 0) return "it makes a system call";
  return found.page_faults > 0 ? fmt::format("it touches {} fresh pages", found.page_faults) : "";
}

std::string clamps_controls(const PluginInfo& plugin) {
  const Signal input = noise(4000);
  const auto output = [&](const std::function<float(const PortInfo&)>& value) {
    return LoadedRig(plugin, 8000, each_control(plugin, value)).run(input);
  };
  if (output([](auto&) { return INFINITY; }) != output([](auto& port) { return port.maximum; }))
    return "values over the range are not clamped";
  if (output([](auto&) { return -1e9F; }) != output([](auto& port) { return port.minimum; }))
    return "values under the range are not clamped";
  return output([](auto&) { return NAN; }) == output([](auto& port) { return port.initial; })
             ? ""
             : "NaN is not the default";
}

std::string stays_stable(const PluginInfo& plugin) {
  for (unsigned seed = 0; seed < 8; ++seed) {
    std::mt19937 random(seed);
    const auto extreme = [&](const PortInfo& port) {
      return seed == 0 || (seed > 1 && random() % 2 == 0) ? port.maximum : port.minimum;
    };
    LoadedRig rig(plugin, 8000, seed < 6 ? each_control(plugin, extreme) : random_values(plugin, seed));
    const double early = peak(rig.run(joined(noise(8000, seed, 1), Signal(size_t{11} * 8000))));
    const double late = peak(rig.run(Signal(size_t{12} * 8000)));
    if (!(std::isfinite(early) && late <= 2 * early))
      return fmt::format("it grows from {} to {}, seed {}", early, late, seed);
  }
  return "";
}

std::string survives_bad_input(const PluginInfo& plugin) {
  Signal clean = lively_input(16000, 2)[0];
  Signal dirty = clean;
  size_t at = 3000;
  for (const float bad : {NAN, INFINITY, -INFINITY, 1e30F, -FLT_MAX}) {
    at += 777;
    dirty[at] = bad;
    clean[at] = 0;
  }
  const Signal output = LoadedRig(plugin, 16000).run(dirty);
  if (!std::isfinite(peak(output))) return "its output is not finite";
  return sdr(part(LoadedRig(plugin, 16000).run(clean), 16000), part(output, 16000)) > 60
             ? ""
             : "normal sound does not resume";
}

std::string side_chain_is_safe(const PluginInfo& plugin) {
  if (!Rig(plugin, 16000).has_side_chain()) return "";
  Signals clean = lively_input(16000, 2);
  Signals dirty = clean;
  size_t at = 3000;
  for (const float bad : {NAN, INFINITY, -INFINITY, 1e30F, -FLT_MAX}) {
    at += 777;
    dirty[2 + at % 2][at] = bad;
    clean[2 + at % 2][at] = 0;
  }
  const auto output = [&](const Signals& input) { return LoadedRig(plugin, 16000).run_all(input); };
  if (output(dirty) != output(clean)) return "bad samples in the side chain are not silence";
  const Signal silence(clean[0].size());
  const Signals unconnected = output({clean[0], clean[1]});
  if (output(clean) == unconnected) return "the side chain does nothing";
  return output({clean[0], clean[1], silence, silence}) == unconnected ? ""
                                                                       : "an unconnected side chain is not silence";
}

std::string flushes_denormals(const PluginInfo& plugin) {
  const Signal output = LoadedRig(plugin, 8000).run(joined(noise(4000, 1, 1e-36F), Signal(16000)));
  if (std::any_of(output.begin() + 4000, output.end(),
                  [](float sample) { return std::fpclassify(sample) == FP_SUBNORMAL; }))
    return "its tail has denormals";
  const volatile float smallest = FLT_MIN;
  return smallest / 2 > 0 ? "" : "it leaves the host's floating-point mode changed";
}

std::string runs_at_any_rate(const PluginInfo& plugin) {
  for (const int rate : {8000, 11025, 44100, 96000, 192000}) {
    const Signal input = speech(rate, 1.5);
    const double change = db(energy(LoadedRig(plugin, rate).run(input)) / energy(input));
    if (!(std::abs(change) < 9)) return fmt::format("the level changes by {:.1f} dB at {} Hz", change, rate);
  }
  return "";
}

std::string resets_on_activate(const PluginInfo& plugin) {
  const Signals& input = lively_input(16000, 2.5);
  for (const Values& values : {Values(), random_values(plugin, 5)}) {
    LoadedRig rig(plugin, 16000, values);
    const Signals first = rig.run_all(input);
    rig.run(noise(777));
    rig.reactivate();
    if (rig.run_all(input) != first) return "sound from before activate() remains";
  }
  return "";
}

std::string starts_from_many_threads(const PluginInfo& plugin) {
  // lilv is not thread-safe, so the threads use the descriptor that it found.
  Rig rig(plugin, 48000);
  const LV2_Descriptor* descriptor = lilv_instance_get_descriptor(rig.instance.lilv());
  std::atomic<int> failures = 0;
  std::vector<std::jthread> threads(4);
  for (auto& thread : threads) {
    thread = std::jthread([&] {
      const std::array<const LV2_Feature*, 1> none{};
      for (const double rate : {8000, 22050, 16000}) {
        LV2_Handle handle = descriptor->instantiate(descriptor, rate, "", none.data());
        if (handle == nullptr) ++failures;
        if (handle != nullptr) descriptor->cleanup(handle);
      }
    });
  }
  // Another plugin, which plans its own transforms and takes no lock.
  Signal samples(1024);
  for (int size = 100; size < 300; ++size)
    fftwf_destroy_plan(fftwf_plan_r2r_1d(size, samples.data(), samples.data(), FFTW_R2HC, FFTW_ESTIMATE));
  threads.clear();
  return failures == 0 ? "" : "an instance failed";
}

std::string exports_one_symbol(const PluginInfo& plugin) {
  char* path = lilv_file_uri_parse(lilv_node_as_uri(lilv_plugin_get_library_uri(plugin.plugin)), nullptr);
  const std::string symbols = succeed(fmt::format("nm -D --defined-only --format=just-symbols '{}'", path));
  lilv_free(path);
  return symbols == "lv2_descriptor\n" ? "" : "it exports " + symbols;
}

}  // namespace

std::vector<Promise> promises() {
  std::vector<Promise> list{
      {"needs_nothing", needs_nothing},
      {"ignores_block_size", ignores_block_size},
      {"handles_shared_buffers", handles_shared_buffers},
      {"starts_at_once", starts_at_once},
      {"bypasses_exactly", bypasses_exactly},
      {"never_clicks", never_clicks},
      {"never_clicks_at_work", never_clicks_at_work},
      {"clamps_controls", clamps_controls},
      {"stays_stable", stays_stable},
      {"survives_bad_input", survives_bad_input},
      {"side_chain_is_safe", side_chain_is_safe},
      {"flushes_denormals", flushes_denormals},
      {"runs_at_any_rate", runs_at_any_rate},
      {"resets_on_activate", resets_on_activate},
      {"starts_from_many_threads", starts_from_many_threads},
      {"exports_one_symbol", exports_one_symbol},
  };
  if (can_probe_realtime) list.push_back({"is_realtime_safe", is_realtime_safe});
  return list;
}

}  // namespace echoform::test
