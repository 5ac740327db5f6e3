#pragma once

#include <algorithm>
#include <mutex>
#include <vector>

#include "common/blocks/track.hpp"

namespace echoform {

/// Reports the progress of equal parts of a job, which may be under way on several threads. It never goes back.
class SharedProgress {
 public:
  SharedProgress(const ProgressCallback& whole, int parts) : whole_(whole), shares_(parts) {}

  ProgressCallback part(int index) {
    return [this, index](double share) {
      const std::scoped_lock lock(reporting_);
      sum_ += std::max(share - shares_[index], 0.0);
      shares_[index] = std::max(shares_[index], share);
      whole_(std::min(sum_ / static_cast<double>(shares_.size()), 1.0));
    };
  }

 private:
  const ProgressCallback& whole_;
  std::vector<double> shares_;
  double sum_ = 0;
  std::mutex reporting_;
};

}  // namespace echoform
