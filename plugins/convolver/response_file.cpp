#include "plugins/convolver/response_file.hpp"

#include <sndfile.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <memory>
#include <numeric>
#include <stdexcept>
#include <utility>
#include <vector>

#include "media/resampler.hpp"

namespace echoform::plugin {
namespace {

using Samples = std::vector<float>;

/// How far the resampler rings to either side of a sample, at the lower of the two rates.
constexpr double resampler_ringing_frames = 256;

double energy_of(const Samples& samples) {
  return std::accumulate(samples.begin(), samples.end(), 0.0,
                         [](double sum, double sample) { return sum + sample * sample; });
}

/// The resampler rings before a sharp start. Keeping that ringing would delay the response, and cutting it off would
/// change the gain. So it is reflected through the sample at `start`, which keeps both.
void drop_lead_in(Samples& samples, size_t start) {
  for (size_t early = 1; early <= start; ++early) {
    const float ringing = samples[start - early];
    samples[start] += 2 * ringing;
    samples[start + early] -= ringing;
  }
  samples.erase(samples.begin(), samples.begin() + static_cast<std::ptrdiff_t>(start));
}

void resample(Samples& samples, double from, double to) {
  const double ratio = to / from;
  const auto ringing = static_cast<size_t>(resampler_ringing_frames / std::min(ratio, 1.0));
  // The lead-in is a whole number of frames at both rates, so that the response keeps its timing.
  const auto unit = static_cast<size_t>(from) / std::gcd(static_cast<size_t>(from), static_cast<size_t>(to));
  const size_t lead_in = (ringing / unit + 1) * unit;
  const auto start = static_cast<size_t>(std::lround(static_cast<double>(lead_in) * ratio));
  samples.insert(samples.begin(), lead_in, 0);
  samples.resize(samples.size() + ringing);

  const auto length = static_cast<size_t>(static_cast<double>(samples.size()) * ratio);
  Samples converted = media::resampled(samples, from, to, length);
  converted.resize(std::max(length, 2 * start + 1));
  for (float& sample : converted) sample /= static_cast<float>(ratio);
  drop_lead_in(converted, start);
  converted.resize(length - start);
  samples = std::move(converted);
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
  if (info.samplerate == rate) return response;
  for (Samples& samples : response.channels) resample(samples, info.samplerate, rate);
  return response;
}

}  // namespace echoform::plugin
