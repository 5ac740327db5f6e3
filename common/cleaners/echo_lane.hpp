#pragma once

#include <vector>

#include "common/blocks/track.hpp"
#include "common/echo/copies/copy_cleaner.hpp"
#include "common/echo/doubling/doubling_cleaner.hpp"
#include "common/echo/path/path_cleaner.hpp"

namespace echoform {

/// Cleans one channel of a track in place, a stretch at a time. A doubling is taken out first, then the copies. If an
/// echo is still heard, a path is fitted in their place or after them, and kept if it does better.
class EchoLane {
 public:
  struct Result {
    std::vector<FoundEcho> echoes;
    bool met_louder_copy = false;
  };

  /// The samples in its longest stretch. It takes about 60 bytes of memory for each.
  [[nodiscard]] static int capacity_for(const Track& track);

  /// Backwards, a copy that is louder than its source is an ordinary echo, and only copies are sought.
  EchoLane(Track& track, int channel, bool backwards);
  Result run(const ProgressCallback& progress);

 private:
  /// What has made the best version so far.
  enum class Against { nothing, copies, paths };
  [[nodiscard]] int64_t place(int64_t start, int64_t count) const;
  void read(int64_t start, std::span<float> samples) const;
  void write(int64_t start, std::span<const float> samples) const;
  /// The present stretch of one of the buffers.
  [[nodiscard]] std::span<float> part_of(std::vector<float>& buffer) const;
  [[nodiscard]] Stretch stretch_of(std::vector<float>& buffer) const;

  Cleaning clean_stretch();
  Cleaning clean_by_copies_or_paths();
  /// Returns whether it was kept.
  bool add_path(Cleaning& cleaning, Against against);
  void add_paths(Cleaning& cleaning, Against against);
  [[nodiscard]] double saving_over(const std::vector<float>& other) const;
  void join_to_last();

  Track& track_;
  int channel_;
  bool backwards_;
  double rate_;
  int history_, capacity_;
  DoublingCleaner doubling_;
  CopyCleaner copies_;
  PathCleaner paths_;
  /// Each starts with `history_` samples of what came before the stretch.
  std::vector<float> input_, best_, trial_;
  /// How the last stretch would have gone on.
  std::vector<float> overlap_;
  int64_t start_ = 0;
  int samples_ = 0, kept_ = 0;
};

}  // namespace echoform
