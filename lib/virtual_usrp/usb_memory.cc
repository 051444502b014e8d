// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/usb_memory.h"

#include <uhd/exception.hpp>
#include <mutex>

namespace gr::rendezvous::virtual_usrp {

usb_memory::usb_memory(const device_options& options)
{
    constexpr int libusb_no_memory = -11;
    if (options.usb_bytes == 0) {
        return;
    }
    shared_region& region = d_region.emplace(options.air + ".usb",
                                             shared_region::max_members * sizeof(double));
    const std::lock_guard lock(region);
    auto* held = static_cast<double*>(region.data());
    held[region.member()] = options.usb_bytes;
    double total = 0.0;
    for (int member = 0; member < shared_region::max_members; member++) {
        total += region.is_present(member) ? held[member] : 0.0;
    }
    if (options.usbfs_bytes != 0 && total > options.usbfs_bytes) {
        held[region.member()] = 0.0;
        throw uhd::usb_error(libusb_no_memory,
                             "usb rx6 submit failed: LIBUSB_ERROR_NO_MEM");
    }
}

} // namespace gr::rendezvous::virtual_usrp
