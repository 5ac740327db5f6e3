#pragma once

#include <lv2/atom/forge.h>
#include <lv2/state/state.h>
#include <lv2/worker/worker.h>

#include "plugins/convolver/response_store.hpp"
#include "plugins/ports/port.hpp"

namespace echoform::plugin {

/// The convolver's `ir` property: patch messages, the worker and saved state.
class FileProperty {
 public:
  FileProperty(Convolver& dsp, const LV2_Feature* const* features);

  // On the audio thread.
  void connect(ports::Port::Kind kind, void* buffer) noexcept;
  void before_run() noexcept;
  void after_run() noexcept;
  LV2_Worker_Status work_response(uint32_t size, const void* data) noexcept;

  // On other threads.
  LV2_Worker_Status work(LV2_Worker_Respond_Function respond, LV2_Worker_Respond_Handle to, uint32_t size,
                         const void* data);
  LV2_State_Status save(LV2_State_Store_Function store, LV2_State_Handle to, const LV2_Feature* const* features);
  LV2_State_Status restore(LV2_State_Retrieve_Function retrieve, LV2_State_Handle from,
                           const LV2_Feature* const* features);

 private:
  /// The worker gets either this or an atom:Path to load.
  struct FreeRequest {
    LV2_Atom atom;
    const LoadedResponse* response;
  };

  void read_message(const LV2_Atom_Object& message) noexcept;
  void announce_file() noexcept;
  LoadedResponse* load_chosen(const std::string& path);

  Convolver& dsp_;
  ResponseStore store_;
  LV2_URID_Map* map_;
  LV2_Worker_Schedule* worker_;
  LV2_Atom_Forge forge_{};
  struct {
    LV2_URID file, no_file, refused, set, get, property, value, state_changed;
  } uris_{};
  const LV2_Atom_Sequence* control_ = nullptr;
  LV2_Atom_Sequence* notify_ = nullptr;
  bool announce_ = false, changed_ = false, refused_ = false;
};

}  // namespace echoform::plugin
