core_sources += files(
  'noise_floor.cpp',
  'stft.cpp',
  'windows.cpp',
)
