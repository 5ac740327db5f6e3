// The microphone for calls, as a client of PipeWire.
#pragma once

#include <filesystem>
#include <string>

#include "pipewire/call_cleaner.hpp"

namespace echoform::pipewire {

/// The names of its nodes: what calls listen to, and what listens to the real microphone and the loudspeakers.
inline constexpr const char* cleaned_node = "echoform-source";
inline constexpr const char* capture_node = "echoform-capture";
/// Properties of the second: the names of the devices that it would open now.
inline constexpr const char* source_property = "echoform.source";
inline constexpr const char* speakers_property = "echoform.speakers";

struct MicrophoneSettings {
  CallCleaner::Settings cleaning;
  /// Names of nodes. Without one it follows the default device.
  std::string source, speakers;
  /// A file for the name of the last real default microphone.
  std::filesystem::path memory;
};

/// Returns at SIGINT or SIGTERM, or when the server ends. The real devices are linked only while a program listens.
void run_microphone(const MicrophoneSettings& settings);

}  // namespace echoform::pipewire
