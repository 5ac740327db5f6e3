test_sources += files(
  'blocks_test.cpp',
  'convolution_test.cpp',
  'echo_cleaner_test.cpp',
  'echo_network_test.cpp',
  'fft_test.cpp',
  'layers_test.cpp',
  'measure_test.cpp',
  'reference_cleaner_test.cpp',
  'reverb_cleaner_test.cpp',
  'room_network_test.cpp',
  'slicer_test.cpp',
  'stft_test.cpp',
)
