core_sources += files(
  'fft.cpp',
  'fir.cpp',
  'stepped_fft.cpp',
  'stft.cpp',
)
