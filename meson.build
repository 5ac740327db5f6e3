project('echoform', 'cpp', version: '1.1.0', license: 'GPL-3.0-or-later', meson_version: '>= 1.0',
        default_options: ['cpp_std=c++20', 'optimization=2', 'debug=false', 'warning_level=2',
                          # Most of a build is spent parsing library headers, so files are compiled in groups.
                          'unity=on', 'unity_size=8'])

cpp = meson.get_compiler('cpp')
add_project_arguments(
  cpp.get_supported_arguments(
    # Unfused arithmetic rounds alike in vector and scalar code, so block size cannot change a bit of the output.
    '-ffp-contract=off',
    '-fno-math-errno', '-fno-trapping-math', '-fvisibility=hidden',
    '-Wshadow', '-Wno-missing-field-initializers',
    # Wide vectors pass only between inlined functions.
    '-Wno-psabi',
    # GCC 12 cannot pair a coroutine's placement new with its delete.
    '-Wno-mismatched-new-delete',
    # In a unity build it takes a lambda in a coroutine's frame for a type in a header.
    '-Wno-subobject-linkage',
    # Clang reports each simd::for_each that it leaves scalar, as it does under a sanitizer.
    '-Wno-pass-failed',
  ),
  '-DECHOFORM_VERSION="@0@"'.format(meson.project_version()),
  '-DECHOFORM_VERSION_PARTS=@0@'.format(meson.project_version().replace('.', ',')),
  language: 'cpp')

root = include_directories('.')
lv2dir = get_option('prefix') / get_option('lv2dir')
# DSP loops need the vectoriser of -O3. Elsewhere, and under a sanitizer, it only slows the build.
sanitized = get_option('b_sanitize') != 'none'
dsp_options = [sanitized ? 'optimization=1' : 'optimization=3']
# Sections of their own let the linker leave out what a plugin does not use.
dsp_args = ['-ffunction-sections', '-fdata-sections']
if get_option('b_sanitize').contains('address')
  # This check keeps SIMD values out of registers, which makes the tests too slow for CI.
  dsp_args += ['-fno-sanitize-address-use-after-scope']
  # Nearly all suites run under ASan, so faster tests are worth the longer build.
  dsp_options = ['optimization=2']
endif
if get_option('b_sanitize').contains('undefined')
  # These check every pointer again after ASan has, and would double the time that the DSP takes to build and to run.
  dsp_args += ['-fno-sanitize=null,alignment,object-size,pointer-overflow,vptr', '-fno-sanitize-recover=all']
endif
if cpp.get_id() == 'clang' and not sanitized
  # A kernel gets the wide instructions only in what is inlined into it, and Clang's `flatten` stops after one level.
  dsp_args += ['-mllvm', '--inline-threshold=10000', '-mllvm', '--locally-hot-callsite-threshold=10000']
endif

fftw = [dependency('fftw3f'), cpp.find_library('fftw3f_threads')]
fmt = dependency('fmt')
json = dependency('nlohmann_json')
lv2 = dependency('lv2')
sndfile = dependency('sndfile')
soxr = dependency('soxr')
threads = dependency('threads')

subdir('common')
subdir('media')
subdir('plugins')
subdir('ui')
subdir('ttl')
subdir('chain')
subdir('jack-host')
subdir('pipewire')
subdir('cli')
subdir('packaging')
subdir('training')
if get_option('tests').enabled()
  subdir('tests')
endif
