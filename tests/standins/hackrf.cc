// SPDX-License-Identifier: GPL-3.0-or-later
// The part of libhackrf that SoapyHackRF calls, for one HackRF One that only receives.
#include "receiver.h"

#include <array>
#include <atomic>
#include <cstdio>

namespace {

constexpr int invalid_parameter = -2;
constexpr int streaming_stopped = -1003;

constexpr std::array<std::uint32_t, 16> filters{ 1750000,  2500000,  3500000,  5000000,
                                                 5500000,  6000000,  7000000,  8000000,
                                                 9000000,  10000000, 12000000, 14000000,
                                                 15000000, 20000000, 24000000, 28000000 };

struct board : stand_in::receiver {
    double filter = filters.front();
    std::uint32_t lna_db = 0;
    std::uint32_t vga_db = 0;
    bool has_amplifier_on = true; //!< as another program may have left it
    std::atomic<bool> is_streaming = false;
    std::thread reader;

    //! An assumed fifth-order Butterworth filter. What it passes aliases.
    double response(double hz) const
    {
        return 1.0 / std::sqrt(1.0 + std::pow(2 * hz / filter, 10));
    }
};

// These two are laid out as the library's are.
struct usb_transfer {
    board* device;
    std::uint8_t* buffer;
    int buffer_length;
    int valid_length;
    void* rx_context;
    void* tx_context;
};

struct board_list {
    std::array<void*, 3> details;
    int count;
};

} // namespace

extern "C" {

board_list* hackrf_device_list()
{
    static board_list list{ {}, 1 };
    return &list;
}

int hackrf_open_by_serial(const char* /*serial*/, board** device)
{
    *device = new board;
    return 0;
}

int hackrf_device_list_open(board_list* /*list*/, int /*index*/, board** device)
{
    return hackrf_open_by_serial("", device);
}

int hackrf_stop_rx(board* device)
{
    if (device->is_streaming.exchange(false)) {
        device->reader.join();
    }
    return 0;
}

int hackrf_close(board* device)
{
    hackrf_stop_rx(device);
    delete device;
    return 0;
}

int hackrf_version_string_read(board* /*device*/, char* text, std::uint8_t length)
{
    std::snprintf(text, length, "stand-in");
    return 0;
}

int hackrf_board_partid_serialno_read(board* /*device*/, std::uint32_t* words)
{
    std::fill_n(words, 6, 1);
    return 0;
}

//! The widest filter that is no wider, or else the narrowest.
std::uint32_t hackrf_compute_baseband_filter_bw(std::uint32_t hz)
{
    return *(std::upper_bound(filters.begin() + 1, filters.end(), hz) - 1);
}

std::uint32_t hackrf_compute_baseband_filter_bw_round_down_lt(std::uint32_t hz)
{
    return hackrf_compute_baseband_filter_bw(hz - 1);
}

int hackrf_set_baseband_filter_bandwidth(board* device, std::uint32_t hz)
{
    device->filter = hz;
    return 0;
}

int hackrf_set_sample_rate(board* device, double rate)
{
    device->rate = rate;
    device->filter = hackrf_compute_baseband_filter_bw(0.75 * rate);
    return 0;
}

int hackrf_set_freq(board* device, std::uint64_t hz)
{
    device->frequency = hz;
    return 0;
}

int hackrf_set_amp_enable(board* device, std::uint8_t on)
{
    device->has_amplifier_on = on != 0;
    if (device->has_amplifier_on) {
        stand_in::record({ { "amplifier", 1 } });
    }
    return 0;
}

int hackrf_set_lna_gain(board* device, std::uint32_t db)
{
    if (db > 40) {
        return invalid_parameter;
    }
    device->lna_db = db / 8 * 8;
    return 0;
}

int hackrf_set_vga_gain(board* device, std::uint32_t db)
{
    if (db > 62) {
        return invalid_parameter;
    }
    device->vga_db = db / 2 * 2;
    return 0;
}

int hackrf_start_rx(board* device, int (*callback)(usb_transfer*), void* context)
{
    stand_in::record({ { "rate", device->rate },
                       { "filter", device->filter },
                       { "lna", device->lna_db },
                       { "vga", device->vga_db },
                       { "amplifier", device->has_amplifier_on } });
    const auto deliver = [=](std::vector<std::uint8_t>& bytes) {
        const auto length = static_cast<int>(bytes.size());
        usb_transfer done{ device, bytes.data(), length, length, context, nullptr };
        callback(&done);
    };
    device->is_streaming = true;
    device->reader = std::thread([=] {
        device->stream([=](double hz) { return device->response(hz); },
                       0,
                       [=] { return device->is_streaming.load(); },
                       deliver);
    });
    return 0;
}

int hackrf_is_streaming(board* device)
{
    return device->is_streaming ? 1 : streaming_stopped;
}

// These have no effect here, so they need none of their arguments.
const char* hackrf_board_id_name() { return "HackRF One"; }
const char* hackrf_error_name() { return "an error of the stand-in"; }
int hackrf_board_id_read() { return 0; }
void hackrf_device_list_free() {}
int hackrf_exit() { return 0; }
int hackrf_init() { return 0; }
int hackrf_set_antenna_enable() { return 0; }
int hackrf_set_txvga_gain() { return 0; }
int hackrf_si5351c_read() { return 0; }
int hackrf_start_tx() { return invalid_parameter; }
int hackrf_stop_tx() { return 0; }

} // extern "C"
