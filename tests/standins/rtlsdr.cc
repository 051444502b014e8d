// SPDX-License-Identifier: GPL-3.0-or-later
// The part of librtlsdr that SoapyRTLSDR calls, for one dongle with an R820T tuner.
#include "receiver.h"

#include <unistd.h>
#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>

namespace {

enum class reader { inactive, running, cancelling };

//! In tenths of a dB.
constexpr std::array gains{ 0,   9,   14,  27,  37,  77,  87,  125, 144, 157,
                            166, 197, 207, 229, 254, 280, 297, 328, 338, 364,
                            372, 386, 402, 421, 434, 439, 445, 480, 496 };

struct dongle : stand_in::receiver {
    int asked_gain = 0;
    bool has_manual_gain = false;
    std::atomic<reader> status = reader::inactive;

    //! The tuner steps up until it has at least what was asked for.
    double gain_db() const
    {
        return *std::lower_bound(gains.begin(), gains.end() - 1, asked_gain) / 10.0;
    }
};

} // namespace

extern "C" {

std::uint32_t rtlsdr_get_device_count() { return 1; }

const char* rtlsdr_get_device_name(std::uint32_t /*index*/) { return "Stand-in"; }

int rtlsdr_get_device_usb_strings(std::uint32_t /*index*/,
                                  char* maker,
                                  char* product,
                                  char* serial)
{
    for (char* text : { maker, product, serial }) {
        std::snprintf(text, 256, "stand-in");
    }
    return 0;
}

int rtlsdr_get_index_by_serial(const char* /*serial*/) { return 0; }

int rtlsdr_open(dongle** device, std::uint32_t /*index*/)
{
    *device = new dongle;
    return 0;
}

int rtlsdr_close(dongle* device)
{
    delete device;
    return 0;
}

int rtlsdr_get_tuner_type(dongle* /*device*/) { return 5; } // R820T

int rtlsdr_get_tuner_gains(dongle* /*device*/, int* list)
{
    if (list != nullptr) {
        std::copy(gains.begin(), gains.end(), list);
    }
    return gains.size();
}

int rtlsdr_set_tuner_gain_mode(dongle* device, int manual)
{
    device->has_manual_gain = manual != 0;
    return 0;
}

int rtlsdr_set_tuner_gain(dongle* device, int tenths)
{
    device->asked_gain = tenths;
    return 0;
}

int rtlsdr_get_tuner_gain(dongle* device) { return device->asked_gain; }

int rtlsdr_set_center_freq(dongle* device, std::uint32_t hz)
{
    device->frequency = hz;
    return 0;
}

std::uint32_t rtlsdr_get_center_freq(dongle* device) { return device->frequency; }

int rtlsdr_set_sample_rate(dongle* device, std::uint32_t rate)
{
    if (rate <= 225000 || (rate > 300000 && rate <= 900000) || rate > 3200000) {
        return -EINVAL;
    }
    device->rate = rate;
    return 0;
}

std::uint32_t rtlsdr_get_sample_rate(dongle* device) { return device->rate; }

int rtlsdr_read_async(dongle* device,
                      void (*callback)(std::uint8_t*, std::uint32_t, void*),
                      void* context,
                      std::uint32_t /*transfers*/,
                      std::uint32_t /*length*/)
{
    static int streams = 0;
    if (stand_in::environment("STAND_IN_FAULT") ==
        "interrupt_" + std::to_string(++streams)) {
        kill(getpid(), SIGINT);
        // The host is slow to run this thread, and gr-soapy's first read times out.
        std::this_thread::sleep_for(std::chrono::seconds(1));
    }
    device->status = reader::running;
    stand_in::record({ { "frequency", device->frequency },
                       { "rate", device->rate },
                       { "gain", device->gain_db() },
                       { "agc", !device->has_manual_gain } });
    device->stream([&](double hz) { return hz < device->rate / 2 ? 1.0 : 0.0; },
                   128,
                   [&] { return device->status == reader::running; },
                   [&](auto& bytes) { callback(bytes.data(), bytes.size(), context); });
    device->status = reader::inactive;
    return 0;
}

//! As in the library, a cancel that comes before the reader is running is forgotten.
int rtlsdr_cancel_async(dongle* device)
{
    reader expected = reader::running;
    return device->status.compare_exchange_strong(expected, reader::cancelling) ? 0 : -2;
}

// These have no effect here, so they need none of their arguments.
int rtlsdr_get_freq_correction() { return 0; }
int rtlsdr_reset_buffer() { return 0; }
int rtlsdr_set_agc_mode() { return 0; }
int rtlsdr_set_bias_tee() { return 0; }
int rtlsdr_set_direct_sampling() { return 0; }
int rtlsdr_set_freq_correction() { return 0; }
int rtlsdr_set_offset_tuning() { return 0; }
int rtlsdr_set_testmode() { return 0; }
int rtlsdr_set_tuner_bandwidth() { return 0; }
int rtlsdr_set_tuner_if_gain() { return 0; }

} // extern "C"
