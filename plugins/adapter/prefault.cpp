#include "plugins/adapter/prefault.hpp"

#include <link.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <span>
#include <string_view>

namespace echoform::plugin {
namespace {

/// Reads a byte of each page.
[[gnu::no_sanitize_address, gnu::no_sanitize_thread]] void touch(uintptr_t start, uintptr_t end) {
  const auto page = static_cast<uintptr_t>(sysconf(_SC_PAGESIZE));
  for (uintptr_t at = start; at < end; at = (at / page + 1) * page) {
    [[maybe_unused]] const char byte =
        *reinterpret_cast<const volatile char*>(at);  // NOLINT(performance-no-int-to-ptr)
  }
}

bool is_this_binary(const dl_phdr_info& object) {
  const auto here = reinterpret_cast<uintptr_t>(&prefault_code) - object.dlpi_addr;
  const std::span segments(object.dlpi_phdr, object.dlpi_phnum);
  return std::any_of(segments.begin(), segments.end(), [=](const auto& segment) {
    return segment.p_type == PT_LOAD && here - segment.p_vaddr < segment.p_memsz;
  });
}

bool is_called_in_run(std::string_view path) {
  const auto named = [=](std::string_view library) { return path.find(library) != std::string_view::npos; };
  return named("/libm.so") || named("/libc.so") || named("/libfftw3f.so");
}

int touch_if_used(dl_phdr_info* object, size_t /*size*/, void* /*unused*/) {
  if (!is_this_binary(*object) && !is_called_in_run(object->dlpi_name)) return 0;
  for (const auto& segment : std::span(object->dlpi_phdr, object->dlpi_phnum)) {
    const uintptr_t start = object->dlpi_addr + segment.p_vaddr;
    if (segment.p_type == PT_LOAD && (segment.p_flags & PF_R) != 0) touch(start, start + segment.p_memsz);
  }
  return 0;
}

}  // namespace

void prefault_code() noexcept { dl_iterate_phdr(touch_if_used, nullptr); }

}  // namespace echoform::plugin
