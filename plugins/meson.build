effects = ['comb', 'multidelay', 'multitap', 'deecho', 'reverb', 'convolver', 'dereverb', 'echo', 'flanger', 'chorus',
           'cancel', 'hall', 'dehowl']
extras = {
  'convolver': {'sources': files('convolver/file_property.cpp', 'convolver/response_file.cpp', 'convolver/response_store.cpp'),
                'dependencies': [sndfile, resampler]},
}

adapter_library = static_library('adapter', 'adapter/output_stage.cpp', 'adapter/prefault.cpp',
                                 dependencies: [core, lv2], pic: true, cpp_args: dsp_args, override_options: dsp_options)
adapter = declare_dependency(
  link_with: adapter_library,
  dependencies: [core, lv2],
  # `now`: lazy binding would run the dynamic linker on the audio thread.
  # `nodelete`: FFTW keeps pointers into the threads library that we load.
  link_args: ['-Wl,-z,now', '-Wl,-z,nodelete', '-Wl,--gc-sections',
              '-Wl,--version-script=' + meson.current_source_dir() / 'adapter/exports.map'])

binaries = {}
foreach effect : effects
  extra = extras.get(effect, {})
  binaries += {effect: shared_module(effect, effect + '.cpp', extra.get('sources', []), name_prefix: '',
                                     cpp_args: dsp_args, override_options: dsp_options,
                                     dependencies: [adapter, extra.get('dependencies', [])])}
endforeach
