#pragma once

#include <functional>

namespace echoform::test {

struct Offences {
  long allocations = 0;
  long locks = 0;
  long system_calls = 0;
  long page_faults = 0;
};

/// The sanitizers allocate and map pages of their own.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
inline constexpr bool can_probe_realtime = false;
#else
inline constexpr bool can_probe_realtime = true;
#endif

/// In a child process, calls `prepare` and then counts what the function that it returns does.
Offences probe_realtime(const std::function<std::function<void()>()>& prepare);

}  // namespace echoform::test
