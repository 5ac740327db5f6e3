#pragma once

#include <span>
#include <string>

#include "media/converting_reader.hpp"
#include "media/reader.hpp"

namespace echoform::cli {

/// The file of `--reference`, in stereo at the recording's rate.
class ReferenceFile {
 public:
  ReferenceFile(const std::string& path, double rate);

  /// As `AudioReader::read`.
  std::span<float> read(std::span<float> samples) { return stereo_.read(samples); }
  [[nodiscard]] double progress() const { return file_.progress(); }

 private:
  media::AudioReader file_;
  media::ConvertingReader stereo_;
};

/// Throws if `reference`, unless it is empty, cannot be read beside `input` or would be overwritten.
void check_reference_name(const std::string& reference, const std::string& input, const std::string& output);

}  // namespace echoform::cli
