// libspa-aec-echoform: what PipeWire's echo-cancel module loads by `library.name`.
#include <spa/interfaces/audio/aec.h>
#include <spa/support/log.h>
#include <spa/support/plugin.h>
#include <spa/utils/names.h>

#include <cerrno>
#include <memory>
#include <new>
#include <stdexcept>
#include <string>
#include <string_view>

#include "pipewire/arguments.hpp"

namespace echoform::pipewire {
namespace {

constexpr uint32_t lowest_rate = 8000;
constexpr uint32_t highest_rate = 192000;

class AecPlugin {
 public:
  explicit AecPlugin(spa_log* log) : log_(log) {
    // The other methods stay null, which SPA takes as "not supported", so this fits the header of any release. That
    // includes init2 of newer ones, whose header and caller disagree on the order of its three formats. Without it,
    // the module gives all three streams the same channels and calls init.
    methods_.version = SPA_VERSION_AUDIO_AEC_METHODS;
    methods_.init = [](void* self, const spa_dict* arguments, const spa_audio_info_raw* format) {
      return static_cast<AecPlugin*>(self)->init(arguments, *format);
    };
    methods_.run = [](void* self, const float** microphone, const float** played, float** out, uint32_t frames) {
      return static_cast<AecPlugin*>(self)->run(microphone, played, out, frames);
    };
    interface_.iface = {SPA_TYPE_INTERFACE_AUDIO_AEC, SPA_VERSION_AUDIO_AEC, {&methods_, this}};
    interface_.name = "echoform";
  }

  spa_audio_aec* interface() { return &interface_; }

 private:
  void say(spa_log_level level, const std::string& message) const {
    if (log_ == nullptr || log_->level < level) return;
    const auto* methods = static_cast<const spa_log_methods*>(log_->iface.cb.funcs);
    methods->log(log_->iface.cb.data, level, "echoform", 0, "init", "echoform: %s", message.c_str());
  }

  Arguments read(const spa_dict* dictionary) const {
    Arguments arguments;
    for (uint32_t i = 0; dictionary != nullptr && i < dictionary->n_items; ++i) {
      const auto [key, value] = dictionary->items[i];
      if (!arguments.set(key, value != nullptr ? value : ""))
        say(SPA_LOG_LEVEL_WARN, std::string(key) + " in aec.args is not known, and does nothing");
    }
    return arguments;
  }

  void start(const Arguments& arguments, const spa_audio_info_raw& format) {
    if (format.channels < 1 || format.channels > max_channels)
      throw std::invalid_argument("it takes one or two channels; set audio.position = [ FL FR ]");
    if (format.rate < lowest_rate || format.rate > highest_rate)
      throw std::invalid_argument("it runs at 8 to 192 kHz; set audio.rate = 48000");
    cleaner_ = std::make_unique<CallCleaner>(format.rate, static_cast<int>(format.channels), arguments.settings);
    // To the module, `latency` is the size of a block.
    block_ = std::to_string(arguments.block_frames) + "/" + std::to_string(format.rate);
    interface_.latency = arguments.block_frames > 0 ? block_.c_str() : nullptr;
    say(SPA_LOG_LEVEL_INFO, "the microphone is delayed by " + std::to_string(cleaner_->latency()) + " frames");
  }

  int init(const spa_dict* dictionary, const spa_audio_info_raw& format) noexcept {
    try {
      start(read(dictionary), format);
      return 0;
    } catch (const std::bad_alloc&) {
      return -ENOMEM;
    } catch (const std::exception& error) {
      say(SPA_LOG_LEVEL_ERROR, error.what());
      return -EINVAL;
    }
  }

  int run(const float** microphone, const float** played, float** out, uint32_t frames) noexcept {
    if (!cleaner_) return -EIO;
    cleaner_->process(microphone, played, out, frames);
    return 0;
  }

  spa_log* log_;
  spa_audio_aec_methods methods_{};
  spa_audio_aec interface_{};
  std::string block_;
  std::unique_ptr<CallCleaner> cleaner_;
};

/// What lies in the memory that PipeWire allocates for us.
struct AecHandle {
  spa_handle handle;
  AecPlugin* plugin;

  static AecHandle& of(spa_handle* handle) { return *reinterpret_cast<AecHandle*>(handle); }
};

int open_handle(const spa_handle_factory* /*factory*/, spa_handle* handle, const spa_dict* /*info*/,
                const spa_support* support, uint32_t support_count) {
  auto* log = static_cast<spa_log*>(spa_support_find(support, support_count, SPA_TYPE_INTERFACE_Log));
  AecHandle::of(handle).plugin = new (std::nothrow) AecPlugin(log);
  handle->version = SPA_VERSION_HANDLE;
  handle->get_interface = [](spa_handle* self, const char* type, void** interface) {
    if (std::string_view(type) != SPA_TYPE_INTERFACE_AUDIO_AEC) return -ENOENT;
    *interface = AecHandle::of(self).plugin->interface();
    return 0;
  };
  handle->clear = [](spa_handle* self) {
    delete AecHandle::of(self).plugin;
    return 0;
  };
  return AecHandle::of(handle).plugin != nullptr ? 0 : -ENOMEM;
}

/// SPA's way to list things: 1 and the next item, or 0 at the end.
template <class Item>
int list_one(const Item& item, const Item** found, uint32_t* index) {
  if (*index > 0) return 0;
  *found = &item;
  ++*index;
  return 1;
}

constexpr spa_interface_info aec_interface{SPA_TYPE_INTERFACE_AUDIO_AEC};
constexpr spa_handle_factory aec_factory{
    .version = SPA_VERSION_HANDLE_FACTORY,
    .name = SPA_NAME_AEC,
    .info = nullptr,
    .get_size = [](const spa_handle_factory*, const spa_dict*) { return sizeof(AecHandle); },
    .init = open_handle,
    .enum_interface_info = [](const spa_handle_factory*, const spa_interface_info** info,
                              uint32_t* index) { return list_one(aec_interface, info, index); },
};

}  // namespace
}  // namespace echoform::pipewire

SPA_EXPORT int spa_handle_factory_enum(const spa_handle_factory** factory, uint32_t* index) {
  return echoform::pipewire::list_one(echoform::pipewire::aec_factory, factory, index);
}
