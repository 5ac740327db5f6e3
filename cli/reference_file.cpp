#include "cli/reference_file.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "chain/text/usage_error.hpp"
#include "cli/terminal.hpp"
#include "media/writer.hpp"

namespace echoform::cli {
namespace {

media::AudioReader& at_most_stereo(media::AudioReader& file, const std::string& path) {
  const int channels = file.description().channels;
  if (channels <= 2) return file;
  throw std::runtime_error(
      fmt::format("'{}' has {} channels, and a reference has one or two; mix it down", path, channels));
}

}  // namespace

ReferenceFile::ReferenceFile(const std::string& path, double rate)
    : file_(path, terminal_caller()), stereo_(at_most_stereo(file_, path), rate, 2) {}

void check_reference_name(const std::string& reference, const std::string& input, const std::string& output) {
  if (reference.empty()) return;
  media::refuse_same_file(reference, output);
  if (input == "-" && reference == "-")
    throw host::UsageError("IN and --reference cannot both be standard input; name a file for one");
}

}  // namespace echoform::cli
