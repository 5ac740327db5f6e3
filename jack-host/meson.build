lilv = dependency('lilv-0')
host_dependencies = [dependency('jack'), lilv, lv2, fmt, threads]

# Lets an installed tree move as a whole.
lv2_from_bin = run_command('realpath', '--canonicalize-missing', '--no-symlinks',
                           '--relative-to', get_option('prefix') / get_option('bindir'), lv2dir, check: true).stdout().strip()

text_sources = files('text/chain_text.cpp', 'text/command.cpp', 'text/names.cpp', 'text/quantity.cpp', 'text/words.cpp')
host_sources = text_sources + files(
  'chain/advice.cpp',
  'chain/effect_spec.cpp',
  'chain/stage.cpp',
  'live/console.cpp',
  'live/control_socket.cpp',
  'live/jack_client.cpp',
  'live/meters.cpp',
  'live/midi_map.cpp',
  'live/processor.cpp',
  'live/rack.cpp',
  'lv2/features.cpp',
  'lv2/instance.cpp',
  'lv2/library.cpp',
  'lv2/plugin_info.cpp',
  'lv2/urid_map.cpp',
  'lv2/worker.cpp',
  'pending_file.cpp',
)
host = declare_dependency(
  link_with: static_library('host', host_sources, include_directories: root, dependencies: host_dependencies,
                            cpp_args: ['-DECHOFORM_LV2_DIR="@0@"'.format(lv2dir), '-DECHOFORM_LV2_FROM_BIN="@0@"'.format(lv2_from_bin)]),
  include_directories: root, dependencies: host_dependencies)
