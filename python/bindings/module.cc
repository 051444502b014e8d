// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "phy/beacon_format.h"

#include <system_error>

namespace {

// OSError(errno, message) becomes FileExistsError and its like by itself.
void translate_system_error(
    std::exception_ptr thrown) // NOLINT(performance-*): pybind11's
{
    try {
        std::rethrow_exception(std::move(thrown));
    } catch (const std::system_error& error) {
        const auto text = gr::rendezvous::file_name(error.what());
        PyErr_SetObject(PyExc_OSError, py::make_tuple(error.code().value(), text).ptr());
    }
}

} // namespace

PYBIND11_MODULE(_bindings, module)
{
    // Registers the base classes of the blocks.
    py::module_::import("gnuradio.gr");
    py::register_local_exception_translator(translate_system_error);
    module.attr("__version__") = RENDEZVOUS_VERSION;
    module.attr("_beacon_samples") = gr::rendezvous::beacon_samples;
    module.attr("_beacon_bandwidth") = gr::rendezvous::beacon_bandwidth;
    module.attr("_max_carrier_offset") = gr::rendezvous::max_carrier_offset;
    module.attr("_max_recording_samples") = gr::rendezvous::max_recording_samples;
    gr::rendezvous::bind_model(module);
    gr::rendezvous::bind_policy(module);
    gr::rendezvous::bind_settings(module);
    gr::rendezvous::bind_analysis(module);
    gr::rendezvous::bind_measurement(module);
    gr::rendezvous::bind_blocks(module);
    gr::rendezvous::bind_samples(module);
}
