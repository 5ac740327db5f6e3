// A mono comb that breaks a promise on request, to prove that the checks can fail.
#include <sys/mman.h>
#include <unistd.h>

#include <memory>
#include <mutex>
#include <utility>

#include "common/effects/comb.hpp"
#include "plugins/adapter/descriptor.hpp"
#include "plugins/ports/comb.hpp"

namespace echoform::plugin {
namespace {

struct PlainComb : Binding<Comb, ports::comb> {
  static Comb::Settings settings(const Ports& port) { return {port["delay"], port["feedforward"], port["feedback"]}; }
};

struct Faulty {
  enum Index { in, out, enabled, gain, longest_gap, delay, feedforward, feedback, normalize, fractional, count };

  explicit Faulty(double rate) : comb(rate, 1, nullptr) {}

  void break_realtime() {
    if (fault == "allocation") garbage = std::make_unique<float>();
    if (fault == "lock") const std::lock_guard lock(mutex);
    if (fault == "system_call") getppid();
    if (fault == "fresh_page") untouched[0] = 1;
  }

  /// Whether the input has ever moved faster than a low tone does.
  bool hears_speech(float input) {
    heard_speech = heard_speech || std::abs(input - std::exchange(last_input, input)) > 0.01F;
    return heard_speech;
  }

  void break_sample(uint32_t i) {
    float& sample = ports[out][i];
    ++age;
    if (fault == "block_edge" && i == 0) sample *= 0.999F;
    if (fault == "writes_input") ports[in][i] = 0;
    if (fault == "fade_in" && age < 100) sample *= std::pow(10.0F, -*ports[gain] / 20);
    if (fault == "leaky_bypass") sample *= 0.9999F;
    if (fault == "hard_bypass" && *ports[enabled] == 0) sample = ports[in][i];
    if (fault == "idle") sample = ports[in][i];
    if (fault == "jump_at_work" && hears_speech(ports[in][i]) && *ports[feedforward] < 0) sample *= 0.7F;
    if (fault == "unclamped") sample *= *ports[feedback];
    if (fault == "runaway")
      sample += 1e-20F * std::pow(1.0003F, static_cast<float>(age)) + 1e-9F * static_cast<float>(age);
    if (fault == "passes_nan") sample += 0 * ports[in][i];
    if (fault == "denormal") sample *= 1e-4F;
  }

  void run(uint32_t frames) {
    comb.run(frames);
    break_realtime();
    for (uint32_t i = 0; i < frames; ++i) break_sample(i);
  }

  Instance<PlainComb> comb;
  std::string fault = std::getenv("ECHOFORM_FAULT");
  std::array<float*, count> ports{};
  std::unique_ptr<float> garbage;
  std::mutex mutex;
  char* untouched = static_cast<char*>(mmap(nullptr, 1, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  int age = 0;
  float last_input = 0;
  bool heard_speech = false;
};

Faulty& faulty(LV2_Handle handle) { return *static_cast<Faulty*>(handle); }

constexpr LV2_Descriptor faulty_descriptor{
    "urn:echoform:comb",
    [](const LV2_Descriptor*, double rate, const char*, const LV2_Feature* const*) -> LV2_Handle {
      return prefault_code(), new Faulty(rate);
    },
    [](LV2_Handle handle, uint32_t index, void* data) {
      faulty(handle).ports.at(index) = static_cast<float*>(data);
      faulty(handle).comb.connect(index, data);
    },
    [](LV2_Handle handle) { faulty(handle).comb.activate(); },
    [](LV2_Handle handle, uint32_t frames) { faulty(handle).run(frames); },
    nullptr,
    [](LV2_Handle handle) { delete &faulty(handle); },
    nullptr,
};

}  // namespace
}  // namespace echoform::plugin

LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(uint32_t index) {
  return index == 0 ? &echoform::plugin::faulty_descriptor : nullptr;
}
LV2_SYMBOL_EXPORT int one_symbol_too_many() { return 1; }
