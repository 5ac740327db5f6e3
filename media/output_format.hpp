#pragma once

#include "media/description.hpp"

namespace echoform::media {

/// The SF_FORMAT_ container that a file's extension names. Throws NameError if it names none.
int container_for(const std::string& path);

/// The container with the source's sample format, or the nearest that it allows. Throws if the rate or the channels
/// do not fit.
int format_for(int container, const Description& source);

/// For a lossy codec, a level high enough in quality for sound that may have been through one before.
std::optional<double> lossy_compression(int format);

/// The width of an integer sample format, or 0 for floating point and the codecs that take it.
int integer_bits(int format);

}  // namespace echoform::media
