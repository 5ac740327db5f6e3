json = dependency('nlohmann_json')
cli_dependencies = [core, host, sndfile, soxr, json, dependency('taglib')]
cli_sources = files(
  'audio/offline.cpp',
  'audio/output_format.cpp',
  'audio/reader.cpp',
  'audio/spool.cpp',
  'audio/tags.cpp',
  'audio/transport.cpp',
  'audio/trimmer.cpp',
  'audio/writer.cpp',
  'commands/analyze.cpp',
  'commands/chain_options.cpp',
  'commands/clean.cpp',
  'commands/list.cpp',
  'commands/live.cpp',
  'commands/render.cpp',
  'commands/response.cpp',
  'commands/send.cpp',
  'prompt.cpp',
  'report/analysis.cpp',
  'report/chart.cpp',
  'report/embed.cpp',
  'report/figures.cpp',
  'report/json.cpp',
  'report/page.cpp',
  'report/reporter.cpp',
  'report/text.cpp',
  'terminal.cpp',
)
cli = declare_dependency(link_with: static_library('cli', cli_sources, dependencies: cli_dependencies),
                         dependencies: cli_dependencies)
# CLI11 is slow to optimise and parses a few words.
program = executable('echoform', 'main.cpp', dependencies: [cli, dependency('CLI11')], install: true,
                     override_options: [sanitized ? 'optimization=0' : 'optimization=1'])
