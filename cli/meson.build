json = dependency('nlohmann_json')
cli_dependencies = [core, chain, media, host, json]
cli_sources = files(
  'clean/pipeline.cpp',
  'clean/summary.cpp',
  'commands/analyze.cpp',
  'commands/chain_options.cpp',
  'commands/clean.cpp',
  'commands/list.cpp',
  'commands/live.cpp',
  'commands/microphone.cpp',
  'commands/render.cpp',
  'commands/response.cpp',
  'commands/send.cpp',
  'microphone/configuration.cpp',
  'microphone/graph.cpp',
  'microphone/runner.cpp',
  'reference_file.cpp',
  'report/analysis.cpp',
  'report/chart.cpp',
  'report/echo_words.cpp',
  'report/embed.cpp',
  'report/figures.cpp',
  'report/json.cpp',
  'report/page.cpp',
  'report/reference_words.cpp',
  'report/reporter.cpp',
  'report/room_words.cpp',
  'report/text.cpp',
  'spool.cpp',
  'terminal.cpp',
)
cli = declare_dependency(link_with: static_library('cli', cli_sources, dependencies: cli_dependencies),
                         dependencies: cli_dependencies)
# CLI11 is slow to optimise and parses a few words.
program = executable('echoform', 'main.cpp', dependencies: [cli, dependency('CLI11')], install: true,
                     override_options: [sanitized ? 'optimization=0' : 'optimization=1'])
