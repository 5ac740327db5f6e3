# A build folder with nothing but bundles, so that it can serve as LV2_PATH.
bundle_dir = meson.current_build_dir()
bundles = []
foreach effect, binary : binaries
  bundles += custom_target(output: 'echoform-@0@.lv2'.format(effect), input: binary,
                           command: [generator, 'bundle', effect, '@INPUT@', '@OUTPUT@'],
                           install: true, install_dir: lv2dir)
endforeach
if has_windows
  bundles += custom_target(output: 'echoform-windows.lv2', input: window_binary,
                           command: [generator, 'windows', '@INPUT@', '@OUTPUT@'], install: true, install_dir: lv2dir)
endif
alias_target('bundles', bundles)
