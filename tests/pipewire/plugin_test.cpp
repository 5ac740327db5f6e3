// libspa-aec-echoform, called as PipeWire's echo-cancel module calls it.
#include <dlfcn.h>
#include <spa/interfaces/audio/aec.h>
#include <spa/support/plugin.h>

#include <algorithm>
#include <array>
#include <boost/test/unit_test.hpp>
#include <cerrno>
#include <cmath>

#include "tests/support/process.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(aec_plugin, InScratchFolder)

class LoadedAec {
 public:
  LoadedAec() {
    void* library = dlopen(ECHOFORM_BUILD "/pipewire/libspa-aec-echoform.so", RTLD_NOW);
    BOOST_REQUIRE(library != nullptr);
    const auto list = reinterpret_cast<spa_handle_factory_enum_func_t>(dlsym(library, "spa_handle_factory_enum"));
    const spa_handle_factory* factory = nullptr;
    uint32_t index = 0;
    BOOST_REQUIRE(list(&factory, &index) == 1);
    BOOST_REQUIRE(list(&factory, &index) == 0);
    memory_.resize(factory->get_size(factory, nullptr));
    BOOST_REQUIRE(factory->init(factory, handle(), nullptr, nullptr, 0) == 0);
    void* interface = nullptr;
    BOOST_REQUIRE(handle()->get_interface(handle(), SPA_TYPE_INTERFACE_AUDIO_AEC, &interface) == 0);
    aec = static_cast<spa_audio_aec*>(interface);
  }
  ~LoadedAec() { handle()->clear(handle()); }
  LoadedAec(const LoadedAec&) = delete;
  LoadedAec& operator=(const LoadedAec&) = delete;

  [[nodiscard]] int init(const std::vector<spa_dict_item>& items, uint32_t channels = 2, uint32_t rate = 48000) const {
    const spa_dict arguments{0, static_cast<uint32_t>(items.size()), items.data()};
    const spa_audio_info_raw format{.format = SPA_AUDIO_FORMAT_F32P, .rate = rate, .channels = channels};
    return methods().init(aec->iface.cb.data, &arguments, &format);
  }

  [[nodiscard]] Signals run(const Signals& microphone, const Signals& played, size_t block) const {
    Signals out = microphone;
    for (size_t at = 0; at < out[0].size(); at += block) {
      std::array heard{&microphone.front()[at], &microphone.back()[at]};
      std::array reference{&played.front()[at], &played.back()[at]};
      std::array to{&out.front()[at], &out.back()[at]};
      const auto frames = static_cast<uint32_t>(std::min(block, out[0].size() - at));
      methods().run(aec->iface.cb.data, heard.data(), reference.data(), to.data(), frames);
    }
    return out;
  }

  spa_audio_aec* aec = nullptr;

 private:
  spa_handle* handle() { return reinterpret_cast<spa_handle*>(memory_.data()); }
  [[nodiscard]] const spa_audio_aec_methods& methods() const {
    return *static_cast<const spa_audio_aec_methods*>(aec->iface.cb.funcs);
  }

  std::vector<char> memory_;
};

size_t latency_of_aec(uint32_t rate) {
  const LoadedAec plugin;
  BOOST_REQUIRE(plugin.init({{"amount", "0"}, {"noise", "0"}}, 1, rate) == 0);
  const Signal out = plugin.run({impulse(rate / 16)}, {Signal(rate / 16)}, 480)[0];
  BOOST_REQUIRE(peak(out) > 0.9);
  return std::max_element(out.begin(), out.end()) - out.begin();
}

BOOST_AUTO_TEST_CASE(it_is_at_most_48_ms_late) {
  for (const uint32_t rate : {16000, 44100, 48000}) BOOST_TEST(latency_of_aec(rate) <= rate * 48 / 1000, rate);
}

BOOST_AUTO_TEST_CASE(it_gives_the_samples_of_the_two_plugins_in_any_blocks) {
  const Signals played{noise(24000, 1), noise(24000, 2)};
  Signal heard = mixed(mixed(speech(16000, 1.5), delayed(played[0], 400), 0.3), delayed(played[1], 450), 0.2);
  heard.resize(24000);
  write_audio("in.wav", {{heard}, 16000});
  write_audio("played.wav", {played, 16000});
  succeed("echoform render in.wav out.wav --reference played.wav cancel suppression=0.25 dereverb amount=0.5 noise=1");
  const Signal rendered = read_audio("out.wav").channels[0];
  const size_t latency = latency_of_aec(16000);
  for (const size_t block : {160, 1019}) {
    const LoadedAec plugin;
    BOOST_REQUIRE(plugin.init({{"suppression", "0.25"}, {"dereverb.amount", "0.5"}, {"mono", "true"}}, 2, 16000) == 0);
    const Signals out = plugin.run({heard, heard}, played, block);
    BOOST_TEST(sdr(part(out[1], latency), rendered) > 120);
  }
}

BOOST_AUTO_TEST_CASE(a_microphone_with_one_channel_inverted_keeps_its_level) {
  const Signal voice = speech(16000, 2);
  const LoadedAec plugin;
  BOOST_REQUIRE(plugin.init({{"amount", "0"}, {"noise", "0"}, {"mono", "true"}}, 2, 16000) == 0);
  const Signal out = plugin.run({voice, scaled(voice, -1)}, {Signal(voice.size())}, 256)[0];
  BOOST_TEST(sdr(part(voice, 1600, 30000), part(out, 1600 + latency_of_aec(16000))) > 60);
}

BOOST_AUTO_TEST_CASE(it_refuses_what_it_cannot_do_and_survives_bad_samples) {
  const LoadedAec plugin;
  for (const char* value : {"2", "nan", "loud", ""}) BOOST_TEST(plugin.init({{"noise", value}}) == -EINVAL);
  BOOST_TEST(plugin.init({}, 6) == -EINVAL);
  BOOST_TEST(plugin.init({}, 2, 0) == -EINVAL);
  BOOST_REQUIRE(plugin.init({{"webrtc.gain_control", "true"}, {"block", "160"}}, 2, 16000) == 0);
  BOOST_TEST(plugin.aec->latency == "160/16000");
  const Signals bad{Signal(4000, NAN), Signal(4000, INFINITY)};
  for (const Signal& channel : plugin.run(bad, bad, 160)) BOOST_TEST(energy(channel) == 0);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
