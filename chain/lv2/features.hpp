#pragma once

#include <lv2/log/log.h>
#include <lv2/options/options.h>
#include <lv2/state/state.h>
#include <lv2/worker/worker.h>

#include <mutex>
#include <string>
#include <vector>

namespace echoform::host {

/// No `run()` gets more frames than this.
inline constexpr int max_block = 4096;
inline constexpr int atom_buffer_bytes = 1 << 16;

/// What this host offers one plugin instance.
class Features {
 public:
  Features(double rate, LV2_Worker_Schedule* worker, bool live);
  Features(const Features&) = delete;
  Features& operator=(const Features&) = delete;
  ~Features() = default;

  [[nodiscard]] const LV2_Feature* const* list() const { return pointers_.data(); }
  [[nodiscard]] bool offers(std::string_view uri) const;
  /// The first error that the plugin logged since the last call, or nothing.
  std::string take_error();

 private:
  static int log_values(LV2_Log_Handle handle, LV2_URID type, const char* format, ...);
  static int log(LV2_Log_Handle handle, LV2_URID type, const char* format, va_list arguments);

  float rate_;
  LV2_URID error_type_;
  LV2_Log_Log log_{};
  LV2_State_Map_Path map_path_{};
  LV2_State_Free_Path free_path_{};
  std::vector<LV2_Options_Option> options_;
  std::vector<LV2_Feature> features_;
  std::vector<const LV2_Feature*> pointers_;
  std::mutex error_mutex_;
  std::string error_;
};

}  // namespace echoform::host
