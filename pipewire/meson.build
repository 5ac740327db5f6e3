spa = dependency('libspa-0.2', include_type: 'system')
# With --prefix /usr this is where PipeWire looks.
aec_dir = get_option('prefix') / get_option('libdir') / 'spa-0.2/aec'

# `now` and `nodelete` are there for the same reasons as in the LV2 plugins.
shared_module('spa-aec-echoform', 'arguments.cpp', 'call_cleaner.cpp', 'plugin.cpp', dependencies: [core, spa],
              link_args: ['-Wl,-z,now', '-Wl,-z,nodelete', '-Wl,--gc-sections',
                          '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map'],
              cpp_args: dsp_args, override_options: dsp_options, install: true, install_dir: aec_dir)

# For `echoform microphone`, which must find the plugin and tell PipeWire the way to it.
aec_from_bin = run_command('realpath', '--canonicalize-missing', '--no-symlinks',
                           '--relative-to', get_option('prefix') / get_option('bindir'), aec_dir, check: true).stdout().strip()
configure_file(output: 'places.hpp', configuration: {
  'ECHOFORM_AEC_DIR': '"@0@"'.format(aec_dir),
  'ECHOFORM_AEC_FROM_BIN': '"@0@"'.format(aec_from_bin),
  'ECHOFORM_SPA_DIR': '"@0@"'.format(spa.get_variable('plugindir')),
})
