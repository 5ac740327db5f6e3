chain_dependencies = [dependency('lilv-0'), lv2, fmt, threads]

# Lets an installed tree move as a whole.
lv2_from_bin = run_command('realpath', '--canonicalize-missing', '--no-symlinks',
                           '--relative-to', get_option('prefix') / get_option('bindir'), lv2dir, check: true).stdout().strip()

chain_sources = files(
  'advice.cpp',
  'chain.cpp',
  'effect_spec.cpp',
  'offline.cpp',
  'stage.cpp',
  'trimmer.cpp',
  'lv2/features.cpp',
  'lv2/instance.cpp',
  'lv2/library.cpp',
  'lv2/plugin_info.cpp',
  'lv2/position.cpp',
  'lv2/urid_map.cpp',
  'lv2/worker.cpp',
  'text/chain_text.cpp',
  'text/names.cpp',
  'text/quantity.cpp',
  'text/words.cpp',
)
chain = declare_dependency(
  link_with: static_library('chain', chain_sources, include_directories: root, dependencies: chain_dependencies,
                            cpp_args: ['-DECHOFORM_LV2_DIR="@0@"'.format(lv2dir), '-DECHOFORM_LV2_FROM_BIN="@0@"'.format(lv2_from_bin)]),
  include_directories: root, dependencies: chain_dependencies)
