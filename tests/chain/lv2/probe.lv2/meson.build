# This folder of the build is the bundle.
shared_module('probe', 'probe.cpp', name_prefix: '', dependencies: lv2)
configure_file(input: 'manifest.ttl', output: 'manifest.ttl', copy: true)
