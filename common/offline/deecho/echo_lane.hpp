#pragma once

#include <vector>

#include "common/blocks/track.hpp"
#include "common/offline/deecho/copy_cleaner.hpp"
#include "common/offline/deecho/doubling_cleaner.hpp"
#include "common/offline/deecho/path_cleaner.hpp"
#include "common/offline/stretches.hpp"

namespace echoform {

/// Cleans one channel of a track in place, a stretch at a time. Each lane makes one pass.
class EchoLane {
 public:
  /// The samples in its longest stretch. It takes about 60 bytes of memory for each.
  [[nodiscard]] static int capacity_for(const Track& track);

  EchoLane(Track& track, int channel);

  /// A doubling is taken out first, then the copies. If an echo is still heard, a path is fitted in their place or
  /// after them, and kept if it does better.
  Cleaning remove_all(const ProgressCallback& progress);
  /// For a track that is played backwards, where a copy that was louder than its source is an ordinary echo.
  Cleaning remove_copies(const ProgressCallback& progress);

 private:
  /// The present stretch of a signal, after `stretch_history_s` of what came before it.
  using Version = std::vector<float>;

  /// `clean()` reads `input_`, and leaves its result in `best_`.
  template <class Cleaner>
  Cleaning run(const ProgressCallback& progress, Cleaner clean);
  [[nodiscard]] std::span<float> present(Version& version) const;
  [[nodiscard]] EchoStretch as_input(Version& version) const;
  void copy(Version& from, Version& to) const;
  /// What `trial_` saves over another version, in nats.
  [[nodiscard]] double saving_over(const Version& other) const;
  [[nodiscard]] double path_handicap() const;

  Cleaning remove_doubling();
  Cleaning remove_copies_or_paths();
  std::optional<Cleaning> remove_paths_alone();
  Cleaning followed_by_paths(Cleaning by_copies);
  // These five return whether the path did better than `best_`, which it then replaces.
  bool add_first_path(Cleaning& cleaning);
  bool add_path_to_copies(Cleaning& cleaning);
  bool replace_by_path(Cleaning& cleaning);
  bool add_further_path(Cleaning& cleaning);
  bool add_path(Cleaning& cleaning, double least_saving);
  void add_further_paths(Cleaning& cleaning);

  Track& track_;
  int channel_;
  double rate_;
  int history_, capacity_;
  DoublingCleaner doubling_;
  CopyCleaner copies_;
  PathCleaner paths_;
  Stretch stretch_;
  /// `best_` is the cleanest so far, and `trial_` challenges it.
  Version input_, best_, trial_;
};

}  // namespace echoform
