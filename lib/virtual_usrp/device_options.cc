// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/device_options.h"

#include "model/keyed_random.h"

#include <boost/crc.hpp>
#include <boost/lexical_cast.hpp>
#include <uhd/exception.hpp>
#include <algorithm>
#include <set>

namespace gr::rendezvous::virtual_usrp {
namespace {

//! Reads arguments, and remembers which, so that a misspelt one is not ignored.
class argument_reader
{
public:
    explicit argument_reader(const uhd::device_addr_t& arguments) : d_arguments(arguments)
    {
    }

    std::string name(const std::string& key, const std::string& fallback)
    {
        d_read.insert(key);
        std::string value = d_arguments.get(key, fallback);
        const auto plain = [](unsigned char c) {
            return std::isalnum(c) != 0 || c == '-' || c == '_';
        };
        if (value.empty() || value.size() > 31 ||
            !std::all_of(value.begin(), value.end(), plain)) {
            fail(key, "must be 1 to 31 letters, digits, - or _");
        }
        return value;
    }

    double number(const std::string& key, double fallback, double low, double high)
    {
        d_read.insert(key);
        double value = fallback;
        if (d_arguments.has_key(key) &&
            (!boost::conversion::try_lexical_convert(d_arguments[key], value) ||
             !(value >= low && value <= high))) {
            fail(key,
                 "must be a number from " + boost::lexical_cast<std::string>(low) +
                     " to " + boost::lexical_cast<std::string>(high));
        }
        return value;
    }

    std::uint64_t count(const std::string& key)
    {
        return static_cast<std::uint64_t>(number(key, 0, 0, 1e9));
    }

    void finish() const
    {
        for (const std::string& key : d_arguments.keys()) {
            if (d_read.count(key) == 0) {
                fail(key, "is not an argument of the virtual USRP");
            }
        }
    }

    [[noreturn]] static void fail(const std::string& key, const std::string& problem)
    {
        throw uhd::value_error(key + " " + problem);
    }

private:
    const uhd::device_addr_t& d_arguments;
    // UHD and its users add these to any device.
    std::set<std::string> d_read{
        "type", "master_clock_rate", "num_recv_frames", "num_send_frames"
    };
};

profile find_profile(const std::string& name)
{
    if (name == "b2xx") {
        return { "B210", "FE", 0.0, 61.44e6, 56e6, 70e6, 76.0, 2, false, 2e-3 };
    }
    if (name != "x3x0") {
        argument_reader::fail("profile", "must be b2xx or x3x0");
    }
    return { "X310", "UBX", 200e6, 200e6, 160e6, 10e6, 31.5, 32, true, 400e-6 };
}

} // namespace

device_options::device_options(const uhd::device_addr_t& arguments)
{
    argument_reader read(arguments);
    serial = read.name("serial", "0");
    air = read.name("air", "shared");
    family = find_profile(read.name("profile", "x3x0"));

    boost::crc_32_type hash;
    hash.process_bytes(serial.data(), serial.size());
    seed = hash.checksum();
    keyed_random random(seed, purpose::air);
    ppm = read.number("ppm", 5.0 * (random.uniform(0, 0, 0) - 0.5), -100, 100);
    clock_offset_seconds =
        read.number("clock_offset", 10.0 * random.uniform(0, 0, 1), 0, 1e6);
    snr_db = read.number("snr", 25, -50, 100);
    leakage_db = read.number("leakage", 25, -200, 60);
    jam_hz = read.number("jam", 0, 0, 1e10);
    patience_seconds = read.number("patience", 2, 0, 3600);

    overflow_every_seconds = read.number("overflow_every", 0, 0, 1e6);
    stall_after_seconds = read.number("stall_after", 0, 0, 1e6);
    late_every_bursts = read.count("late_every");
    underflow_every_bursts = read.count("underflow_every");
    late_every_tunes = read.count("late_tune_every");
    ignore_tunes = read.count("ignore_tunes") != 0;
    read.finish();
}

} // namespace gr::rendezvous::virtual_usrp
