core_sources += files(
  'decimator.cpp',
  'noise_floor.cpp',
  'stft.cpp',
  'windows.cpp',
)
