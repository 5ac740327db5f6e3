#include "pipewire/client/cleaning_node.hpp"

#include <algorithm>
#include <stdexcept>

namespace echoform::pipewire {

CleaningNode::CleaningNode(pw_core* core, pw_loop* loop, const char* name, const CallCleaner::Settings& settings)
    : settings_(settings), loop_(loop) {
  settings_.mono = true;
  const auto follow_rate = [](void* self, uint64_t) {
    auto* node = static_cast<CleaningNode*>(self);
    node->make_cleaner(node->graph_rate_);
  };
  rate_changed_ = pw_loop_add_event(loop, follow_rate, this);
  filter_ = pw_filter_new(
      core, name,
      pw_properties_new(PW_KEY_NODE_NAME, name, PW_KEY_NODE_DESCRIPTION, "Echoform input", PW_KEY_MEDIA_TYPE, "Audio",
                        PW_KEY_MEDIA_CATEGORY, "Filter", PW_KEY_MEDIA_ROLE, "DSP", nullptr));
  if (filter_ == nullptr) throw std::runtime_error("PipeWire gives it no node");
  static constexpr pw_filter_events events{
      .version = PW_VERSION_FILTER_EVENTS,
      .process = [](void* self, spa_io_position* position) { static_cast<CleaningNode*>(self)->process(*position); }};
  pw_filter_add_listener(filter_, &listener_, &events, this);
  const auto add_port = [this](pw_direction direction, const char* port) {
    auto* properties = pw_properties_new(PW_KEY_FORMAT_DSP, "32 bit float mono audio", PW_KEY_PORT_NAME, port, nullptr);
    return pw_filter_add_port(filter_, direction, PW_FILTER_PORT_FLAG_MAP_BUFFERS, 0, properties, nullptr, 0);
  };
  const std::array names{"microphone_FL", "microphone_FR", "reference_FL", "reference_FR"};
  for (size_t k = 0; k < inputs_.size(); ++k) inputs_[k] = add_port(PW_DIRECTION_INPUT, names[k]);
  output_ = add_port(PW_DIRECTION_OUTPUT, "cleaned");
  if (pw_filter_connect(filter_, PW_FILTER_FLAG_RT_PROCESS, nullptr, 0) < 0)
    throw std::runtime_error("PipeWire does not take its node");
}

CleaningNode::~CleaningNode() {
  pw_filter_destroy(filter_);
  pw_loop_destroy_source(loop_, rate_changed_);
}

void CleaningNode::rest() { make_cleaner(0); }

void CleaningNode::set_property(const char* key, const std::string& value) {
  const char* held = pw_properties_get(pw_filter_get_properties(filter_, nullptr), key);
  if (held != nullptr && held == value) return;
  const spa_dict_item item{key, value.c_str()};
  const spa_dict change{0, 1, &item};
  pw_filter_update_properties(filter_, nullptr, &change);
}

void CleaningNode::make_cleaner(uint32_t rate) {
  if (rate == cleaner_rate_) return;
  auto cleaner = rate > 0 ? std::make_unique<CallCleaner>(rate, 2, settings_) : nullptr;
  const std::lock_guard lock(mutex_);
  cleaner_.swap(cleaner);
  cleaner_rate_ = rate;
}

void CleaningNode::process(const spa_io_position& position) noexcept {
  const auto frames = static_cast<uint32_t>(position.clock.duration);
  auto* out = static_cast<float*>(pw_filter_get_dsp_buffer(output_, frames));
  std::array<const float*, 4> in{};
  for (size_t k = 0; k < in.size(); ++k) in[k] = static_cast<float*>(pw_filter_get_dsp_buffer(inputs_[k], frames));
  if (out == nullptr) return;
  // A port with no link has no buffer, and reads this silence.
  std::fill_n(out, frames, 0.0F);
  std::ranges::replace(in, nullptr, out);

  graph_rate_ = position.clock.rate.denom;
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock) return;
  if (cleaner_rate_ != graph_rate_) {
    pw_loop_signal_event(loop_, rate_changed_);
    return;
  }
  const std::array outputs{out, out};
  cleaner_->process(in.data(), &in[2], outputs.data(), frames);
}

}  // namespace echoform::pipewire
