#include "common/learned/recurrent.hpp"

namespace echoform {

Recurrent::Recurrent(Weights& weights, int width, int rows)
    : width_(width),
      in_(weights, width, parts * width),
      out_(weights, width, width),
      parts_(static_cast<size_t>(rows) * parts * width),
      found_(static_cast<size_t>(rows) * width) {}

void Recurrent::apply(std::span<const float> in, std::span<float> memory, std::span<float> sums) noexcept {
  const int rows = static_cast<int>(in.size()) / width_;
  in_.write(in.data(), rows, parts_.data());
  remember(parts_.data(), rows, width_, memory.data(), found_.data());
  out_.add(found_.data(), rows, sums.data());
}

}  // namespace echoform
