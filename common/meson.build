core_sources = files(
  'effects/comb.cpp',
  'effects/deecho.cpp',
  'effects/multidelay.cpp',
  'effects/multitap.cpp',
)
core = declare_dependency(
  link_with: static_library('core', core_sources, include_directories: root, dependencies: fftw, pic: true, override_options: dsp_options),
  include_directories: root, dependencies: fftw)
