#include <fmt/format.h>
#include <boost/test/unit_test.hpp>
#include <list>

#include "tests/support/process.hpp"
#include "tests/support/rig.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(hosts, InScratchFolder, *boost::unit_test::label("other_programs"))

/// Installs the build under "prefix", and returns the start of a command that sees only that.
std::string installed() {
  succeed("meson install --quiet --no-rebuild -C '" ECHOFORM_BUILD "' --destdir \"$PWD/prefix\"");
  return "export LV2_PATH=$(dirname \"$(find \"$PWD/prefix\" -name echoform-comb.lv2)\") PATH=$(dirname \"$(find "
         "\"$PWD/prefix\" -path '*/bin/echoform')\"):$PATH; ";
}

BOOST_AUTO_TEST_CASE(file_hosts_give_the_samples_of_render) {
  const std::string start = installed();
  // lv2proc drops a last block that is not full.
  const Signal voice = speech(16000, 2.048);
  for (const auto& name : built_library().effect_names()) {
    for (const int channels : {1, 2}) {
      Signals input{mixed(voice, delayed(voice, 2000), 0.5), scaled(voice, 0.5)};
      Rig rig(built_library().find(name, channels, 16000), 16000);
      if (rig.has_side_chain()) input.insert(input.end(), {voice, scaled(voice, 0.3)});
      const Signals direct = rig.run_all(input);
      // File hosts take a side chain from the channels after the plugin's own.
      if (channels == 1) input.erase(input.begin() + 1);
      write_audio("in.wav", {input, 16000});
      const auto latency = static_cast<size_t>(rig.info.latency_port ? rig.get("latency") : 0);
      const auto check = [&](const std::string& command, size_t removed_latency = 0) {
        succeed("rm -f out.wav; " + start + fmt::format(fmt::runtime(command), rig.info.uri));
        const Signals output = read_audio("out.wav").channels;
        for (int k = 0; k < channels; ++k)
          BOOST_TEST(sdr(part(direct[k], removed_latency), output.at(k)) > 200, rig.info.uri << " in " << command);
      };
      if (!rig.has_side_chain()) check("LV2_PATH= echoform render in.wav out.wav --no-tail " + name, latency);
      check("lv2file --ignore-clipping -i in.wav -o out.wav {}");
      check("ffmpeg -nostdin -v error -i in.wav -af \"lv2=p='$(echo {} | sed 's/:/\\\\:/g')'\" -c:a pcm_f32le out.wav");
      if (!rig.info.file_properties.empty()) continue;  // These two refuse atom ports.
      check("lv2apply -i in.wav -o out.wav {}");
      check("lv2proc -i in.wav -o out.wav {}");
    }
  }
}

BOOST_AUTO_TEST_CASE(controls_mean_the_same_in_every_host) {
  const std::string start = installed();
  const Signal voice = speech(16000, 2);
  write_audio("in.wav", {{voice}, 16000});
  for (const char* command :
       {"lv2apply -i in.wav -o out.wav -c delay 687.5 -c feedforward 0.9195 -c feedback 0 urn:echoform:comb",
        "lv2file -i in.wav -o out.wav -p delay:687.5 -p feedforward:0.9195 -p feedback:0 urn:echoform:comb",
        "echoform render in.wav out.wav comb delay=687.5 feedforward=0.9195 feedback=0"}) {
    succeed("rm -f out.wav; " + start + command);
    BOOST_TEST(sdr(mixed(voice, delayed(voice, 11000), 0.9195), read_audio("out.wav").channels[0]) > 120, command);
  }
}

BOOST_FIXTURE_TEST_CASE(sound_passes_every_plugin_in_jalv, WithJackServer, *boost::unit_test::label("jack")) {
  write_audio("in.wav", {{noise(size_t{60} * 48000, 1, 0.05F)}});
  const Process source("exec echoform live --name source --no-connect --play in.wav");
  std::list<Process> hosts;
  std::string last = "source:out_1";
  for (const auto& name : built_library().effect_names()) {
    for (const std::string& plugin : {name, name + "-stereo"}) {
      hosts.emplace_back(
          fmt::format("LV2_PATH='{}' exec jalv -n {} urn:echoform:{}", ECHOFORM_BUNDLES, plugin, plugin));
      const char* side = plugin == name ? "" : "_left";
      BOOST_REQUIRE(
          eventually([&] { return shell(fmt::format("jack_connect {} {}:in{}", last, plugin, side)).status == 0; }));
      last = fmt::format("{}:out{}", plugin, side);
    }
  }
  succeed("jack_rec -f out.wav -d 1 " + last);
  BOOST_TEST(peak(read_audio("out.wav").channels[0]) > 0.001);
  for (auto& jalv : hosts) {
    BOOST_TEST(jalv.running(), jalv.err());
    jalv.end_input();
    jalv.wait();
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
