#pragma once

#include <lv2/core/lv2.h>
#include <lv2/log/logger.h>

#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "common/effects/convolver.hpp"

namespace echoform::plugin {

/// Owns the responses that the audio thread borrows. For any thread but that one.
class ResponseStore {
 public:
  ResponseStore(double rate, int channels, const LV2_Feature* const* features);

  /// Null, with the cause in the host's log, if the file cannot be used.
  LoadedResponse* load(const std::string& path);
  /// One that passes the input. It stands in for the file at `path`, or for no file if that is empty.
  LoadedResponse* load_nothing(const std::string& path);
  void free(const LoadedResponse* response);

  /// What a saved project should name.
  [[nodiscard]] std::string path();
  [[nodiscard]] bool plays_file();

 private:
  LoadedResponse* keep(const Response& response, bool is_file);

  double rate_;
  int channels_;
  LV2_Log_Logger logger_{};
  std::mutex mutex_;
  std::vector<std::unique_ptr<LoadedResponse>> responses_;
  std::string path_;
  bool plays_file_ = false;
};

}  // namespace echoform::plugin
