#pragma once

#include <lv2/atom/atom.h>

#include <cstdint>
#include <string>

#include "plugins/ports/port.hpp"
#include "ui/model/host.hpp"

namespace echoform::ui {

/// Follows which file a plugin has, through its atom ports, and has the host ask the user for another.
class FileLink {
 public:
  enum class Trouble { none, no_dialog, refused };

  /// Does nothing for an effect that takes no file.
  FileLink(const Host& host, const ports::Effect& effect, size_t channels);

  void choose();
  void receive(uint32_t size, uint32_t protocol, const void* data);

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] Trouble trouble() const { return trouble_; }
  /// Rises with every change.
  [[nodiscard]] uint64_t revision() const { return revision_; }

 private:
  void take_path(const LV2_Atom_Object& message);

  const Host& host_;
  LV2_URID property_ = 0, refusal_ = 0;
  std::string path_;
  Trouble trouble_ = Trouble::none;
  uint64_t revision_ = 0;
};

}  // namespace echoform::ui
