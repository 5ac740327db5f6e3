#include "chain/lv2/worker.hpp"

namespace echoform::host {

Worker::Worker() : schedule_{this, nullptr} {
  sem_init(&wake_, 0, 0);
  schedule_.schedule_work = [](LV2_Worker_Schedule_Handle handle, uint32_t size, const void* data) {
    auto& self = *static_cast<Worker*>(handle);
    if (!self.requests_.push(data, size)) return LV2_WORKER_ERR_NO_SPACE;
    sem_post(&self.wake_);
    return LV2_WORKER_SUCCESS;
  };
}

Worker::~Worker() {
  stop_thread();
  sem_destroy(&wake_);
}

void Worker::attach(const LV2_Worker_Interface* interface, LV2_Handle plugin) {
  interface_ = interface;
  plugin_ = plugin;
}

void Worker::start_thread() {
  if (interface_ == nullptr) return;
  thread_ = std::jthread([this](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      sem_wait(&wake_);
      do_work();
    }
  });
}

void Worker::stop_thread() {
  if (!thread_.joinable()) return;
  thread_.request_stop();
  sem_post(&wake_);
  thread_.join();
}

void Worker::do_work() noexcept {
  const auto respond = [](LV2_Worker_Respond_Handle handle, uint32_t size, const void* data) {
    return static_cast<Worker*>(handle)->responses_.push(data, size) ? LV2_WORKER_SUCCESS : LV2_WORKER_ERR_NO_SPACE;
  };
  requests_.drain([&](const void* data, uint32_t size) { interface_->work(plugin_, respond, this, size, data); });
}

void Worker::finish_block() noexcept {
  if (interface_ == nullptr) return;
  if (!thread_.joinable()) do_work();
  responses_.drain([this](const void* data, uint32_t size) {
    if (interface_->work_response != nullptr) interface_->work_response(plugin_, size, data);
  });
  if (interface_->end_run != nullptr) interface_->end_run(plugin_);
}

}  // namespace echoform::host
