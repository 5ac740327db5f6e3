host_dependencies = [chain, media, dependency('jack')]
host_sources = files(
  'command.cpp',
  'console.cpp',
  'control_socket.cpp',
  'jack_client.cpp',
  'meters.cpp',
  'midi_map.cpp',
  'processor.cpp',
  'prompt.cpp',
  'rack.cpp',
  'transport.cpp',
)
host = declare_dependency(
  link_with: static_library('host', host_sources, include_directories: root, dependencies: host_dependencies),
  include_directories: root, dependencies: host_dependencies)
