media_dependencies = [sndfile, soxr, fmt, dependency('taglib')]
media_sources = files(
  'descriptor.cpp',
  'output_format.cpp',
  'pending_file.cpp',
  'reader.cpp',
  'resampler.cpp',
  'tags.cpp',
  'writer.cpp',
)
media = declare_dependency(
  link_with: static_library('media', media_sources, include_directories: root, dependencies: media_dependencies),
  include_directories: root, dependencies: media_dependencies)
