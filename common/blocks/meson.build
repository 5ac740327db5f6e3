core_sources += files(
  'convolution/engine.cpp',
  'convolution/level.cpp',
  'convolution/partitions.cpp',
  'convolution/random_room.cpp',
  'convolution/response_loader.cpp',
  'convolution/spillover.cpp',
  'convolution/trimmed_response.cpp',
  'fft/fft.cpp',
  'fft/real_fft.cpp',
  'fft/stepped_fft.cpp',
  'filters/fir.cpp',
)
