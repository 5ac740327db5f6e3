# Only scripts/train asks for it.
shared_module('example', 'example.cpp', name_prefix: '', dependencies: core, build_by_default: false,
              cpp_args: dsp_args, override_options: dsp_options)
