#include "plugins/convolver/response_file.hpp"

#include <sndfile.h>
#include <soxr.h>
#include <sys/stat.h>

#include <cstring>
#include <memory>
#include <numeric>
#include <stdexcept>

namespace echoform::plugin {
namespace {

using Samples = std::vector<float>;

double energy_of(const Samples& samples) {
  return std::accumulate(samples.begin(), samples.end(), 0.0,
                         [](double sum, double sample) { return sum + sample * sample; });
}

/// The resampler rings before a sharp start. Cutting that off would change the gain, so as much of it is kept as
/// matters; that delays a response which starts at its very first sample by a millisecond or so.
void resample(std::vector<Samples>& channels, double from, double to) {
  const double ratio = to / from;
  // A whole number of frames at both rates, so that a response with a quiet start keeps its timing.
  const auto unit = static_cast<size_t>(from) / std::gcd(static_cast<size_t>(from), static_cast<size_t>(to));
  const size_t padding = (static_cast<size_t>(256 / std::min(ratio, 1.0)) / unit + 1) * unit;
  const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, 0);
  auto cut = static_cast<size_t>(std::lround(static_cast<double>(padding) * ratio));
  for (Samples& samples : channels) {
    samples.insert(samples.begin(), padding, 0);
    samples.resize(samples.size() + static_cast<size_t>(256 / std::min(ratio, 1.0)));
    Samples converted(static_cast<size_t>(static_cast<double>(samples.size()) * ratio));
    const soxr_error_t error = soxr_oneshot(from, to, 1, samples.data(), samples.size(), nullptr, converted.data(),
                                            converted.size(), nullptr, nullptr, &quality, nullptr);
    if (error != nullptr) throw std::runtime_error(std::string("it cannot be resampled: ") + error);
    for (float& sample : converted) sample /= static_cast<float>(ratio);
    double allowance = 1e-4 * energy_of(converted);
    size_t quiet = 0;
    while (quiet < cut && (allowance -= converted[quiet] * converted[quiet]) >= 0) ++quiet;
    cut = quiet;
    samples = std::move(converted);
  }
  for (Samples& samples : channels) samples.erase(samples.begin(), samples.begin() + static_cast<std::ptrdiff_t>(cut));
}

}  // namespace

Response read_response(const std::string& path, double rate) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0)
    throw std::runtime_error(std::string(std::strerror(errno)) + "; check the path");
  SF_INFO info{};
  const std::unique_ptr<SNDFILE, decltype(&sf_close)> file(
      S_ISREG(status.st_mode) ? sf_open(path.c_str(), SFM_READ, &info) : nullptr, sf_close);
  if (!file) throw std::runtime_error("it is not a readable audio file; convert it to WAV or FLAC");
  if (info.channels == 3 || info.channels > 4)
    throw std::runtime_error("it has " + std::to_string(info.channels) + " channels; give 1, 2 or 4");
  if (info.samplerate < 1000 || info.samplerate > 768000)
    throw std::runtime_error("its rate is not between 1 and 768 kHz; resample it");

  Response response{.channels = std::vector<Samples>(info.channels), .name = path};
  const double most_frames = Convolver::max_response_s * info.samplerate;
  Samples piece(size_t{4096} * info.channels);
  for (sf_count_t count = 0;
       (count = sf_read_float(file.get(), piece.data(), static_cast<sf_count_t>(piece.size()))) > 0;) {
    for (sf_count_t i = 0; i < count; ++i) response.channels[i % info.channels].push_back(sanitised(piece[i]));
    if (static_cast<double>(response.channels[0].size()) > most_frames)
      throw std::runtime_error("it is longer than 20 s; trim it");
  }
  double energy = 0;
  for (const Samples& samples : response.channels) energy += energy_of(samples);
  if (energy < 1e-20) throw std::runtime_error("it is empty or silent; pick another file");
  response.normal_gain = static_cast<float>(1 / std::sqrt(energy / std::min(info.channels, 2)));
  if (info.samplerate != rate) resample(response.channels, info.samplerate, rate);
  return response;
}

}  // namespace echoform::plugin
