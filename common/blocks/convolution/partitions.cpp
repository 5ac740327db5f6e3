#include "common/blocks/convolution/partitions.hpp"

#include <utility>

#include "common/blocks/vector/complex_lanes.hpp"

namespace echoform {
namespace {

/// Bins that make their pass in the same period. Larger groups read longer runs of memory, and spread less evenly.
constexpr int bins_per_turn = 64;

template <class Lanes>
Complexes<Lanes> load_bins(const float* from) noexcept {
  return Complexes<Lanes>::load(from, from + Partitions::chunk);
}

template <class Lanes>
void store_bins(float* to, const Complexes<Lanes>& bins) noexcept {
  Lanes::store(to, bins.real);
  Lanes::store(to + Partitions::chunk, bins.imaginary);
}

/// In this order, each of the four products fuses with an addition.
template <class Lanes>
void add_product(Complexes<Lanes>& sum, const Complexes<Lanes>& a, const Complexes<Lanes>& b) noexcept {
  sum.real = sum.real + a.real * b.real - a.imaginary * b.imaginary;
  sum.imaginary = sum.imaginary + a.real * b.imaginary + a.imaginary * b.real;
}

/// Walks a bin through the inputs, from the latest back in time.
class InputWalk {
 public:
  InputWalk(const SpectrumSum& job, int bin) noexcept
      : first_(job.input.at(0, bin)),
        last_(first_ + (job.input.capacity() - 1) * Partitions::stride),
        at_(first_ + job.newest * Partitions::stride) {}

  const float* next() noexcept { return std::exchange(at_, at_ == last_ ? first_ : at_ + Partitions::stride); }

 private:
  const float* first_;
  const float* last_;
  const float* at_;
};

/// Each product waits for the last one in its sum, so this many vectors of bins are summed side by side.
constexpr int vectors_at_once = 4;

/// Writes what the latest `inputs` inputs give to this period, plus the sums in slot `inputs - 1` of `ahead` if that is
/// not null.
template <class Lanes, class Write>
void sum_latest(const SpectrumSum& job, int bin, int inputs, const Partitions* ahead, Write write) noexcept {
  Complexes<Lanes> sums[vectors_at_once] = {};
  if (ahead != nullptr) {
#pragma GCC unroll 4
    for (int k = 0; k < vectors_at_once; ++k)
      sums[k] = load_bins<Lanes>(ahead->at(inputs - 1, bin) + ahead->span(k * Lanes::count));
  }
  InputWalk walk(job, bin);
  const float* response = job.response.at(0, bin);
  for (int age = 0; age < inputs; ++age) {
    const float* input = walk.next();
#pragma GCC unroll 4
    for (int k = 0; k < vectors_at_once; ++k) {
      add_product(sums[k], load_bins<Lanes>(response + job.response.span(k * Lanes::count)),
                  load_bins<Lanes>(input + job.input.span(k * Lanes::count)));
    }
    response += Partitions::stride;
  }
#pragma GCC unroll 4
  for (int k = 0; k < vectors_at_once; ++k) write(bin + k * Lanes::count, sums[k]);
}

/// This period's sum, from a pass that also fills `job.ahead`.
template <class Lanes>
Complexes<Lanes> sum_and_work_ahead(const SpectrumSum& job, int bin) noexcept {
  constexpr int periods = SpectrumSum::periods_per_pass;
  InputWalk walk(job, bin);
  const float* response = job.response.at(0, bin);
  Complexes<Lanes> sums[periods] = {};
  // The partition that meets the input in each period is one later than in the period before.
  const auto add_input = [&](int periods_reached) {
    const auto input = load_bins<Lanes>(walk.next());
#pragma GCC unroll 8
    for (int period = 0; period < periods; ++period) {
      if (period < periods_reached)
        add_product(sums[period], load_bins<Lanes>(response + period * Partitions::stride), input);
    }
    response += Partitions::stride;
  };
  for (int left = job.count; left >= periods; --left) add_input(periods);
#pragma GCC unroll 8
  for (int left = periods - 1; left > 0; --left) add_input(left);
#pragma GCC unroll 8
  for (int period = 1; period < periods; ++period) store_bins(job.ahead->at(period - 1, bin), sums[period]);
  return sums[0];
}

/// Calls `write(bin, sum)` for each vector of the group of bins that starts at `first_bin`.
template <class Lanes, class Write>
void sum_group(const SpectrumSum& job, int first_bin, Write write) noexcept {
  const auto since_pass =
      static_cast<int>((job.periods_ahead + first_bin / bins_per_turn) % SpectrumSum::periods_per_pass);
  const bool has_had_turn = job.ahead != nullptr && since_pass <= job.periods_ahead;
  const int end = first_bin + bins_per_turn;
  if (has_had_turn && since_pass == 0) {
    for (int bin = first_bin; bin < end; bin += Lanes::count) write(bin, sum_and_work_ahead<Lanes>(job, bin));
    return;
  }
  const int inputs = has_had_turn ? since_pass : job.count;
  const Partitions* ahead = has_had_turn ? job.ahead : nullptr;
  for (int bin = first_bin; bin < end; bin += vectors_at_once * Lanes::count)
    sum_latest<Lanes>(job, bin, inputs, ahead, write);
}

}  // namespace

void Partitions::store(int partition, int first_bin, int bins, const Complex* from, float scale) noexcept {
  simd::dispatch([=, this]<class Lanes>(Lanes) {
    const auto scales = scale - typename Lanes::Floats{};
    for (int bin = 0; bin < bins; bin += Lanes::count)
      store_bins(at(partition, first_bin + bin), Complexes<Lanes>::deinterleave(from + bin) * scales);
  });
}

double SpectrumSum::products(int count, bool works_ahead) noexcept {
  // As measured: a pass reads a quarter as much, but multiplies as often and keeps its sums in memory.
  return works_ahead ? 0.4 * count + 2 : count;
}

void SpectrumSum::compute(int first_bin, int bins, Complex* sums, bool keep) const noexcept {
  simd::dispatch_fused([=, this]<class Lanes>(Lanes) {
    const SpectrumSum job = *this;
    const auto write = [=](int bin, Complexes<Lanes> sum) {
      Complex* to = sums + (bin - first_bin);
      if (keep) sum = sum + Complexes<Lanes>::deinterleave(to);
      sum.interleave(to);
    };
    for (int bin = first_bin; bin < first_bin + bins; bin += bins_per_turn) sum_group<Lanes>(job, bin, write);
  });
}

}  // namespace echoform
