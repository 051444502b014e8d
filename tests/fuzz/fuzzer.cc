// SPDX-License-Identifier: GPL-3.0-or-later
// FUZZ_TARGET names one of the functions in targets.h.
#include "targets.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
    gr::rendezvous::test::FUZZ_TARGET({ reinterpret_cast<const char*>(data), size });
    return 0;
}
