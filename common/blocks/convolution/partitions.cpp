#include "common/blocks/convolution/partitions.hpp"

#include <algorithm>

#include "common/blocks/vector/simd.hpp"

namespace echoform {
namespace {

/// Bins that make their pass in the same period. Larger groups read longer runs of memory, and spread less evenly.
constexpr int bins_per_turn = 64;

/// One vector of bins.
template <class Lanes>
struct BinVector {
  static BinVector load(const float* from) noexcept {
    return {Lanes::load(from), Lanes::load(from + Partitions::chunk)};
  }
  void store(float* to) const noexcept {
    Lanes::store(to, real);
    Lanes::store(to + Partitions::chunk, imaginary);
  }
  void add_product(const BinVector& a, const BinVector& b) noexcept {
    real = real + a.real * b.real - a.imaginary * b.imaginary;
    imaginary = imaginary + a.real * b.imaginary + a.imaginary * b.real;
  }

  /// Writes the bins as std::complex lays them out, or with `keep` adds them.
  void interleave(Complex* to, bool keep) const noexcept {
    auto* values = reinterpret_cast<float*>(to);
    const auto lanes = Lanes::indices();
    const auto places = (lanes >> 1) + (lanes & 1) * Lanes::count;
    auto low = Lanes::pick(real, imaginary, places);
    auto high = Lanes::pick(real, imaginary, places + Lanes::count / 2);
    if (keep) {
      low += Lanes::load(values);
      high += Lanes::load(values + Lanes::count);
    }
    Lanes::store(values, low);
    Lanes::store(values + Lanes::count, high);
  }

  typename Lanes::Floats real{}, imaginary{};
};

/// Walks one vector of bins through the inputs, from the latest back in time.
template <class Lanes>
class InputWalk {
 public:
  InputWalk(const SpectrumSum& job, int bin) noexcept
      : first_(job.input.at(0, bin)),
        last_(first_ + (job.input.capacity() - 1) * Partitions::stride),
        at_(first_ + job.newest * Partitions::stride) {}

  BinVector<Lanes> next() noexcept {
    const auto bins = BinVector<Lanes>::load(at_);
    at_ = at_ == last_ ? first_ : at_ + Partitions::stride;
    return bins;
  }

 private:
  const float* first_;
  const float* last_;
  const float* at_;
};

/// `sum` plus what the latest `inputs` inputs give to this period.
template <class Lanes>
BinVector<Lanes> add_latest(const SpectrumSum& job, int bin, int inputs, BinVector<Lanes> sum) noexcept {
  InputWalk<Lanes> walk(job, bin);
  const float* response = job.response.at(0, bin);
  for (int age = 0; age < inputs; ++age) {
    sum.add_product(BinVector<Lanes>::load(response + age * Partitions::stride), walk.next());
  }
  return sum;
}

/// This period's sum, from a pass that also fills `job.ahead`.
template <class Lanes>
BinVector<Lanes> sum_and_work_ahead(const SpectrumSum& job, int bin) noexcept {
  using Bins = BinVector<Lanes>;
  constexpr int periods = SpectrumSum::periods_per_pass;
  InputWalk<Lanes> walk(job, bin);
  const float* response = job.response.at(0, bin);
  Bins sums[periods];
  // The partition that meets the input in each period is one later than in the period before.
  const auto add_input = [&](int periods_reached) {
    const Bins input = walk.next();
#pragma GCC unroll 8
    for (int period = 0; period < periods; ++period) {
      if (period < periods_reached) sums[period].add_product(Bins::load(response + period * Partitions::stride), input);
    }
    response += Partitions::stride;
  };
  for (int left = job.count; left >= periods; --left) add_input(periods);
#pragma GCC unroll 8
  for (int left = periods - 1; left > 0; --left) add_input(left);
#pragma GCC unroll 8
  for (int period = 1; period < periods; ++period) sums[period].store(job.ahead->at(period - 1, bin));
  return sums[0];
}

/// Calls `write(bin, sum)` for each vector of the group of bins that starts at `first_bin`.
template <class Lanes, class Write>
void sum_group(const SpectrumSum& job, int first_bin, Write write) noexcept {
  const auto since_pass =
      static_cast<int>((job.periods_ahead + first_bin / bins_per_turn) % SpectrumSum::periods_per_pass);
  const bool has_had_turn = job.ahead != nullptr && since_pass <= job.periods_ahead;
  for (int bin = first_bin; bin < first_bin + bins_per_turn; bin += Lanes::count) {
    if (!has_had_turn) {
      write(bin, add_latest<Lanes>(job, bin, job.count, {}));
    } else if (since_pass == 0) {
      write(bin, sum_and_work_ahead<Lanes>(job, bin));
    } else {
      write(bin, add_latest(job, bin, since_pass, BinVector<Lanes>::load(job.ahead->at(since_pass - 1, bin))));
    }
  }
}

}  // namespace

void Partitions::store(int partition, int first_bin, int bins, const Complex* from, float scale) noexcept {
  simd::dispatch([=, this]<class Lanes>(Lanes) {
    const auto evens = 2 * Lanes::indices();
    for (int bin = 0; bin < bins; bin += Lanes::count) {
      const auto* values = reinterpret_cast<const float*>(from + bin);
      const auto low = scale * Lanes::load(values);
      const auto high = scale * Lanes::load(values + Lanes::count);
      const BinVector<Lanes> split{Lanes::pick(low, high, evens), Lanes::pick(low, high, evens + 1)};
      split.store(at(partition, first_bin + bin));
    }
  });
}

double SpectrumSum::products(int count, bool works_ahead) noexcept {
  // As measured: a pass reads a quarter as much, but multiplies as often and keeps its sums in memory.
  return works_ahead ? 0.4 * count + 2 : count;
}

void SpectrumSum::compute(int first_bin, int bins, Complex* sums, bool keep) const noexcept {
  simd::dispatch_fused([=, this]<class Lanes>(Lanes) {
    const SpectrumSum job = *this;
    const auto write = [=](int bin, const BinVector<Lanes>& sum) { sum.interleave(sums + (bin - first_bin), keep); };
    for (int bin = first_bin; bin < first_bin + bins; bin += bins_per_turn) sum_group<Lanes>(job, bin, write);
  });
}

}  // namespace echoform
