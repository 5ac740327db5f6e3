host_dependencies = [chain, media, dependency('jack'), dependency('libedit')]
host_sources = files(
  'command.cpp',
  'completion.cpp',
  'connections.cpp',
  'console.cpp',
  'control_socket.cpp',
  'jack_client.cpp',
  'line_editor.cpp',
  'meters.cpp',
  'midi_map.cpp',
  'player.cpp',
  'processor.cpp',
  'prompt.cpp',
  'rack.cpp',
  'transport.cpp',
)
host = declare_dependency(
  link_with: static_library('host', host_sources, include_directories: root, dependencies: host_dependencies),
  include_directories: root, dependencies: host_dependencies)
