test_flags = ['-DBOOST_TEST_DYN_LINK', '-DECHOFORM_BUILD="@0@"'.format(meson.project_build_root()),
              '-DECHOFORM_SOURCE="@0@"'.format(meson.project_source_root()), '-DECHOFORM_BUNDLES="@0@"'.format(bundle_dir)]
support = declare_dependency(
  link_with: static_library('support', 'support/echoes.cpp', 'support/files.cpp', 'support/judges.cpp',
                            'support/loudspeakers.cpp', 'support/process.cpp', 'support/random_echoes.cpp',
                            'support/recordings.cpp', 'support/reverbs.cpp', 'support/rig.cpp',
                            'support/signals.cpp', 'support/stage.cpp',
                            cpp_args: test_flags, dependencies: cli, override_options: dsp_options),
  compile_args: test_flags, dependencies: cli)

test_sources = files('main.cpp')
test_libraries = []
subdir('common')
subdir('plugins')
subdir('plugins/faulty')
# An emulator runs only the DSP suites; the rest need other programs built for the same machine.
if not meson.is_cross_build()
  test_sources += files('fuzz/parsers.cpp')
  subdir('bench')
  subdir('chain')
  subdir('cli')
  subdir('hosts')
  subdir('jack-host')
  subdir('media')
  subdir('pipewire')
  subdir('quality')
  subdir('ttl')
  if has_windows
    subdir('ui')
  endif
endif

# Exported, so that the probe's malloc stands in for the plugins' too; bound at once, so that the probe counts no linking.
executable('echoform-tests', test_sources, export_dynamic: true, link_args: '-Wl,-z,now', override_options: ['optimization=0'],
           link_with: test_libraries, dependencies: [support, spa, turtle, dependency('boost', modules: ['unit_test_framework'])])
