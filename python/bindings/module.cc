// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "phy/beacon_format.h"

#include <gnuradio/basic_block.h>
#include <cstdio>
#include <cstdlib>
#include <system_error>

namespace {

// OSError(errno, message) makes a FileExistsError or its like. Python 3.10 matches an
// `except` with the class that is raised, so that must be the same one.
void translate_errors(std::exception_ptr thrown) // NOLINT(performance-*): pybind11's
{
    try {
        std::rethrow_exception(std::move(thrown));
    } catch (const std::system_error& error) {
        const auto text = gr::rendezvous::file_name(error.what());
        const py::object made = py::handle(PyExc_OSError)(error.code().value(), text);
        PyErr_SetObject(py::type::of(made).ptr(), made.ptr());
    } catch (const gr::rendezvous::setting_error& error) {
        using gr::rendezvous::file_name;
        const py::object kind =
            py::module_::import("gnuradio.rendezvous._errors").attr("setting_error");
        PyErr_SetObject(
            kind.ptr(),
            kind(file_name(error.setting()), file_name(error.problem())).ptr());
    }
}

// Modules share their types only if their versions of pybind11 have the same ABI.
void require_shared_types()
{
    try {
        py::type::of<gr::basic_block>();
    } catch (const std::runtime_error&) {
        throw py::import_error(
            "gr-rendezvous was built with the pybind11 ABI " PYBIND11_INTERNALS_ID
            ", which is not that of this GNU Radio; build it again in a new directory");
    }
}

} // namespace

PYBIND11_MODULE(_bindings, module)
{
    // Registers the base classes of the blocks.
    py::module_::import("gnuradio.gr");
    require_shared_types();
    py::register_local_exception_translator(translate_errors);
    module.attr("__version__") = RENDEZVOUS_VERSION;
    module.attr("_beacon_samples") = gr::rendezvous::beacon_samples;
    module.attr("_beacon_bandwidth") = gr::rendezvous::beacon_bandwidth;
    module.attr("_max_carrier_offset") = gr::rendezvous::max_carrier_offset;
    module.attr("_max_recording_samples") = gr::rendezvous::max_recording_samples;
    // Python's own exit handlers cannot change the status, and this runs after them all.
    module.def("_fail_at_exit", [] {
        std::atexit([] {
            std::fflush(nullptr);
            std::_Exit(1);
        });
    });
    gr::rendezvous::bind_model(module);
    gr::rendezvous::bind_policy(module);
    gr::rendezvous::bind_worst_case(module);
    gr::rendezvous::bind_settings(module);
    gr::rendezvous::bind_analysis(module);
    gr::rendezvous::bind_experiment(module);
    gr::rendezvous::bind_interruption(module);
    gr::rendezvous::bind_measurement(module);
    gr::rendezvous::bind_blocks(module);
    gr::rendezvous::bind_samples(module);
    gr::rendezvous::bind_survey(module);
}
