#include <fftw3.h>
#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "common/blocks/fft/fft.hpp"
#include "common/blocks/fft/stepped_fft.hpp"
#include "tests/support/signals.hpp"
#include "tests/support/vector_widths.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(fft)

/// Another plugin in the process, which asks FFTW for threads. It counts the loops that FFTW would spread over them.
struct ThreadedNeighbour {
  static constexpr int threads = 4;

  ThreadedNeighbour() {
    fftwf_init_threads();
    fftwf_plan_with_nthreads(threads);
    fftwf_threads_set_callback(run_loop, &parallel_loops);
  }
  ~ThreadedNeighbour() {
    fftwf_threads_set_callback(nullptr, nullptr);
    fftwf_plan_with_nthreads(1);
  }
  ThreadedNeighbour(const ThreadedNeighbour&) = delete;
  ThreadedNeighbour& operator=(const ThreadedNeighbour&) = delete;

  static void run_loop(void* (*work)(char*), char* jobs, size_t job_size, int count, void* counter) {
    ++*static_cast<int*>(counter);
    for (int job = 0; job < count; ++job) work(jobs + job * job_size);
  }

  int parallel_loops = 0;
};

BOOST_AUTO_TEST_CASE(a_real_transform_is_the_formula_at_every_size_and_vector_width) {
  at_every_vector_width([] {
    for (const int size : {2, 4, 6, 30, 64, 90, 336}) {
      const Signal input = noise(size);
      const RealFft transform(size);
      Buffer samples(input.begin(), input.end());
      Spectrum spectrum(transform.bins());
      transform.forward(samples.data(), spectrum.data());
      for (int bin = 0; bin < transform.bins(); ++bin) {
        std::complex<double> sum;
        for (int i = 0; i < size; ++i)
          sum += std::polar(1.0, -2 * std::numbers::pi * bin * i / size) * double{input[i]};
        BOOST_TEST(std::abs(sum - std::complex<double>(spectrum[bin])) < 1e-5);
      }
      transform.inverse(spectrum.data(), samples.data());
      BOOST_TEST(sdr(scaled(input, size), samples) > 120);
    }
  });
}

BOOST_AUTO_TEST_CASE(a_neighbours_threads_stay_out_of_our_plans_and_in_its_own) {
  constexpr int size = 4096;
  constexpr int bin = 5;
  Buffer samples(size);
  for (int i = 0; i < size; ++i) samples[i] = static_cast<float>(std::cos(2 * std::numbers::pi * bin * i / size));
  Spectrum spectrum(size);
  Spectrum other(size);
  ThreadedNeighbour neighbour;

  const RealFft real(size);
  real.forward(samples.data(), spectrum.data());
  BOOST_TEST(spectrum[bin].real() == size / 2.0F, boost::test_tools::tolerance(1e-5F));
  real.inverse(spectrum.data(), samples.data());
  const ComplexFft complex(size);
  complex.forward(spectrum.data(), other.data());
  complex.inverse(other.data(), spectrum.data());
  BOOST_TEST(neighbour.parallel_loops == 0);

  BOOST_TEST(fftwf_planner_nthreads() == ThreadedNeighbour::threads);
  const FftPlan theirs(
      fftwf_plan_dft_r2c_1d(size, samples.data(), reinterpret_cast<fftwf_complex*>(other.data()), FFTW_ESTIMATE));
  fftwf_execute(theirs.get());
  BOOST_TEST(neighbour.parallel_loops > 0);
}

BOOST_AUTO_TEST_CASE(a_stepped_round_trip_scales_by_the_number_of_bins) {
  for (const int bins : {64, 512, 8192, 65536}) {
    SteppedFft transform(bins);
    const Signal input = noise(size_t{2} * bins);
    Signal output(input.size());
    Spectrum row(transform.row_size());
    for (int tile = 0; tile < transform.tiles(); ++tile) transform.forward_tile(tile, input.data(), &input[bins]);
    for (int index = 0; index < transform.rows(); ++index) {
      transform.forward_row(index, row.data());
      transform.inverse_row(index, row.data());
    }
    for (int tile = 0; tile < transform.tiles(); ++tile) transform.inverse_tile(tile, output.data(), &output[bins]);
    BOOST_TEST(sdr(scaled(input, bins), output) > 120, bins);
  }
}

BOOST_AUTO_TEST_CASE(a_product_of_stepped_spectra_is_a_convolution_that_wraps_with_its_sign_changed) {
  at_every_vector_width([] {
    for (int bins = 64; bins <= 65536; bins *= 2) {
      const size_t size = size_t{2} * bins;
      const Signal first = noise(size, 1);
      const Signal second = noise(size, 2);
      const Signal full = joined(convolved(first, second), Signal(1));
      const Signal expected = mixed(joined({}, part(full, 0, size)), part(full, size), -1);

      SteppedFft transform(bins);
      const auto spectrum_of = [&](const Signal& input) {
        Spectrum spectrum(bins);
        for (int tile = 0; tile < transform.tiles(); ++tile) transform.forward_tile(tile, input.data(), &input[bins]);
        for (int row = 0; row < transform.rows(); ++row)
          transform.forward_row(row, &spectrum[row * transform.row_size()]);
        return spectrum;
      };
      Spectrum product = spectrum_of(first);
      std::ranges::transform(product, spectrum_of(second), product.begin(), times);
      Signal output(size);
      for (int row = 0; row < transform.rows(); ++row) transform.inverse_row(row, &product[row * transform.row_size()]);
      for (int tile = 0; tile < transform.tiles(); ++tile) transform.inverse_tile(tile, output.data(), &output[bins]);
      BOOST_TEST(sdr(scaled(expected, bins), output) > 120, bins << " bins, " << simd::lanes << " lanes");
    }
  });
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
