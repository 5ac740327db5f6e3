#include "pipewire/client/microphone.hpp"

#include <csignal>
#include <cstring>
#include <fstream>
#include <set>

#include "pipewire/client/cleaning_node.hpp"
#include "pipewire/client/registry.hpp"

namespace echoform::pipewire {
namespace {

template <auto destroy>
struct Destroyer {
  void operator()(auto* object) const { destroy(object); }
};
template <class Object, auto destroy>
using Owned = std::unique_ptr<Object, Destroyer<destroy>>;
/// What the server made for us ends with its proxy.
using Proxy = Owned<pw_proxy, pw_proxy_destroy>;
/// The ids of an output port and of an input port.
using Wire = std::pair<uint32_t, uint32_t>;

class Microphone {
 public:
  Microphone(pw_core* core, pw_loop* loop, const MicrophoneSettings& settings)
      : settings_(settings),
        core_(core),
        cleaner_(core, loop, capture_node, settings.cleaning),
        registry_(core, [this] { rewire(); }) {
    std::getline(std::ifstream(settings.memory), last_source_);
    source_ = create("adapter", PW_TYPE_INTERFACE_Node, PW_VERSION_NODE,
                     {{"factory.name", "support.null-audio-sink"},
                      {PW_KEY_NODE_NAME, cleaned_node},
                      {PW_KEY_NODE_DESCRIPTION, "Echoform microphone"},
                      {PW_KEY_MEDIA_CLASS, "Audio/Source/Virtual"},
                      {"audio.position", "MONO"},
                      {"monitor.channel-volumes", "true"}});
  }

 private:
  Proxy create(const char* factory, const char* type, uint32_t version, std::initializer_list<spa_dict_item> items) {
    const spa_dict properties{0, static_cast<uint32_t>(items.size()), items.begin()};
    return Proxy(static_cast<pw_proxy*>(pw_core_create_object(core_, factory, type, version, &properties, 0)));
  }

  /// The device of this name, or else the one that the session manager likes best.
  [[nodiscard]] const Registry::Node* device(const std::string& name, std::string_view media_class) const {
    const Registry::Node* best = registry_.find(name);
    if (best != nullptr) return best;
    for (const auto& [id, node] : registry_.nodes()) {
      const bool fits = node.media_class.starts_with(media_class) && node.name != cleaned_node;
      if (fits && (best == nullptr || node.priority > best->priority)) best = &node;
    }
    return best;
  }

  /// While the user's choice is this microphone, the default is either it or a stand-in, and says nothing.
  void follow_default_source() {
    const std::string name = registry_.default_name("default.audio.source");
    const bool is_chosen = registry_.default_name("default.configured.audio.source") == cleaned_node;
    if (name.empty() || name == cleaned_node || name == last_source_ || (is_chosen && !last_source_.empty())) return;
    last_source_ = name;
    std::error_code only_a_convenience;
    std::filesystem::create_directories(settings_.memory.parent_path(), only_a_convenience);
    std::ofstream(settings_.memory) << name << '\n';
  }

  [[nodiscard]] std::set<Wire> wires_between(const Registry::Node* source, const Registry::Node* speakers) const {
    const auto inputs = registry_.ports_of(registry_.find(capture_node), PW_DIRECTION_INPUT);
    const auto cleaned = registry_.ports_of(registry_.find(capture_node), PW_DIRECTION_OUTPUT);
    const auto offered = registry_.ports_of(registry_.find(cleaned_node), PW_DIRECTION_INPUT);
    if (inputs.size() < 4 || cleaned.empty() || offered.empty()) return {};
    std::set<Wire> wires{{cleaned[0], offered[0]}};
    const auto heard = registry_.ports_of(source, PW_DIRECTION_OUTPUT);
    const auto played = registry_.ports_of(speakers, PW_DIRECTION_OUTPUT);
    for (size_t k = 0; k < 2 && !heard.empty(); ++k) wires.emplace(heard[k % heard.size()], inputs[k]);
    for (size_t k = 0; k < played.size(); ++k) wires.emplace(played[k], inputs[2 + k % 2]);
    return wires;
  }

  void rewire() {
    follow_default_source();
    const auto* source =
        settings_.source.empty() ? device(last_source_, "Audio/Source") : registry_.find(settings_.source);
    const auto* speakers = settings_.speakers.empty()
                               ? device(registry_.default_name("default.audio.sink"), "Audio/Sink")
                               : registry_.find(settings_.speakers);
    cleaner_.set_property(source_property, source != nullptr ? source->name : "");
    cleaner_.set_property(speakers_property, speakers != nullptr ? speakers->name : "");

    const bool is_heard = registry_.feeds_anything(registry_.find(cleaned_node));
    const auto wanted = is_heard ? wires_between(source, speakers) : std::set<Wire>{};
    std::erase_if(links_, [&](const auto& link) { return !wanted.contains(link.first); });
    if (links_.empty()) cleaner_.rest();
    for (const Wire& wire : wanted) {
      if (links_.contains(wire)) continue;
      const std::string from = std::to_string(wire.first);
      const std::string to = std::to_string(wire.second);
      links_[wire] = create("link-factory", PW_TYPE_INTERFACE_Link, PW_VERSION_LINK,
                            {{PW_KEY_LINK_OUTPUT_PORT, from.c_str()}, {PW_KEY_LINK_INPUT_PORT, to.c_str()}});
    }
  }

  MicrophoneSettings settings_;
  pw_core* core_;
  CleaningNode cleaner_;
  Proxy source_;
  std::map<Wire, Proxy> links_;
  std::string last_source_;
  Registry registry_;
};

}  // namespace

void run_microphone(const MicrophoneSettings& settings) {
  pw_init(nullptr, nullptr);
  const Owned<pw_main_loop, pw_main_loop_destroy> main_loop(pw_main_loop_new(nullptr));
  pw_loop* loop = pw_main_loop_get_loop(main_loop.get());
  const auto quit = [](void* it, int) { pw_main_loop_quit(static_cast<pw_main_loop*>(it)); };
  for (const int signal : {SIGINT, SIGTERM}) pw_loop_add_signal(loop, signal, quit, main_loop.get());

  // Before PipeWire 1.4, only client-rt.conf asks for real-time priority.
  auto* real_time = pw_properties_new(PW_KEY_CONFIG_NAME, "client-rt.conf", nullptr);
  Owned<pw_context, pw_context_destroy> context(pw_context_new(loop, real_time, 0));
  if (!context) context.reset(pw_context_new(loop, nullptr, 0));
  const Owned<pw_core, pw_core_disconnect> core(context ? pw_context_connect(context.get(), nullptr, 0) : nullptr);
  if (!core) throw std::runtime_error(std::string("cannot reach PipeWire: ") + std::strerror(errno));

  static constexpr pw_core_events events{.version = PW_VERSION_CORE_EVENTS,
                                         .error = [](void* it, uint32_t id, int, int code, const char*) {
                                           if (id == PW_ID_CORE && code == -EPIPE)
                                             pw_main_loop_quit(static_cast<pw_main_loop*>(it));
                                         }};
  spa_hook listener{};
  pw_core_add_listener(core.get(), &listener, &events, main_loop.get());
  const Microphone microphone(core.get(), loop, settings);
  pw_main_loop_run(main_loop.get());
  spa_hook_remove(&listener);
}

}  // namespace echoform::pipewire
