#include "plugins/convolver/file_property.hpp"

#include <lv2/patch/patch.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <string>
#include <utility>

#include "plugins/ports/convolver.hpp"
#include "plugins/ports/features.hpp"

namespace echoform::plugin {
namespace {

/// Room for both messages of an announcement, without the path.
constexpr size_t announcement_bytes = 160;

enum class Direction { saving, restoring };

/// Through the host's mapping, which is what lets a project move.
std::string mapped(const std::string& path, Direction direction, const LV2_Feature* const* features) {
  const auto* map = find_feature<LV2_State_Map_Path>(features, LV2_STATE__mapPath);
  char* result = map != nullptr ? (direction == Direction::saving ? map->abstract_path : map->absolute_path)(
                                      map->handle, path.c_str())
                                : nullptr;
  if (result == nullptr) return path;
  std::string copy = result;
  if (const auto* host = find_feature<LV2_State_Free_Path>(features, LV2_STATE__freePath)) {
    host->free_path(host->handle, result);
  } else {
    std::free(result);
  }
  return copy;
}

}  // namespace

FileProperty::FileProperty(Convolver& dsp, const LV2_Feature* const* features)
    : dsp_(dsp),
      store_(dsp.rate(), dsp.channels(), features),
      map_(find_feature<LV2_URID_Map>(features, LV2_URID__map)),
      worker_(find_feature<LV2_Worker_Schedule>(features, LV2_WORKER__schedule)) {
  if (map_ == nullptr) return;
  lv2_atom_forge_init(&forge_, map_);
  const auto id = [this](const char* uri) { return map_->map(map_->handle, uri); };
  uris_ = {id(ports::property_uri(ports::convolver, ports::convolver.file_property).c_str()),
           id(ports::property_uri(ports::convolver, "no_file").c_str()),
           id(ports::property_uri(ports::convolver, "refused").c_str()),
           id(LV2_PATCH__Set),
           id(LV2_PATCH__Get),
           id(LV2_PATCH__property),
           id(LV2_PATCH__value),
           id(LV2_STATE__StateChanged)};
}

void FileProperty::connect(ports::Port::Kind kind, void* buffer) noexcept {
  // A host with no URID map cannot fill an atom port; whatever it connects is not one.
  if (map_ == nullptr) return;
  if (kind == ports::Port::Kind::atom_in) control_ = static_cast<const LV2_Atom_Sequence*>(buffer);
  if (kind == ports::Port::Kind::atom_out) notify_ = static_cast<LV2_Atom_Sequence*>(buffer);
}

void FileProperty::read_message(const LV2_Atom_Object& message) noexcept {
  if (message.body.otype == uris_.get) announce_ = true;
  if (message.body.otype != uris_.set || worker_ == nullptr) return;
  const LV2_Atom* property = nullptr;
  const LV2_Atom* value = nullptr;
  lv2_atom_object_get(&message, uris_.property, &property, uris_.value, &value, 0);
  const bool names_file = property != nullptr && property->type == forge_.URID &&
                          reinterpret_cast<const LV2_Atom_URID*>(property)->body == uris_.file;
  if (names_file && value != nullptr && value->type == forge_.Path)
    worker_->schedule_work(worker_->handle, lv2_atom_total_size(value), value);
}

void FileProperty::before_run() noexcept {
  if (control_ == nullptr || control_->atom.type != forge_.Sequence) return;
  LV2_ATOM_SEQUENCE_FOREACH(control_, event) {
    if (lv2_atom_forge_is_object_type(&forge_, event->body.type))
      read_message(*reinterpret_cast<const LV2_Atom_Object*>(&event->body));
  }
}

void FileProperty::announce_file() noexcept {
  const std::string& path = dsp_.latest().name;
  LV2_Atom_Forge_Frame frame;
  if (forge_.size - forge_.offset < path.size() + announcement_bytes) return;
  lv2_atom_forge_frame_time(&forge_, 0);
  lv2_atom_forge_object(&forge_, &frame, 0, uris_.set);
  lv2_atom_forge_key(&forge_, uris_.property);
  lv2_atom_forge_urid(&forge_, uris_.file);
  lv2_atom_forge_key(&forge_, uris_.value);
  lv2_atom_forge_path(&forge_, path.c_str(), static_cast<uint32_t>(path.size()));
  if (std::exchange(refused_, false)) {
    lv2_atom_forge_key(&forge_, uris_.refused);
    lv2_atom_forge_bool(&forge_, true);
  }
  lv2_atom_forge_pop(&forge_, &frame);
  if (!std::exchange(changed_, false)) return;
  lv2_atom_forge_frame_time(&forge_, 0);
  lv2_atom_forge_object(&forge_, &frame, 0, uris_.state_changed);
  lv2_atom_forge_pop(&forge_, &frame);
}

void FileProperty::after_run() noexcept {
  if (const LoadedResponse* retired = worker_ != nullptr ? dsp_.take_retired() : nullptr) {
    const FreeRequest request{{sizeof(void*), 0}, retired};
    worker_->schedule_work(worker_->handle, sizeof request, &request);
  }
  if (notify_ == nullptr) return;
  lv2_atom_forge_set_buffer(&forge_, reinterpret_cast<uint8_t*>(notify_), notify_->atom.size);
  LV2_Atom_Forge_Frame sequence;
  if (lv2_atom_forge_sequence_head(&forge_, &sequence, 0) == 0) return;
  if (std::exchange(announce_, false)) announce_file();
  lv2_atom_forge_pop(&forge_, &sequence);
}

/// Null if the file cannot be used and all should stay as it is. Some hosts open a project by choosing its file again,
/// so a missing one is remembered unless another plays.
LoadedResponse* FileProperty::load_chosen(const std::string& path) {
  if (path.empty()) return store_.load_nothing(path);
  if (LoadedResponse* response = store_.load(path)) return response;
  const bool missing = access(path.c_str(), F_OK) != 0;
  return missing && !store_.plays_file() ? store_.load_nothing(path) : nullptr;
}

LV2_Worker_Status FileProperty::work(LV2_Worker_Respond_Function respond, LV2_Worker_Respond_Handle to, uint32_t size,
                                     const void* data) {
  // A host's queue need not keep messages aligned.
  FreeRequest request{};
  std::memcpy(&request, data, std::min<size_t>(size, sizeof request));
  if (request.atom.type == 0) {
    store_.free(request.response);
    return LV2_WORKER_SUCCESS;
  }
  const char* text = static_cast<const char*>(data) + sizeof(LV2_Atom);
  const std::string path(text, strnlen(text, request.atom.size));
  const LoadedResponse* response = load_chosen(path);
  return respond(to, sizeof(void*), static_cast<const void*>(&response));
}

LV2_Worker_Status FileProperty::work_response(uint32_t /*size*/, const void* data) noexcept {
  LoadedResponse* response = nullptr;
  std::memcpy(static_cast<void*>(&response), data, sizeof(void*));
  if (response != nullptr) dsp_.offer(response);
  changed_ = response != nullptr;
  refused_ = response == nullptr;
  announce_ = true;  // After a failure too, so that the host shows the file that still plays.
  return LV2_WORKER_SUCCESS;
}

/// A state that says nothing of the file is a preset of controls alone, so "no file" has to be said.
LV2_State_Status FileProperty::save(LV2_State_Store_Function store, LV2_State_Handle to,
                                    const LV2_Feature* const* features) {
  constexpr uint32_t flags = LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE;
  if (map_ == nullptr) return LV2_STATE_SUCCESS;
  const std::string path = store_.path();
  if (path.empty()) {
    const int32_t yes = 1;
    return store(to, uris_.no_file, &yes, sizeof yes, forge_.Bool, flags);
  }
  const std::string saved = mapped(path, Direction::saving, features);
  return store(to, uris_.file, saved.c_str(), saved.size() + 1, forge_.Path, flags);
}

/// Loads at once, so that an export that follows has the response from its first sample.
LV2_State_Status FileProperty::restore(LV2_State_Retrieve_Function retrieve, LV2_State_Handle from,
                                       const LV2_Feature* const* features) {
  if (map_ == nullptr) return LV2_STATE_ERR_NO_FEATURE;
  size_t size = 0;
  uint32_t type = 0;
  uint32_t flags = 0;
  std::string path;
  if (const auto* text = static_cast<const char*>(retrieve(from, uris_.file, &size, &type, &flags))) {
    if (type != forge_.Path) return LV2_STATE_ERR_BAD_TYPE;
    path.assign(text, strnlen(text, size));
  } else if (retrieve(from, uris_.no_file, &size, &type, &flags) == nullptr) {
    return LV2_STATE_SUCCESS;
  }
  if (!path.empty()) path = mapped(path, Direction::restoring, features);

  while (const LoadedResponse* retired = dsp_.take_retired()) store_.free(retired);
  LoadedResponse* response = path.empty() ? nullptr : store_.load(path);
  // A file that is missing today stays in the project, and loads when its disk is back.
  dsp_.offer(response != nullptr ? response : store_.load_nothing(path));
  announce_ = true;
  return LV2_STATE_SUCCESS;
}

}  // namespace echoform::plugin
