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

    //! A number with a range, to which it is clipped before \p coerce sees it.
    void add_number(const std::string& path,
                    double low,
                    double high,
                    double first,
                    const std::function<double(double)>& coerce)
    {
        add(path + "/range", uhd::meta_range_t(low, high));
        _tree->create<double>("/mboards/0/" + path + "/value")
            .set_coercer(
                [=](double value) { return coerce(std::clamp(value, low, high)); })
            .set(first);
    }

    void add_choice(const std::string& path, const std::vector<std::string>& options)
    {
        add(path + "/options", options);
        add(path + "/value", options.front())
            .add_desired_subscriber([=](const std::string& value) {
                if (std::find(options.begin(), options.end(), value) == options.end()) {
                    throw uhd::value_error("the device has no " +
                                           path.substr(path.rfind('/') + 1) + " " +
                                           value);
                }
            });
    }

    void add_motherboard()
    {
        radio& self = *d_radio;
        const profile& family = self.options.family;
        uhd::usrp::mboard_eeprom_t eeprom;
        eeprom["serial"] = self.options.serial;
        eeprom["name"] = "virtual";
        add("eeprom", eeprom);
        add("name", family.motherboard);
        add("tick_rate", family.clock_rate > 0.0 ? family.clock_rate : family.max_rate);
        add_choice("clock_source", { "internal", "external", "gpsdo" });
        add_choice("time_source", { "internal", "external", "gpsdo" });
        add("sensors/ref_locked", uhd::sensor_value_t("Ref", true, "locked", "unlocked"));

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

    void add_chain(direction way, const std::string& prefix)
    {
        radio& self = *d_radio;
        const profile& family = self.options.family;
        const std::string dsp = prefix + "_dsps/0/";
        const std::string frontend = "dboards/A/" + prefix + "_frontends/0/";
        add(prefix + "_subdev_spec", uhd::usrp::subdev_spec_t("A:0"));
        add(prefix + "_codecs/A/gains", 0);
        add(frontend + "name", family.daughterboard);
        add(frontend + "sensors/lo_locked",
            uhd::sensor_value_t("LO", true, "locked", "unlocked"));
        add_choice(frontend + "antenna",
                   way == receive ? std::vector<std::string>{ "RX2", "TX/RX" }
                                  : std::vector<std::string>{ "TX/RX" });

        add_number(dsp + "rate",
                   200e3,
                   family.max_rate,
                   1e6,
                   [&self, &family, way](double rate) {
                       return self.rate[way] =
                                  family.clock_rate > 0.0
                                      ? family.clock_rate /
                                            std::round(family.clock_rate / rate)
                                      : rate;
                   });
        if (family.clock_rate > 0.0) {
            uhd::meta_range_t rates;
            for (int divisor = 1000; divisor > 0; divisor--) {
                rates.emplace_back(family.clock_rate / divisor);
            }
            _tree->access<uhd::meta_range_t>("/mboards/0/" + dsp + "rate/range")
                .set(rates);
        }
        add_number(dsp + "freq",
                   -family.max_rate / 2,
                   family.max_rate / 2,
                   0.0,
                   [&self, way](double hz) {
                       self.write_dsp(way, hz);
                       return hz;
                   });
        add_number(
            frontend + "freq", family.min_frequency, 6e9, 1e9, [&self, way](double hz) {
                self.write_lo(way, hz);
                return hz;
            });
        add_number(frontend + "gains/PGA",
                   0.0,
                   family.max_gain_db,
                   family.max_gain_db / 2,
                   [&self, way](double db) { return self.gain_db[way] = db; });
        _tree->access<uhd::meta_range_t>("/mboards/0/" + frontend + "gains/PGA/range")
            .set({ 0.0, family.max_gain_db, 0.25 });
        add_number(frontend + "bandwidth",
                   200e3,
                   family.max_bandwidth,
                   family.max_bandwidth,
                   [](double hz) { return hz; });
    }

    std::shared_ptr<radio> d_radio;
};

// UHD shares one device among all who get the same address back.
uhd::device_addrs_t find(const uhd::device_addr_t& hint)
{
    if (hint.get("type", "") != "virtual") {
        return {};
    }
    uhd::device_addr_t address;
    address["type"] = "virtual";
    address["serial"] = hint.get("serial", "0");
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
