#pragma once

#include <pipewire/filter.h>
#include <pipewire/pipewire.h>

#include <atomic>
#include <memory>
#include <mutex>
#include <string>

#include "pipewire/call_cleaner.hpp"

namespace echoform::pipewire {

/// A node of the graph that runs a `CallCleaner` at the graph's own rate and quantum, so it needs no buffer. Its inputs
/// are the microphone's two channels and then the loudspeakers'.
class CleaningNode {
 public:
  CleaningNode(pw_core* core, pw_loop* loop, const char* name, const CallCleaner::Settings& settings);
  ~CleaningNode();
  CleaningNode(const CleaningNode&) = delete;
  CleaningNode& operator=(const CleaningNode&) = delete;

  /// Frees the cleaner, so that the next listener hears nothing of the last call.
  void rest();
  void set_property(const char* key, const std::string& value);

 private:
  void process(const spa_io_position& position) noexcept;
  /// On the main loop, since it allocates. A rate of 0 makes none.
  void make_cleaner(uint32_t rate);

  CallCleaner::Settings settings_;
  pw_loop* loop_;
  spa_source* rate_changed_;
  pw_filter* filter_;
  spa_hook listener_{};
  std::array<void*, 4> inputs_{};
  void* output_ = nullptr;
  std::atomic<uint32_t> graph_rate_ = 0;
  /// Guards the next two. The audio thread never waits for it.
  std::mutex mutex_;
  std::unique_ptr<CallCleaner> cleaner_;
  uint32_t cleaner_rate_ = 0;
};

}  // namespace echoform::pipewire
