#include "plugins/adapter/prefault.hpp"

#include <link.h>
#include <unistd.h>

#include <algorithm>
#include <span>
#include <string_view>

namespace echoform::plugin {
namespace {

[[gnu::no_sanitize_address, gnu::no_sanitize_thread]] void touch(uintptr_t start, uintptr_t end) {
  const auto page = static_cast<uintptr_t>(sysconf(_SC_PAGESIZE));
  for (uintptr_t at = start; at < end; at = (at / page + 1) * page) {
    [[maybe_unused]] const char byte =
        *reinterpret_cast<const volatile char*>(at);  // NOLINT(performance-no-int-to-ptr)
  }
}

int touch_if_used(dl_phdr_info* object, size_t /*size*/, void* /*unused*/) {
  const std::span segments(object->dlpi_phdr, object->dlpi_phnum);
  const auto here = reinterpret_cast<uintptr_t>(&prefault_code) - object->dlpi_addr;
  const std::string_view name = object->dlpi_name;
  const auto holds_here = [&](const auto& segment) {
    return segment.p_type == PT_LOAD && here - segment.p_vaddr < segment.p_memsz;
  };
  const auto named = [&](std::string_view library) { return name.find(library) != std::string_view::npos; };
  if (std::any_of(segments.begin(), segments.end(), holds_here) || named("/libm.so") || named("/libc.so") ||
      named("/libfftw3f.so")) {
    for (const auto& segment : segments) {
      const uintptr_t start = object->dlpi_addr + segment.p_vaddr;
      if (segment.p_type == PT_LOAD && (segment.p_flags & PF_R) != 0) touch(start, start + segment.p_memsz);
    }
  }
  return 0;
}

}  // namespace

void prefault_code() noexcept { dl_iterate_phdr(touch_if_used, nullptr); }

}  // namespace echoform::plugin
