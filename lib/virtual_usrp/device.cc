// SPDX-License-Identifier: GPL-3.0-or-later
// Registers "type=virtual" with UHD, and offers the property tree that multi_usrp drives.
#include "virtual_usrp/streams.h"

#include <uhd/device.hpp>
#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>
#include <uhd/utils/static.hpp>
#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::rendezvous::virtual_usrp {
namespace {

class device : public uhd::device
{
public:
    explicit device(const uhd::device_addr_t& arguments)
        : d_radio(std::make_shared<radio>(device_options(arguments)))
    {
        _type = USRP;
        _tree = uhd::property_tree::make();
        _tree->create<std::string>("/name").set("Virtual USRP");
        add_motherboard();
        add_chain(receive, "rx");
        add_chain(transmit, "tx");
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& format) override
    {
        check(format);
        return make_rx_stream(d_radio);
    }

    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& format) override
    {
        check(format);
        return make_tx_stream(d_radio);
    }

    bool recv_async_msg(uhd::async_metadata_t& /*next*/, double /*timeout*/) override
    {
        return false;
    }

private:
    static void check(const uhd::stream_args_t& format)
    {
        if (format.cpu_format != "fc32" || format.channels.size() > 1) {
            throw uhd::value_error("the virtual USRP streams one channel of fc32");
        }
    }

    template <class T>
    uhd::property<T>& add(const std::string& path, const T& value)
    {
        return _tree->create<T>("/mboards/0/" + path).set(value);
    }

    //! A number with a range, to which it is clipped before \p apply sees it.
    void add_number(const std::string& path,
                    const uhd::range_t& limits,
                    double first,
                    const std::function<void(double)>& apply)
    {
        // From UHD 4.10, a braced list would make a meta_range_t of separate values.
        const uhd::meta_range_t range(limits.start(), limits.stop(), limits.step());
        add(path + "/range", range);
        _tree->create<double>("/mboards/0/" + path + "/value")
            .set_coercer([range](double value) { return range.clip(value); })
            .add_coerced_subscriber(apply)
            .set(first);
    }

    uhd::property<std::string>&
    add_choice(const std::string& path,
               const std::vector<std::string>& options,
               const std::map<std::string, std::string>& aliases = {})
    {
        add(path + "/options", options);
        return _tree->create<std::string>("/mboards/0/" + path + "/value")
            .set_coercer([=](const std::string& given) {
                std::string value = aliases.count(given) != 0 ? aliases.at(given) : given;
                if (std::find(options.begin(), options.end(), value) == options.end()) {
                    throw uhd::value_error("the device has no " +
                                           path.substr(path.rfind('/') + 1) + " " +
                                           given);
                }
                return value;
            })
            .set(options.front());
    }

    void add_sensor(const std::string& path,
                    const std::string& name,
                    const std::function<bool()>& is_locked)
    {
        _tree->create<uhd::sensor_value_t>("/mboards/0/" + path).set_publisher([=] {
            return uhd::sensor_value_t(name, is_locked(), "locked", "unlocked");
        });
    }

    void add_motherboard()
    {
        radio& self = *d_radio;
        const profile& family = self.options.family;
        uhd::usrp::mboard_eeprom_t eeprom;
        eeprom["serial"] = self.options.serial;
        eeprom["name"] = "virtual-" + self.options.air;
        add("eeprom", eeprom);
        add("name", family.motherboard);
        if (!family.rfnoc) {
            constexpr double sample_bytes = 4;
            add("link_max_rate", sample_bytes * self.options.link.sample_rate);
        }
        add("tick_rate", 0.0)
            .set_publisher([&self] { return self.clocks.master(); })
            .add_coerced_subscriber([&self](double hz) { self.clocks.set_master(hz); });
        add("tick_rate/range", family.clocks);
        add_choice("clock_source", { "internal", "external", "gpsdo" })
            .add_coerced_subscriber([&self](const std::string& source) {
                self.clocks.set_reference(source != "internal");
            });
        add_choice("time_source", { "internal", "external", "gpsdo" });
        add_sensor(
            "sensors/ref_locked", "Ref", [&self] { return self.clocks.is_locked(); });

        const uhd::time_spec_t zero(0.0);
        add("time/now", zero)
            .set_publisher([&self] { return self.device_time(self.air.now()); })
            .add_coerced_subscriber(
                [&self](const auto& time) { self.set_time(time, self.air.now()); });
        // The pulses come on the air's whole seconds.
        add("time/pps", zero)
            .set_publisher(
                [&self] { return self.device_time(std::floor(self.air.now())); })
            .add_coerced_subscriber([&self](const auto& time) {
                const double pulse = std::floor(self.air.now()) + 1.0;
                self.air.idle_until(pulse);
                self.set_time(time, pulse);
            });
        add("time/cmd", zero).add_coerced_subscriber([&self](const auto& time) {
            self.set_command_time(time);
        });
    }

    void add_dsp(direction way, const std::string& dsp)
    {
        radio& self = *d_radio;
        add(dsp + "rate/range", uhd::meta_range_t()).set_publisher([&self] {
            return self.clocks.rates();
        });
        add(dsp + "rate/value", 0.0)
            .set_publisher([&self, way] { return self.clocks.rate(way); })
            .add_coerced_subscriber(
                [&self, way](double hz) { self.clocks.set_rate(way, hz); });
        add(dsp + "freq/range", uhd::meta_range_t()).set_publisher([&self] {
            return uhd::meta_range_t(-self.clocks.master() / 2, self.clocks.master() / 2);
        });
        _tree->create<double>("/mboards/0/" + dsp + "freq/value")
            .set_coercer(
                [&self](double hz) { return std::remainder(hz, self.clocks.master()); })
            .add_coerced_subscriber([&self, way](double hz) { self.write_dsp(way, hz); })
            .set(0.0);
    }

    void add_chain(direction way, const std::string& prefix)
    {
        radio& self = *d_radio;
        const profile& family = self.options.family;
        const std::string frontend = "dboards/A/" + prefix + "_frontends/0/";
        add(prefix + "_subdev_spec", uhd::usrp::subdev_spec_t("A:0"));
        add(prefix + "_codecs/A/gains", 0);
        add_dsp(way, prefix + "_dsps/0/");
        add(frontend + "name", family.frontends[way]);
        add_sensor(frontend + "sensors/lo_locked", "LO", [&self] {
            return self.clocks.is_steady();
        });
        if (way == receive && family.has_ad9361) {
            add(frontend + "iq_balance/enable", true)
                .add_coerced_subscriber([&self](bool on) { self.has_image = !on; });
        }
        add_choice(frontend + "antenna", family.antennas[way], family.antenna_aliases)
            .add_coerced_subscriber([&self, way](const std::string& name) {
                self.on_antenna[way] = name.find("RX") != std::string::npos;
            });
        add_number(frontend + "freq",
                   { family.min_frequency, family.max_frequency },
                   1e9,
                   [&self, way](double hz) { self.write_lo(way, hz); });
        add_number(frontend + "gains/PGA",
                   { 0.0, family.max_gain_db[way], 0.125 },
                   family.max_gain_db[way] / 2,
                   [&self, way](double db) { self.gain_db[way] = db; });
        add_number(frontend + "bandwidth",
                   { family.min_bandwidth, family.max_bandwidth },
                   family.max_bandwidth,
                   [&self, current = family.max_bandwidth](double hz) mutable {
                       if (std::exchange(current, hz) != hz &&
                           self.options.family.bandwidth_reinitialises) {
                           self.reinitialise();
                       }
                   });
    }

    std::shared_ptr<radio> d_radio;
};

// UHD shares one device among all who get the same address back.
uhd::device_addrs_t find(const uhd::device_addr_t& hint)
{
    if (hint.get("type", "") != "virtual" || hint.get("absent", "0") != "0") {
        return {};
    }
    uhd::device_addr_t address;
    address["type"] = "virtual";
    address["serial"] = hint.get("serial", hint.get("name", "0"));
    address["name"] = address["serial"];
    address["air"] = hint.get("air", "shared");
    return { address };
}

} // namespace

UHD_STATIC_BLOCK(register_virtual_usrp)
{
    uhd::device::register_device(
        find,
        [](const uhd::device_addr_t& arguments) {
            return std::make_shared<device>(arguments);
        },
        uhd::device::USRP);
}

} // namespace gr::rendezvous::virtual_usrp
