test_flags = ['-DBOOST_TEST_DYN_LINK', '-DECHOFORM_BUILD="@0@"'.format(meson.project_build_root()),
              '-DECHOFORM_SOURCE="@0@"'.format(meson.project_source_root()), '-DECHOFORM_BUNDLES="@0@"'.format(bundle_dir)]
support = declare_dependency(
  link_with: static_library('support', 'support/echoes.cpp', 'support/files.cpp', 'support/process.cpp', 'support/rig.cpp', 'support/signals.cpp',
                            cpp_args: test_flags, dependencies: cli, override_options: dsp_options),
  compile_args: test_flags, dependencies: cli)

subdir('bench')
subdir('plugins/faulty')
test_sources = files(
  'cli/analyze_test.cpp',
  'cli/console_test.cpp',
  'cli/files_test.cpp',
  'cli/live_test.cpp',
  'cli/packaging_test.cpp',
  'cli/render_test.cpp',
  'common/blocks_test.cpp',
  'common/convolution_test.cpp',
  'common/echo_cleaner_test.cpp',
  'common/measure_test.cpp',
  'fuzz/parsers.cpp',
  'hosts/foreign_test.cpp',
  'hosts/hosts_test.cpp',
  'jack-host/text_test.cpp',
  'main.cpp',
  'plugins/convolver_test.cpp',
  'plugins/deecho_test.cpp',
  'plugins/delays_test.cpp',
  'plugins/dereverb_test.cpp',
  'plugins/echo_test.cpp',
  'plugins/modulation_test.cpp',
  'plugins/promises.cpp',
  'plugins/realtime_probe.cpp',
  'plugins/reverb_test.cpp',
  'ttl/turtle_test.cpp',
)
# Exported, so that the probe's malloc stands in for the plugins' too; bound at once, so that the probe counts no linking.
executable('echoform-tests', test_sources, export_dynamic: true, link_args: '-Wl,-z,now', override_options: ['optimization=0'],
           dependencies: [support, turtle, dependency('boost', modules: ['unit_test_framework'])])
