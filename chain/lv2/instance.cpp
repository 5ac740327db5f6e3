#include "chain/lv2/instance.hpp"

#include <fmt/format.h>
#include <lv2/atom/forge.h>
#include <lv2/patch/patch.h>

#include <stdexcept>

#include "chain/lv2/urid_map.hpp"

namespace echoform::host {
namespace {

void check_supported(const PluginInfo& info, const Features& features) {
  const auto refuse = [&](const std::string& reason) {
    throw std::runtime_error(fmt::format("{} cannot run here: {}; use a host such as Carla for it", info.uri, reason));
  };
  for (const auto& feature : info.required_features) {
    if (feature == LV2_CORE__isLive && !features.offers(feature))
      throw std::runtime_error(info.uri + " runs only in real time; use 'echoform live --play IN --record OUT'");
    if (!features.offers(feature)) refuse("it needs the feature " + feature);
  }
  for (const auto& port : info.ports) {
    if (port.type == PortInfo::Type::unknown && !port.optional)
      refuse(fmt::format("its port '{}' is not audio, control, CV or atom", port.symbol));
  }
}

size_t floats_for(const PortInfo& port) {
  switch (port.type) {
    case PortInfo::Type::control: return 1;
    case PortInfo::Type::atom:
      return std::max<size_t>(port.buffer_bytes + sizeof(LV2_Atom_Sequence), atom_buffer_bytes) / sizeof(float);
    case PortInfo::Type::unknown: return 0;
    default: return max_block;
  }
}

struct TextProperty {
  LV2_URID key;
  std::string text;
};

}  // namespace

Instance::Instance(const PluginInfo& info, double rate, bool live)
    : features_(rate, worker_.feature(), live),
      position_events_(rate),
      sequence_type_(urid(LV2_ATOM__Sequence)),
      chunk_type_(urid(LV2_ATOM__Chunk)) {
  check_supported(info, features_);
  instance_ = lilv_plugin_instantiate(info.plugin, rate, features_.list());
  if (instance_ == nullptr) {
    const std::string logged = take_error();
    throw std::runtime_error(fmt::format(
        "{} cannot run here: {}", info.uri,
        logged.empty()
            ? fmt::format("its binary does not load, or refuses {} Hz; install it again or change the rate", rate)
            : logged));
  }
  worker_.attach(
      static_cast<const LV2_Worker_Interface*>(lilv_instance_get_extension_data(instance_, LV2_WORKER__interface)),
      lilv_instance_get_handle(instance_));
  for (const auto& port : info.ports) {
    const bool has_value = port.type == PortInfo::Type::control || port.type == PortInfo::Type::cv;
    auto& buffer = buffers_.emplace_back(floats_for(port), has_value && port.input ? port.initial : 0.0F);
    lilv_instance_connect_port(instance_, port.index, buffer.data());
    if (port.type != PortInfo::Type::atom) continue;
    atom_ports_.push_back({port.index, port.input, port.input && port.takes_position});
    if (port.input && (!message_port_ || port.designation == LV2_CORE__control)) message_port_ = port.index;
  }
}

Instance::~Instance() {
  worker_.stop_thread();
  if (active_) {
    // A response that is still queued may own memory that only the plugin can free.
    worker_.finish_block();
    worker_.finish_block();
    lilv_instance_deactivate(instance_);
  }
  lilv_instance_free(instance_);
}

const LV2_State_Interface* Instance::state_interface() const {
  return static_cast<const LV2_State_Interface*>(lilv_instance_get_extension_data(instance_, LV2_STATE__interface));
}

void Instance::restore(const LilvState* state) {
  if (lilv_state_get_num_properties(state) > 0)
    lilv_state_restore(state, instance_, nullptr, nullptr, 0, features_.list());
}

void Instance::restore_text(const std::string& property, const std::string& text) {
  TextProperty stored{urid(property.c_str()), text};
  const auto retrieve = [](LV2_State_Handle handle, uint32_t key, size_t* size, uint32_t* type,
                           uint32_t* flags) -> const void* {
    const auto& from = *static_cast<TextProperty*>(handle);
    *size = from.text.size() + 1;
    *type = urid(LV2_ATOM__String);
    *flags = LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE;
    return key == from.key ? from.text.c_str() : nullptr;
  };
  const LV2_State_Interface* state = state_interface();
  if (state == nullptr || state->restore(lilv_instance_get_handle(instance_), retrieve, &stored, 0, features_.list()) !=
                              LV2_STATE_SUCCESS) {
    throw std::runtime_error("the saved state is damaged or from a later release; remove state= or upgrade Echoform");
  }
}

std::string Instance::saved_text(const std::string& property) {
  TextProperty stored{urid(property.c_str()), ""};
  const auto store = [](LV2_State_Handle handle, uint32_t key, const void* value, size_t /*size*/, uint32_t type,
                        uint32_t /*flags*/) {
    auto& to = *static_cast<TextProperty*>(handle);
    if (key == to.key && (type == urid(LV2_ATOM__String) || type == urid(LV2_ATOM__Path)))
      to.text = static_cast<const char*>(value);
    return LV2_STATE_SUCCESS;
  };
  if (const LV2_State_Interface* state = state_interface())
    state->save(lilv_instance_get_handle(instance_), store, &stored, 0, features_.list());
  return stored.text;
}

void Instance::send_file(const std::string& property, const std::string& path) {
  std::vector<uint8_t> bytes(path.size() + 256);
  LV2_Atom_Forge forge;
  lv2_atom_forge_init(&forge, urid_map());
  lv2_atom_forge_set_buffer(&forge, bytes.data(), bytes.size());
  LV2_Atom_Forge_Frame frame;
  lv2_atom_forge_frame_time(&forge, 0);
  lv2_atom_forge_object(&forge, &frame, 0, urid(LV2_PATCH__Set));
  lv2_atom_forge_key(&forge, urid(LV2_PATCH__property));
  lv2_atom_forge_urid(&forge, urid(property.c_str()));
  lv2_atom_forge_key(&forge, urid(LV2_PATCH__value));
  lv2_atom_forge_path(&forge, path.c_str(), static_cast<uint32_t>(path.size()));
  lv2_atom_forge_pop(&forge, &frame);
  if (!message_port_ || !messages_.push(bytes.data(), forge.offset))
    throw std::runtime_error("the plugin takes no file just now; try again");
}

void Instance::activate() {
  prepare_atoms(nullptr);
  lilv_instance_activate(instance_);
  active_ = true;
}

void Instance::prepare_atoms(const LV2_Atom_Event* position) noexcept {
  for (const auto [index, input, takes_position] : atom_ports_) {
    auto* sequence = reinterpret_cast<LV2_Atom_Sequence*>(buffer(index));
    const auto capacity = static_cast<uint32_t>(buffers_[index].size() * sizeof(float) - sizeof(LV2_Atom));
    *sequence = {input ? LV2_Atom{sizeof sequence->body, sequence_type_} : LV2_Atom{capacity, chunk_type_}, {}};
    if (takes_position && position != nullptr) lv2_atom_sequence_append_event(sequence, capacity, position);
    if (index != message_port_ || !active_) continue;
    messages_.drain([&](const void* event, uint32_t /*size*/) {
      lv2_atom_sequence_append_event(sequence, capacity, static_cast<const LV2_Atom_Event*>(event));
    });
  }
}

void Instance::run(uint32_t frames, const std::optional<Position>& position) noexcept {
  prepare_atoms(position ? position_events_.next(*position, frames) : nullptr);
  lilv_instance_run(instance_, frames);
  worker_.finish_block();
}

}  // namespace echoform::host
