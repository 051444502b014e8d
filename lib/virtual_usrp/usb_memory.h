// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_usrp/device_options.h"
#include "virtual_usrp/shared_region.h"

#include <optional>

namespace gr::rendezvous::virtual_usrp {

//! A device's part of the memory that Linux allows for USB transfers. The devices of
//! one air are taken to be on one host.
class usb_memory
{
public:
    //! \throws uhd::usb_error if the device's receive frames do not fit
    explicit usb_memory(const device_options& options);

private:
    std::optional<shared_region> d_region; //!< the bytes that each member holds
};

} // namespace gr::rendezvous::virtual_usrp
