# Only scripts/train asks for it.
shared_module('native', 'cancel/example.cpp', 'dereverb/example.cpp', 'remember.cpp', name_prefix: '',
              dependencies: core, build_by_default: false, cpp_args: dsp_args, override_options: dsp_options)
