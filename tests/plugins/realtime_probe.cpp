#include "tests/plugins/realtime_probe.hpp"

#include <dlfcn.h>
#include <link.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <span>
#include <stdexcept>

namespace echoform::test {
namespace {

Offences* watched = nullptr;

long faults_so_far() {
  rusage usage{};
  getrusage(RUSAGE_THREAD, &usage);
  return usage.ru_minflt + usage.ru_majflt;
}

/// From here on, a system call is counted and not made.
bool trap_system_calls() {
  std::signal(SIGSYS, [](int) { ++watched->system_calls; });
  std::array<sock_filter, 6> rules{{
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 0),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_getrusage, 3, 0),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_rt_sigreturn, 2, 0),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_exit_group, 1, 0),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_TRAP),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  }};
  const sock_fprog program{rules.size(), rules.data()};
  return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 && prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0;
}

/// A forked child faults on its own stack and code too, which is no fault of the plugin.
void map_own_pages() {
  std::array<volatile char, 1 << 18> stack;
  for (auto& byte : stack) byte = 0;
  const auto read_program = [](dl_phdr_info* program, size_t, void*) {
    for (const auto& segment : std::span(program->dlpi_phdr, program->dlpi_phnum)) {
      if (segment.p_type != PT_LOAD) continue;
      auto* start =
          reinterpret_cast<volatile char*>(program->dlpi_addr + segment.p_vaddr);  // NOLINT(performance-no-int-to-ptr)
      for (size_t at = 0; at < segment.p_memsz; at += 512) static_cast<void>(start[at] + 0);
    }
    return 1;
  };
  dl_iterate_phdr(read_program, nullptr);
}

}  // namespace

Offences probe_realtime(const std::function<std::function<void()>()>& prepare) {
  auto* shared = static_cast<Offences*>(
      mmap(nullptr, sizeof(Offences), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0));
  const pid_t child = fork();
  if (child == 0) {
    const auto work = prepare();
    map_own_pages();
    *shared = {};
    if (!trap_system_calls()) _exit(1);
    watched = shared;
    const long before = faults_so_far();
    work();
    shared->page_faults = faults_so_far() - before;
    _exit(0);
  }
  int status = 0;
  waitpid(child, &status, 0);
  const Offences offences = *shared;
  munmap(shared, sizeof(Offences));
  if (status != 0) throw std::runtime_error("the probed process crashed, or the kernel lacks seccomp");
  return offences;
}

}  // namespace echoform::test

#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
// These take the place of the C library's functions for every loaded plugin.
// NOLINTBEGIN(clang-diagnostic-reserved-identifier,readability-inconsistent-declaration-parameter-name,readability-identifier-naming)
#pragma GCC visibility push(default)
extern "C" {
void* __libc_malloc(size_t);
void* __libc_calloc(size_t, size_t);
void* __libc_realloc(void*, size_t);
void* __libc_memalign(size_t, size_t);
void __libc_free(void*);

static void count_allocation() {
  if (echoform::test::watched != nullptr) ++echoform::test::watched->allocations;
}
void* malloc(size_t size) noexcept { return count_allocation(), __libc_malloc(size); }
void* calloc(size_t count, size_t size) noexcept { return count_allocation(), __libc_calloc(count, size); }
void* realloc(void* old, size_t size) noexcept { return count_allocation(), __libc_realloc(old, size); }
void* memalign(size_t alignment, size_t size) noexcept { return count_allocation(), __libc_memalign(alignment, size); }
void* aligned_alloc(size_t alignment, size_t size) noexcept { return memalign(alignment, size); }
int posix_memalign(void** result, size_t alignment, size_t size) noexcept {
  return (*result = memalign(alignment, size)) == nullptr ? ENOMEM : 0;
}
void free(void* block) noexcept { count_allocation(), __libc_free(block); }

int pthread_mutex_lock(pthread_mutex_t* mutex) noexcept {
  static const auto real = reinterpret_cast<int (*)(pthread_mutex_t*)>(dlsym(RTLD_NEXT, "pthread_mutex_lock"));
  if (echoform::test::watched != nullptr) ++echoform::test::watched->locks;
  return real(mutex);
}
}
#pragma GCC visibility pop
// NOLINTEND(clang-diagnostic-reserved-identifier,readability-inconsistent-declaration-parameter-name,readability-identifier-naming)
#endif
