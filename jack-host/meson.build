host_dependencies = [chain, media, dependency('jack'), dependency('libedit')]
host_sources = files(
  'audio/connections.cpp',
  'audio/jack_client.cpp',
  'audio/meters.cpp',
  'audio/processor.cpp',
  'audio/rack.cpp',
  'console/command.cpp',
  'console/completion.cpp',
  'console/console.cpp',
  'console/control_socket.cpp',
  'console/line_editor.cpp',
  'console/midi_map.cpp',
  'console/prompt.cpp',
  'files/player.cpp',
  'files/transport.cpp',
)
host = declare_dependency(
  link_with: static_library('host', host_sources, include_directories: root, dependencies: host_dependencies),
  include_directories: root, dependencies: host_dependencies)
