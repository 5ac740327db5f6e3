// File descriptors, and reading and writing that finishes what it starts.
#pragma once

#include <unistd.h>

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace echoform::media {

/// An owned file descriptor; negative means none.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }

  [[nodiscard]] int get() const { return number_; }
  [[nodiscard]] bool valid() const { return number_ >= 0; }

 private:
  int number_;
};

using StopCheck = std::function<bool()>;

/// False, with errno set, if not all could be written.
bool write_all(int descriptor, std::string_view bytes);
bool write_at(int descriptor, int64_t offset, std::string_view bytes);
/// Gives up if the other end takes nothing for a second after `stopping` has turned true.
bool write_to_pipe(int descriptor, std::string_view bytes, const StopCheck& stopping);
/// False if `stopping` turned true first.
bool wait_for_input(int descriptor, const StopCheck& stopping);
/// Waits for some bytes and returns their count: 0 at the end, or once `stopping` is true.
size_t read_from_pipe(int descriptor, std::span<char> bytes, const StopCheck& stopping);

int64_t file_size(int descriptor);
/// Opens the same file anew, with a position of its own, even if it has no name.
std::string path_of(int descriptor);
/// What errno says.
std::string system_reason();

/// A nameless file in TMPDIR, or in /var/tmp, since /tmp is often memory.
Descriptor temporary_file();
[[noreturn]] void throw_temporary_full();

}  // namespace echoform::media
