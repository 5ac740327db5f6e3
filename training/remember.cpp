// The trainer's inner loops for a recurrent layer, which PyTorch would run as a dozen passes through memory.
#include "common/learned/recurrent.hpp"

namespace echoform {
namespace {

/// Tensors are [frame][row][part][unit], where `parts` has three parts and the others one.
struct Shape {
  int frames, rows, width;
  [[nodiscard]] size_t at(int frame, int row) const { return (static_cast<size_t>(frame) * rows + row) * width; }
};

}  // namespace
}  // namespace echoform

/// `memories` has one frame more than the rest, and starts with the memory from before.
extern "C" [[gnu::visibility("default")]] void echoform_remember(int frames, int rows, int width, const float* parts,
                                                                 float* memories, float* found) {
  using namespace echoform;
  const Shape shape{frames, rows, width};
  for (int frame = 0; frame < frames; ++frame) {
    float* memory = memories + shape.at(frame + 1, 0);
    std::copy_n(memories + shape.at(frame, 0), rows * width, memory);
    remember(parts + Recurrent::parts * shape.at(frame, 0), rows, width, memory, found + shape.at(frame, 0));
  }
}

/// From the slopes of the loss by `found` to those by `parts`. `carried` is one frame of zeros.
extern "C" [[gnu::visibility("default")]] void echoform_remember_slopes(int frames, int rows, int width,
                                                                        const float* parts, const float* memories,
                                                                        const float* by_found, float* carried,
                                                                        float* by_parts) {
  using namespace echoform;
  const Shape shape{frames, rows, width};
  simd::dispatch([=](auto) {
    for (int frame = frames - 1; frame >= 0; --frame) {
      for (int row = 0; row < rows; ++row) {
        const float* gate = parts + Recurrent::parts * shape.at(frame, row);
        const float* before = memories + shape.at(frame, row);
        const float* after = memories + shape.at(frame + 1, row);
        const float* slope = by_found + shape.at(frame, row);
        float* by_gate = by_parts + Recurrent::parts * shape.at(frame, row);
        float* later = carried + shape.at(0, row);
        simd::for_each(width, [=](int k) {
          const float opening = logistic(gate[k]);
          const float keep = (1 - slowest_pace) * (1 - opening);
          const float by_direct = slope[k] * (gate[2 * width + k] + after[k] > 0 ? 1.0F : 0.0F);
          const float by_memory = by_direct + later[k];
          by_gate[k] = by_memory * (gate[width + k] - before[k]) * keep * opening;
          by_gate[width + k] = by_memory * (1 - keep);
          by_gate[2 * width + k] = by_direct;
          later[k] = by_memory * keep;
        });
      }
    }
  });
}
