#include "common/blocks/fft/fft.hpp"

#include <fftw3.h>

#include <cstdlib>
#include <cstring>
#include <new>

namespace echoform {
namespace {

// The planner is shared with every other plugin in the process, so a lock of our own would not do.
[[gnu::constructor]] void lock_planner() { fftwf_make_planner_thread_safe(); }

// Measured plans would differ from run to run, and buffered ones allocate as they execute.
constexpr unsigned plan_flags = FFTW_ESTIMATE | FFTW_NO_BUFFERING;

fftwf_complex* raw(const Complex* values) { return reinterpret_cast<fftwf_complex*>(const_cast<Complex*>(values)); }

bool has_threads(const FftPlan& plan) {
  const std::unique_ptr<char, decltype(&std::free)> text(fftwf_sprint_plan(plan.get()), std::free);
  if (!text) throw std::bad_alloc();
  return std::strstr(text.get(), "-thr-") != nullptr;
}

/// While it lives, the planner plans for one thread. Then it gets back the number that another plugin had set.
class OneThread {
 public:
  OneThread() {
    if (theirs_ == 1) return;
    // Without this, setting the number would wipe a planner that was set up through FFTW's OpenMP library.
    static const int ready = fftwf_init_threads();
    if (ready == 0) throw std::bad_alloc();
    fftwf_plan_with_nthreads(1);
  }
  ~OneThread() {
    if (theirs_ != 1 && fftwf_planner_nthreads() == 1) fftwf_plan_with_nthreads(theirs_);
  }
  OneThread(const OneThread&) = delete;
  OneThread& operator=(const OneThread&) = delete;

 private:
  int theirs_ = fftwf_planner_nthreads();
};

/// A plan that runs on the caller's thread alone; a threaded one would lock and wait in `run()`. The number of
/// threads is one setting for the whole process, which FFTW's lock does not cover, so each plan is checked.
template <class Planner>
FftPlan unthreaded(Planner planner) {
  const auto make = [&] {
    FftPlan plan(planner());
    if (!plan) throw std::bad_alloc();
    return plan;
  };
  FftPlan plan = make();
  if (fftwf_planner_nthreads() == 1 && !has_threads(plan)) return plan;
  do {
    const OneThread one_thread;
    plan = make();
  } while (has_threads(plan));
  return plan;
}

}  // namespace

void PlanDeleter::operator()(fftwf_plan_s* plan) const noexcept { fftwf_destroy_plan(plan); }

ComplexFft::ComplexFft(int size) {
  Spectrum in(size);
  Spectrum out(size);
  const auto plan = [&](int sign) {
    return unthreaded([&] { return fftwf_plan_dft_1d(size, raw(in.data()), raw(out.data()), sign, plan_flags); });
  };
  forward_ = plan(FFTW_FORWARD);
  inverse_ = plan(FFTW_BACKWARD);
}

void ComplexFft::forward(const Complex* in, Complex* out) const noexcept {
  fftwf_execute_dft(forward_.get(), raw(in), raw(out));
}

void ComplexFft::inverse(const Complex* in, Complex* out) const noexcept {
  fftwf_execute_dft(inverse_.get(), raw(in), raw(out));
}

}  // namespace echoform
