faulty = shared_module('comb', 'faulty.cpp', name_prefix: '', link_with: adapter_library, dependencies: [core, lv2], link_args: '-Wl,-z,now')
custom_target(output: 'echoform-comb.lv2', input: faulty, command: [generator, 'bundle', 'comb', '@INPUT@', '@OUTPUT@'], build_by_default: true)
