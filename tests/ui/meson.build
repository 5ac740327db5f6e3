# desktop.cpp is last, so that in a unity build Xlib's macros reach no other file.
desktop_flags = ['-DECHOFORM_BUILD="@0@"'.format(meson.project_build_root())]
desktop = static_library('desktop', 'open_window.cpp', 'desktop.cpp', cpp_args: desktop_flags, include_directories: root,
                         dependencies: [lv2, x11, dependency('xtst')], override_options: ['optimization=0'])

executable('echoform-window-tests', 'control_cases.cpp', 'hosting_cases.cpp', 'main.cpp', 'picture_cases.cpp',
           cpp_args: desktop_flags, link_with: desktop, dependencies: [toolkit, dependency('fontconfig')],
           override_options: ['optimization=0'])
executable('echoform-screenshot', 'screenshot.cpp', include_directories: root, link_with: desktop,
           dependencies: [cairo, fmt, lv2, sndfile], override_options: ['optimization=0'])
