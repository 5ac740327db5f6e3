#include "common/room/polish.hpp"

#include "common/blocks/fast_exp.hpp"
#include "common/blocks/fast_log.hpp"
#include "common/blocks/simd.hpp"

namespace echoform {
namespace {

/// The envelope's power falls no faster than this. Longer is smoother, and blurs syllables.
constexpr double release_s = 0.010;
/// The slow release fades out between these frequencies, since consonants need their edges.
constexpr double soft_under_hz = 1000;
constexpr double crisp_over_hz = 2000;
/// A cell's power against its neighbours' is raised to 1 plus this. More clears the valleys, and thins the voice.
constexpr float contrast = 0.6F;
/// The contrast is in full where this share of the power was removed.
constexpr float fully_treated_share = 0.5F;
/// In cells to either side: about as far as the next harmonic, and far enough to span several.
constexpr int neighbours_reach = 4;
constexpr int envelope_reach = 9;

/// For each cell, the mean under a triangle around it.
template <int reach>
Cells local_means(const Cells& powers) noexcept {
  std::array<float, cell_count + 2 * reach> padded{};
  std::copy(powers.begin(), powers.end(), padded.begin() + reach);
  Cells means;
  means.fill(least_power);
  simd::dispatch([&](auto) {
    for (int offset = -reach; offset <= reach; ++offset) {
      const float weight = static_cast<float>(reach + 1 - std::abs(offset)) / ((reach + 1) * (reach + 1));
      simd::for_each(cell_count, [&](int k) { means[k] += weight * padded[reach + offset + k]; });
    }
  });
  return means;
}

/// Moves power from the valleys to the harmonics beside them.
Cells sharpened(const Cells& input, const Cells& result) noexcept {
  const Cells near_input = local_means<neighbours_reach>(input);
  const Cells near_result = local_means<neighbours_reach>(result);
  Cells powers = result;
  simd::vectorised(single_bin_cells, [&](int k) {
    const float removed_share = std::max(1 - near_result[k] / near_input[k], 0.0F);
    const float exponent = contrast * std::min(removed_share / fully_treated_share, 1.0F);
    powers[k] *= fast_exp(exponent * fast_log((result[k] + least_power) / near_result[k]));
  });
  const Cells near_sharpened = local_means<neighbours_reach>(powers);
  simd::vectorised(cell_count, [&](int k) { powers[k] *= near_result[k] / near_sharpened[k]; });
  return powers;
}

}  // namespace

Polish::Polish(const Framing& framing) : release_pace_(framing.smoothing(release_s)) {
  const auto soft = static_cast<float>(framing.bin_at(soft_under_hz));
  const auto crisp = static_cast<float>(framing.bin_at(crisp_over_hz));
  for (int k = 0; k < cell_count; ++k)
    softness_[k] = std::clamp((crisp - static_cast<float>(k)) / (crisp - soft), 0.0F, 1.0F);
}

Cells Polish::gains(const Cells& input, const Cells& result) noexcept {
  const Cells powers = sharpened(input, result);
  const Cells envelope = local_means<envelope_reach>(result);
  Cells gains;
  simd::vectorised(cell_count, [&](int k) {
    held_[k] = std::max(envelope[k], held_[k] + release_pace_ * (envelope[k] - held_[k]));
    const float lift = fast_exp(softness_[k] * (fast_log(held_[k]) - fast_log(envelope[k])));
    const float wanted = std::min(lift * powers[k], std::max(input[k], result[k]));
    gains[k] = std::sqrt((wanted + least_power) / (result[k] + least_power));
  });
  return gains;
}

}  // namespace echoform
