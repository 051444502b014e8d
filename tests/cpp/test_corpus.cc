// SPDX-License-Identifier: GPL-3.0-or-later
#include "../fuzz/targets.h"
#include "support.h"

#include <filesystem>
#include <fstream>

namespace gr::rendezvous::test {
namespace {

std::map<std::string, std::string> corpus(const std::string& target)
{
    std::map<std::string, std::string> files;
    for (const auto& entry :
         std::filesystem::directory_iterator(TEST_DATA "/../fuzz/corpus/" + target)) {
        std::ifstream file(entry.path(), std::ios::binary);
        files[entry.path().filename()] = { std::istreambuf_iterator<char>(file), {} };
    }
    BOOST_REQUIRE(!files.empty());
    return files;
}

} // namespace

BOOST_AUTO_TEST_SUITE(corpus_suite)

// A file whose name begins with "bad" must yield nothing, and any other something.
BOOST_AUTO_TEST_CASE(logs_are_read_or_refused)
{
    for (const auto& [name, bytes] : corpus("log")) {
        BOOST_TEST((fuzz_log(bytes) < 0) == (name.rfind("bad", 0) == 0), name);
    }
}

BOOST_AUTO_TEST_CASE(beacons_are_decoded_or_ignored)
{
    for (const auto& [name, bytes] : corpus("beacon")) {
        BOOST_TEST((fuzz_beacon(bytes) == 0) == (name.rfind("bad", 0) == 0), name);
    }
}

BOOST_AUTO_TEST_CASE(frames_are_taken_or_ignored)
{
    for (const auto& [name, bytes] : corpus("frames")) {
        BOOST_TEST((fuzz_frames(bytes) == 0) == (name.rfind("bad", 0) == 0), name);
    }
}

BOOST_AUTO_TEST_CASE(powers_are_read_or_refused)
{
    for (const auto& [name, bytes] : corpus("survey")) {
        BOOST_TEST((fuzz_survey(bytes) <= 0) == (name.rfind("bad", 0) == 0), name);
    }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::rendezvous::test
