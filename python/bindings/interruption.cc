// SPDX-License-Identifier: GPL-3.0-or-later
// Lets Ctrl-C end a long call into the library.
#include "model/interruption.h"

#include "bindings.h"

#include <chrono>

namespace gr::rendezvous {
namespace {

unsigned long main_thread = 0;
//! What a signal's handler raised, until it reaches Python. Only the main thread uses it.
PyObject* interruption = nullptr;

bool is_interrupted()
{
    static std::chrono::steady_clock::time_point next_look;
    if (!is_main_thread()) {
        return false;
    }
    if (const auto now = std::chrono::steady_clock::now();
        interruption == nullptr && now > next_look) {
        next_look = now + std::chrono::milliseconds(50);
        const py::gil_scoped_acquire lock;
        if (PyErr_CheckSignals() != 0) {
            stop_for(py::error_already_set());
        }
    }
    return interruption != nullptr;
}

void translate_stop(std::exception_ptr thrown) // NOLINT(performance-*): pybind11's
{
    try {
        std::rethrow_exception(std::move(thrown));
    } catch (const stopped&) {
        if (is_main_thread() && interruption != nullptr) {
            const auto raised =
                py::reinterpret_steal<py::object>(std::exchange(interruption, nullptr));
            PyErr_SetObject(py::type::of(raised).ptr(), raised.ptr());
        } else {
            PyErr_SetString(PyExc_RuntimeError, "the work was stopped");
        }
    }
}

} // namespace

bool is_main_thread() { return PyThread_get_thread_ident() == main_thread; }

void stop_for(const py::error_already_set& error)
{
    interruption = py::object(error.value()).release().ptr();
    throw stopped();
}

void bind_interruption(py::module_& module)
{
    main_thread = py::module_::import("threading")
                      .attr("main_thread")()
                      .attr("ident")
                      .cast<unsigned long>();
    set_stop_hook(is_interrupted);
    py::register_local_exception_translator(translate_stop);
    module.def("_set_time_limit", &set_time_limit);
    module.def("_current_progress", &current_progress);
}

} // namespace gr::rendezvous
