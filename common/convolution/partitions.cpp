#include "common/convolution/partitions.hpp"

#include <algorithm>

#include "common/blocks/simd.hpp"

namespace echoform {

void Partitions::store(int partition, int first_bin, int bins, const Complex* from, float scale) noexcept {
  simd::dispatch([&](auto) {
    for (int bin = 0; bin < bins; bin += chunk) {
      simd::for_each(chunk, [scale, in = from + bin, out = &values_[place(partition, first_bin + bin)]](int k) {
        out[k] = scale * in[k].real();
        out[chunk + k] = scale * in[k].imag();
      });
    }
  });
}

void Partitions::sum_products(const Partitions& response, const Partitions& input, int newest, int count, int first_bin,
                              int bins, Complex* sums, bool keep) noexcept {
  simd::dispatch([&]<class Lanes>(Lanes) {
    constexpr int width = Lanes::count;
    const int before_wrap = std::min(count, input.capacity_ - newest);
    for (int bin = 0; bin < bins; bin += 2 * width) {
      typename Lanes::Floats real[2] = {};
      typename Lanes::Floats imaginary[2] = {};
      const float* h = &response.values_[response.place(0, first_bin + bin) + bin % chunk];
      const auto add_run = [&](int first, int length) {
        const float* x = &input.values_[input.place(first, first_bin + bin) + bin % chunk];
        for (int k = 0; k < length; ++k, h += 2 * chunk, x += 2 * chunk) {
          for (int half = 0; half < 2; ++half) {
            const auto h_real = Lanes::load(h + half * width);
            const auto h_imaginary = Lanes::load(h + chunk + half * width);
            const auto x_real = Lanes::load(x + half * width);
            const auto x_imaginary = Lanes::load(x + chunk + half * width);
            real[half] += h_real * x_real - h_imaginary * x_imaginary;
            imaginary[half] += h_real * x_imaginary + h_imaginary * x_real;
          }
        }
      };
      add_run(newest, before_wrap);
      add_run(0, count - before_wrap);
      float parts[2][2 * width];
      for (int half = 0; half < 2; ++half) {
        Lanes::store(&parts[0][half * width], real[half]);
        Lanes::store(&parts[1][half * width], imaginary[half]);
      }
      if (keep) {
        simd::for_each(2 * width, [&](int k) { sums[bin + k] += Complex(parts[0][k], parts[1][k]); });
      } else {
        simd::for_each(2 * width, [&](int k) { sums[bin + k] = Complex(parts[0][k], parts[1][k]); });
      }
    }
  });
}

}  // namespace echoform
