// What a file is, by its first bytes and by its name.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace echoform::media {

inline constexpr size_t sniffed_bytes = 512;

/// For a format that only ffmpeg reads, its name for a message, such as "an M4A file". Otherwise empty.
std::string_view foreign_format(std::string_view head);

enum class Guess { not_media, sound, video };
/// `not_media` only if neither the name nor the first bytes suggest sound or video.
Guess guess_kind(const std::filesystem::path& path);

/// In lower case, with its dot.
std::string extension_of(const std::filesystem::path& path);

}  // namespace echoform::media
