#include "chain/text/usage_error.hpp"
#include "chain/text/words.hpp"
#include "cli/commands/commands.hpp"
#include "jack-host/console/control_socket.hpp"

namespace echoform::cli {

void send(const SendOptions& options) {
  std::vector<std::string> words = options.words.size() == 1 ? host::split_words(options.words[0]) : options.words;
  const auto line = [&] {
    std::string text;
    for (const auto& word : words) text += (text.empty() ? "" : " ") + host::quote_word(word);
    return text;
  };
  const auto command = live::parse_command(line());
  if (!command || line().find('\n') != std::string::npos)
    throw host::UsageError("give one command on one line, such as 'status'");
  // The live run may have another working folder.
  if (command->verb == live::Command::Verb::save || command->verb == live::Command::Verb::load)
    words[1] = std::filesystem::absolute(host::expand_home(words[1]));
  for (auto& word : words) {
    if (word.starts_with("ir=")) word = "ir=" + std::filesystem::absolute(host::expand_home(word.substr(3))).string();
  }
  const std::string reply = live::send_command(options.socket, line());
  const bool failed = reply.starts_with("error ");
  if (!failed || isatty(STDOUT_FILENO) == 0) std::puts(reply.c_str());
  if (failed) throw std::runtime_error(reply.substr(6));
}

}  // namespace echoform::cli
