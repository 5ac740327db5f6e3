# The layers, lowest first: blocks, the methods, effects, and the cleaners of whole tracks.
core_sources = []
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

# Only the program measures loudness, so no plugin ends up linked to libebur128.
core_dependencies = [fftw, dependency('libebur128')]
core = declare_dependency(
  link_with: static_library('core', core_sources, include_directories: root, dependencies: core_dependencies, pic: true,
                            cpp_args: dsp_args, override_options: dsp_options),
  include_directories: root, dependencies: core_dependencies)
