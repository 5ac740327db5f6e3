#pragma once

#include <lv2/worker/worker.h>
#include <semaphore.h>

#include <thread>

#include "chain/ring.hpp"

namespace echoform::host {

/// The host's side of the LV2 worker. Work runs between blocks until `start_thread` moves it to a thread.
class Worker {
 public:
  Worker();
  ~Worker();
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;

  LV2_Worker_Schedule* feature() { return &schedule_; }
  void attach(const LV2_Worker_Interface* interface, LV2_Handle plugin);
  void start_thread();
  void stop_thread();
  /// Call after each `run()`.
  void finish_block() noexcept;

 private:
  static constexpr size_t queue_bytes = 1U << 16U;
  void do_work() noexcept;

  LV2_Worker_Schedule schedule_;
  const LV2_Worker_Interface* interface_ = nullptr;
  LV2_Handle plugin_ = nullptr;
  MessageRing requests_{queue_bytes};
  MessageRing responses_{queue_bytes};
  sem_t wake_{};
  std::jthread thread_;
};

}  // namespace echoform::host
