# The layers, lowest first: blocks, the methods, effects, and the cleaners of whole tracks.
core_sources = []
loudness_sources = []
subdir('blocks')
subdir('cancel')
subdir('convolution')
subdir('echo')
subdir('hall')
subdir('measure')
subdir('room')
subdir('tape')
subdir('effects')
subdir('cleaners')

core = declare_dependency(
  link_with: static_library('core', core_sources, include_directories: root, dependencies: fftw, pic: true,
                            cpp_args: dsp_args, override_options: dsp_options),
  include_directories: root, dependencies: fftw)

# A library of its own, so that a unity build does not link the plugins to libebur128.
loudness_dependencies = [core, dependency('libebur128')]
loudness = declare_dependency(
  link_with: static_library('loudness', loudness_sources, dependencies: loudness_dependencies,
                            cpp_args: dsp_args, override_options: dsp_options),
  dependencies: loudness_dependencies)
