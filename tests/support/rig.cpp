#include "tests/support/rig.hpp"

#include "chain/effect_spec.hpp"

namespace echoform::test {

host::Library& built_library(std::string_view folder_name) {
  const std::string folder(folder_name);
  static std::map<std::string, host::Library> libraries;
  return libraries.try_emplace(folder, folder).first->second;
}

Rig::Rig(host::PluginInfo plugin, double rate, const Values& values) : info(std::move(plugin)), instance(info, rate) {
  for (const auto& port : info.ports) {
    if (port.type != host::PortInfo::Type::audio) continue;
    (port.side_chain ? side_ports_ : port.input ? in_ports_ : out_ports_).push_back(port.index);
  }
  set(values);
  instance.activate();
}

Rig::Rig(const std::string& name, double rate, const Values& values)
    : Rig(built_library().find("urn:echoform:" + name, 1, rate), rate, values) {}

void Rig::set(const Values& values) {
  for (const auto& [symbol, value] : values) *instance.buffer(info.find_port(symbol).value()) = value;
}

void Rig::set_preset(const std::string& preset) {
  const host::EffectSpec spec(built_library(), {.name = info.uri, .settings = {{"preset", preset}}}, {48000, 2});
  for (const auto& port : info.ports) {
    if (port.type == host::PortInfo::Type::control && port.input)
      *instance.buffer(port.index) = spec.values[port.index];
  }
}

float Rig::get(const std::string& symbol) { return *instance.buffer(info.find_port(symbol).value()); }

void Rig::load(const std::string& path) {
  instance.send_file(info.file_properties.at(0).uri, path);
  instance.run(0);
  instance.run(0);
}

void Rig::reactivate() {
  lilv_instance_deactivate(instance.lilv());
  lilv_instance_activate(instance.lilv());
}

void Rig::run(std::span<float* const> in, std::span<float* const> out, size_t frames) {
  for (size_t k = 0; k < in_ports_.size(); ++k) lilv_instance_connect_port(instance.lilv(), in_ports_[k], in[k]);
  for (size_t k = 0; k < out_ports_.size(); ++k) lilv_instance_connect_port(instance.lilv(), out_ports_[k], out[k]);
  for (size_t k = 0; k < side_ports_.size(); ++k)
    lilv_instance_connect_port(instance.lilv(), side_ports_[k], 2 + k < in.size() ? in[2 + k] : nullptr);
  instance.run(static_cast<uint32_t>(frames));
}

Signals Rig::run_all(Signals input, const std::function<size_t()>& next_block) {
  if (input.size() == 1) input.push_back(input[0]);
  std::vector<float*> in(input.size());
  const size_t length = input[0].size();
  Signals output(channels(), Signal(length));
  for (size_t done = 0, frames = 0; done < length; done += frames) {
    frames = std::min(next_block(), length - done);
    for (size_t k = 0; k < in.size(); ++k) in[k] = input[k].data() + done;
    run(in, std::array{&output.front()[done], &output.back()[done]}, frames);
  }
  return output;
}

}  // namespace echoform::test
