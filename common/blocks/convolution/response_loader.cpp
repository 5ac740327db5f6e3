#include "common/blocks/convolution/response_loader.hpp"

namespace echoform {

ResponseLoader::ResponseLoader(Slicer& its_slicer, ConvolutionEngine& engine) : Sliced{its_slicer}, engine_(engine) {
  for (const Level& level : engine.levels_) ffts_.emplace_back(level.size());
  if (ffts_.empty()) return;
  samples_.resize(ffts_.back().bins());
  zeros_.resize(ffts_.back().bins());
  row_.resize(ffts_.back().row_size());
}

Task<> ResponseLoader::load_partition(ResponseSource& source, int path, SteppedFft& fft, Partitions& partitions,
                                      int partition) {
  for (int done = 0; done < fft.bins(); done += convolution_tick) {
    const double cost = source.next(path, std::span(samples_).subspan(done, convolution_tick));
    co_await slicer.spend(cost);
  }
  for (int tile = 0; tile < fft.tiles(); ++tile) {
    fft.forward_tile(tile, samples_.data(), zeros_.data());
    co_await slicer.spend(fft.tile_cost());
  }
  for (int row = 0; row < fft.rows(); ++row) {
    fft.forward_row(row, row_.data());
    partitions.store(partition, row * fft.row_size(), fft.row_size(), row_.data(), 1 / static_cast<float>(fft.bins()));
    co_await slicer.spend(2 * fft.row_cost());
  }
}

Task<> ResponseLoader::load(ResponseSource& source) {
  const auto paths = static_cast<int>(engine_.routing_.paths.size());
  for (int path = 0; path < paths; ++path) source.next(path, engine_.heads_[path]);

  for (size_t k = 0; k < ffts_.size(); ++k) {
    Level& level = engine_.levels_[k];
    for (int partition = 0; partition < level.count(); ++partition) {
      for (int path = 0; path < paths; ++path)
        co_await load_partition(source, path, ffts_[k], level.response(path), partition);
    }
  }
}

}  // namespace echoform
