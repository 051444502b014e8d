// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/device_options.h"

#include "model/keyed_random.h"

#include <boost/algorithm/string/join.hpp>
#include <boost/crc.hpp>
#include <boost/lexical_cast.hpp>
#include <uhd/exception.hpp>
#include <algorithm>
#include <cmath>
#include <set>
#include <sstream>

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

    //! The first is the default.
    std::size_t choice(const std::string& key, const std::vector<std::string>& names)
    {
        const auto found = std::find(names.begin(), names.end(), name(key, names.at(0)));
        if (found == names.end()) {
            fail(key, "must be " + boost::algorithm::join(names, " or "));
        }
        return found - names.begin();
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

    std::optional<double> optional_number(const std::string& key, double low, double high)
    {
        const double value = number(key, low, low, high);
        return d_arguments.has_key(key) ? std::optional(value) : std::nullopt;
    }

    //! Lists of numbers, as in 1:2/3:4. What is not a number is NaN.
    std::vector<std::vector<double>> lists(const std::string& key)
    {
        d_read.insert(key);
        std::vector<std::vector<double>> all;
        std::istringstream text(d_arguments.get(key, ""));
        for (std::string list; std::getline(text, list, '/');) {
            std::istringstream items(list);
            all.emplace_back();
            for (std::string item; std::getline(items, item, ':');) {
                double value = 0.0;
                const bool read = boost::conversion::try_lexical_convert(item, value);
                all.back().push_back(read ? value : NAN);
            }
        }
        return all;
    }

    std::uint64_t count(const std::string& key)
    {
        return static_cast<std::uint64_t>(number(key, 0, 0, 1e9));
    }

    void finish() const
    {
        for (const std::string& key : d_arguments.keys()) {
            // SoapySDR passes its own keys on.
            if (d_read.count(key) == 0 && key != "driver" && key != "label") {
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
    std::set<std::string> d_read{ "type", "name", "absent" }; //!< by the search
};

std::vector<primary_options> read_primary_users(argument_reader& read, double jam_hz)
{
    const double width = read.number("primary_width", 0.7e6, 1e4, 4e7);
    const double amplitude = std::pow(10.0, read.number("primary_db", 10, -100, 40) / 20);
    const auto is_time = [](double seconds) { return seconds >= 1e-5 && seconds <= 1e6; };
    std::vector<primary_options> users;
    for (const auto& list : read.lists("primary")) {
        if (list.size() != 3 || !(list[0] > 0 && list[0] <= 1e10) || !is_time(list[1]) ||
            !is_time(list[2])) {
            argument_reader::fail("primary",
                                  "must be HZ:ON:OFF, with mean times from 1e-5 to 1e6 "
                                  "seconds, and / between users");
        }
        users.push_back({ list[0], list[1], list[2], width, amplitude });
    }
    // A receiver would cancel a bare carrier.
    if (jam_hz > 0) {
        users.push_back({ jam_hz, 1e12, 0.0, 0.7e6, 3.0 });
    }
    return users;
}

void read_buffers(argument_reader& read, device_options& options)
{
    constexpr double sample_bytes = 4;
    constexpr double frame_samples = 2040;
    constexpr double frame_bytes = 8600; // with its header, and the kernel's own records
    const double receive_frames = read.number("num_recv_frames", 16, 1, 1e4);
    const double send_frames = read.number("num_send_frames", 16, 1, 1e4);
    options.usbfs_bytes = 0x1p20 * read.number("usbfs_memory_mb", 16, 0, 1e6);
    options.buffer_samples = options.family.buffer_samples;
    if (const auto bytes = read.optional_number("recv_buff_size", 1e4, 1e9)) {
        options.buffer_samples[receive] = *bytes / sample_bytes;
    }
    if (options.family.buffer_samples[receive] == 0) {
        options.buffer_samples = { frame_samples * receive_frames,
                                   frame_samples * send_frames };
        options.usb_bytes = frame_bytes * receive_frames;
    }
}

} // namespace

device_options::device_options(const uhd::device_addr_t& arguments)
{
    argument_reader read(arguments);
    serial = read.name("serial", "0");
    air = read.name("air", "shared");
    family = find_profile(read.name("profile", "x3x0"));

    std::vector<std::string> links(family.links.size());
    std::transform(family.links.begin(),
                   family.links.end(),
                   links.begin(),
                   [](const host_link& each) { return each.name; });
    link = family.links[read.choice("link", links)];

    master_clock_rate = read.optional_number("master_clock_rate", 1, 1e9);
    if (master_clock_rate &&
        std::abs(family.clocks.clip(*master_clock_rate, true) - *master_clock_rate) > 1) {
        argument_reader::fail("master_clock_rate",
                              "is not one that the " + family.motherboard + " has");
    }
    if (const auto microseconds = read.optional_number("latency_us", 0, 5000)) {
        latency_seconds = 1e-6 * *microseconds;
    }
    realtime = read.count("realtime") != 0;
    read_buffers(read, *this);
    if (const auto hz = read.optional_number("max_bandwidth", 1e5, 1e9)) {
        family.max_bandwidth = *hz;
        family.min_bandwidth = std::min(family.min_bandwidth, *hz);
    }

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
    primary_users = read_primary_users(read, jam_hz);
    primary_seed = read.count("primary_seed");
    patience_seconds = read.number("patience", 2, 0, 3600);
    settling_seconds =
        1e-6 * read.number("settling_us", 1e6 * family.settling_seconds, 0, 1e5);

    const std::vector<std::string> failures{ "no", "rx", "tx", "stream" };
    failing_start = failures[read.choice("fail_start", failures)];
    slow_start_seconds = read.number("slow_start", 0, 0, 60);
    overflow_every_seconds = read.number("overflow_every", 0, 0, 1e6);
    stall_after_seconds = read.number("stall_after", 0, 0, 1e6);
    late_every_bursts = read.count("late_every");
    underflow_every_bursts = read.count("underflow_every");
    late_every_tunes = read.count("late_tune_every");
    ignore_tunes = read.count("ignore_tunes") != 0;
    never_locks = read.count("no_lock") != 0;
    no_reports = read.count("no_reports") != 0;
    loss = read.number("loss", 0, 0, 1);
    read.finish();
}

} // namespace gr::rendezvous::virtual_usrp
