turtle = declare_dependency(
  link_with: static_library('turtle', 'presets.cpp', 'reference.cpp', 'turtle.cpp', 'windows.cpp',
                            include_directories: root, dependencies: fmt, override_options: ['optimization=0']),
  include_directories: root, dependencies: fmt)
generator = executable('echoform-ttl', 'main.cpp', dependencies: turtle, override_options: ['optimization=0'])
subdir('lv2')
