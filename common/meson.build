# The layers, lowest first.
core_sources = []
loudness_sources = []
subdir('blocks')
subdir('spectral')
subdir('learned')
subdir('measure')
subdir('effects')
subdir('removers')
subdir('offline')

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
