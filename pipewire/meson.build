spa = dependency('libspa-0.2', include_type: 'system')
calls = static_library('calls', 'arguments.cpp', 'call_cleaner.cpp', dependencies: core, pic: true, cpp_args: dsp_args,
                       override_options: dsp_options)

# With --prefix /usr this is where PipeWire looks. `now` and `nodelete` are there as in the LV2 plugins.
shared_module('spa-aec-echoform', 'plugin.cpp', dependencies: [core, spa], link_with: calls,
              link_args: ['-Wl,-z,now', '-Wl,-z,nodelete', '-Wl,--gc-sections',
                          '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map'],
              install: true, install_dir: get_option('libdir') / 'spa-0.2/aec')

client_dependencies = [core, json, dependency('libpipewire-0.3', include_type: 'system')]
client_sources = files('client/cleaning_node.cpp', 'client/microphone.cpp', 'client/registry.cpp')
pipewire_client = declare_dependency(dependencies: client_dependencies,
                                     link_with: [calls, static_library('client', client_sources,
                                                                       dependencies: client_dependencies)])
