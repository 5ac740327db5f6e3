// Slow work written as ordinary loops, and run a slice at a time on the audio thread.
#pragma once

#include <coroutine>
#include <cstddef>
#include <exception>
#include <optional>
#include <utility>

#include "common/blocks/buffer.hpp"

namespace echoform {

/// Runs coroutines on credit. Costs are estimates in nanoseconds, never read from a clock, so the work falls on the
/// same samples on every run. Coroutine frames come from a stack that is allocated here.
class Slicer {
 public:
  /// An offline slicer has endless credit: a task is complete when its call returns.
  enum class Pace { sliced, offline };
  explicit Slicer(Pace pace = Pace::sliced) : pace_(pace) {}

  struct Pause {
    Slicer& slicer;
    [[nodiscard]] bool await_ready() const noexcept { return slicer.credit_ > 0 || slicer.pace_ == Pace::offline; }
    void await_suspend(std::coroutine_handle<> waiting) const noexcept { slicer.next_ = waiting; }
    void await_resume() const noexcept {}
  };

  /// Await this after a piece of work. It pauses the task once the slice's credit is used up. A bare number in a cost
  /// is the measured time for one sample or bin; it sets only how evenly the work is spread.
  [[nodiscard]] Pause spend(double cost) noexcept {
    credit_ -= cost;
    return {*this};
  }
  /// Await this to give up the rest of the slice.
  [[nodiscard]] Pause rest() noexcept { return spend(credit_); }

  /// Runs one slice. Overspending is taken from the next.
  void run(double credit) noexcept {
    credit_ = (credit_ < 0 ? credit_ : 0) + credit;
    while (credit_ > 0 && next_) std::exchange(next_, nullptr).resume();
  }
  /// Call when the outermost task is destroyed unfinished.
  void reset() noexcept {
    next_ = nullptr;
    credit_ = 0;
  }

 private:
  friend struct TaskFrame;
  static constexpr size_t stack_bytes = 1U << 18U;

  Pace pace_;
  double credit_ = 0;
  std::coroutine_handle<> next_;
  AlignedVector<std::byte> stack_ = AlignedVector<std::byte>(stack_bytes);
  size_t stack_used_ = 0;
};

/// A coroutine that returns a Task must be a member of a class derived from this, which tells it its slicer.
struct Sliced {
  Slicer& slicer;
};

/// What the promises of all tasks share: a frame on the slicer's stack, and the way back to the caller.
struct TaskFrame {
  /// Bytes before each frame. They hold a pointer to its slicer, and keep the frame aligned.
  static constexpr size_t header = 64;

  template <class... Arguments>
  static void* operator new(size_t size, const Sliced& owner, const Arguments&... /*arguments*/) {
    Slicer& slicer = owner.slicer;
    std::byte* start = slicer.stack_.data() + slicer.stack_used_;
    slicer.stack_used_ += (size / header + 2) * header;
    if (slicer.stack_used_ > Slicer::stack_bytes) std::terminate();
    *reinterpret_cast<Slicer**>(start) = &slicer;
    return start + header;
  }
  static void operator delete(void* frame) noexcept {
    Slicer& slicer = owner_of(frame);
    slicer.stack_used_ = static_cast<std::byte*>(frame) - header - slicer.stack_.data();
  }
  static Slicer& owner_of(void* frame) noexcept {
    return **reinterpret_cast<Slicer**>(static_cast<std::byte*>(frame) - header);
  }

  std::suspend_never initial_suspend() noexcept { return {}; }  // NOLINT(readability-make-member-function-const)
  std::suspend_always final_suspend() noexcept {                // NOLINT(readability-make-member-function-const)
    if (caller) owner_of(caller.address()).next_ = caller;
    return {};
  }
  static void unhandled_exception() noexcept { std::terminate(); }

  std::coroutine_handle<> caller{};
};

/// Holds what a task returns until its caller takes it.
template <class Value>
struct TaskResult {
  void return_value(Value returned) noexcept { value.emplace(std::move(returned)); }
  Value take() noexcept { return std::move(*value); }

  std::optional<Value> value{};
};

template <>
struct TaskResult<void> {
  void return_void() noexcept {}
  void take() noexcept {}
};

/// A coroutine that starts at once and ends with `co_return value`, or with nothing for a `Task<>`. Await it in the
/// expression that calls it, so that frames are freed in order: `const Fit fit = co_await refine(model);`.
template <class Value = void>
class [[nodiscard]] Task {
 public:
  struct promise_type : TaskFrame, TaskResult<Value> {
    Task get_return_object() noexcept { return Task(std::coroutine_handle<promise_type>::from_promise(*this)); }
  };

  Task() = default;
  Task(Task&& other) noexcept : frame_(std::exchange(other.frame_, nullptr)) {}
  Task& operator=(Task&& other) noexcept {
    std::swap(frame_, other.frame_);
    return *this;
  }
  /// Not inlined, or Clang would skip `operator new` and put the frame inside its caller's, with no header.
  [[gnu::noinline]] ~Task() {
    if (frame_) frame_.destroy();
  }

  [[nodiscard]] bool done() const noexcept { return !frame_ || frame_.done(); }
  /// The result of a task that is done, as every task on an offline slicer is when its call returns.
  Value now() noexcept {
    if (!frame_ || !frame_.done()) std::terminate();
    return frame_.promise().take();
  }

  [[nodiscard]] bool await_ready() const noexcept { return done(); }
  void await_suspend(std::coroutine_handle<> caller) const noexcept { frame_.promise().caller = caller; }
  Value await_resume() noexcept { return now(); }

 private:
  explicit Task(std::coroutine_handle<promise_type> frame) : frame_(frame) {}
  std::coroutine_handle<promise_type> frame_;
};

}  // namespace echoform
