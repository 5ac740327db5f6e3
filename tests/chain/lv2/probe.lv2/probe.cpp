// A plugin that puts out, as sound, one of the things that its host gave it.
#include <lv2/atom/util.h>
#include <lv2/core/lv2_util.h>
#include <lv2/time/time.h>
#include <lv2/urid/urid.h>

#include <array>
#include <cstring>

namespace {

enum Port { in, out, left, right, tell, tempo, freewheeling, events, port_count };
enum Told { left_side, right_side, port_tempo, event_tempo, event_speed, is_freewheeling, is_live };

struct Probe {
  std::array<void*, port_count> ports{};
  LV2_URID position = 0, beats_per_minute = 0, speed = 0;
  float last_tempo = 0, last_speed = 0;
  bool live = false;

  [[nodiscard]] float* floats(Port port) const { return static_cast<float*>(ports[port]); }

  void read_events() {
    LV2_ATOM_SEQUENCE_FOREACH(static_cast<const LV2_Atom_Sequence*>(ports[events]), event) {
      const auto* object = reinterpret_cast<const LV2_Atom_Object*>(&event->body);
      if (object->body.otype != position) continue;
      LV2_ATOM_OBJECT_FOREACH(object, property) {
        const float value = reinterpret_cast<const LV2_Atom_Float*>(&property->value)->body;
        if (property->key == beats_per_minute) last_tempo = value;
        if (property->key == speed) last_speed = value;
      }
    }
  }

  /// Tempos are in thousands.
  [[nodiscard]] float told(uint32_t frame) const {
    switch (static_cast<int>(*floats(tell))) {
      case left_side: return floats(left)[frame];
      case right_side: return floats(right)[frame];
      case port_tempo: return *floats(tempo) / 1000;
      case event_tempo: return last_tempo / 1000;
      case event_speed: return last_speed;
      case is_freewheeling: return *floats(freewheeling);
      default: return live ? 1 : 0;
    }
  }
};

LV2_Handle make_probe(const LV2_Descriptor* /*descriptor*/, double /*rate*/, const char* /*bundle*/,
                      const LV2_Feature* const* features) {
  auto* probe = new Probe;
  const auto* map = static_cast<LV2_URID_Map*>(lv2_features_data(features, LV2_URID__map));
  probe->position = map->map(map->handle, LV2_TIME__Position);
  probe->beats_per_minute = map->map(map->handle, LV2_TIME__beatsPerMinute);
  probe->speed = map->map(map->handle, LV2_TIME__speed);
  for (; *features != nullptr; ++features) probe->live |= std::strcmp((*features)->URI, LV2_CORE__isLive) == 0;
  return probe;
}

void run_probe(LV2_Handle handle, uint32_t frames) {
  auto& probe = *static_cast<Probe*>(handle);
  probe.read_events();
  for (uint32_t i = 0; i < frames; ++i) probe.floats(out)[i] = probe.told(i);
}

constexpr LV2_Descriptor probe_descriptor{
    .URI = "urn:test:probe",
    .instantiate = make_probe,
    .connect_port = [](LV2_Handle handle, uint32_t port,
                       void* data) { static_cast<Probe*>(handle)->ports[port] = data; },
    .run = run_probe,
    .cleanup = [](LV2_Handle handle) { delete static_cast<Probe*>(handle); },
};

}  // namespace

LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(uint32_t index) {
  return index == 0 ? &probe_descriptor : nullptr;
}
