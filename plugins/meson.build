effects = ['comb', 'multidelay', 'multitap', 'deecho']
extras = {}

adapter = declare_dependency(
  link_with: static_library('adapter', 'adapter/output_stage.cpp', 'adapter/prefault.cpp', dependencies: [core, lv2], pic: true),
  dependencies: [core, lv2],
  # `now`: lazy binding would run the dynamic linker on the audio thread.
  link_args: ['-Wl,-z,now', '-Wl,--version-script=' + meson.current_source_dir() / 'adapter/exports.map'])

binaries = {}
foreach effect : effects
  extra = extras.get(effect, {})
  binaries += {effect: shared_module(effect, effect + '.cpp', extra.get('sources', []), name_prefix: '',
                                     dependencies: [adapter, extra.get('dependencies', [])])}
endforeach
