// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "log/enum_names.h"

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

namespace py = pybind11;

namespace gr::rendezvous {

void bind_model(py::module_& module);
void bind_policy(py::module_& module);
void bind_worst_case(py::module_& module);
void bind_settings(py::module_& module);
void bind_analysis(py::module_& module);
void bind_experiment(py::module_& module);
void bind_interruption(py::module_& module);
void bind_measurement(py::module_& module);
void bind_blocks(py::module_& module);
void bind_samples(py::module_& module);
void bind_survey(py::module_& module);

bool is_main_thread();

//! In the main thread: stops the library's work, after which Python gets this error.
[[noreturn]] void stop_for(const py::error_already_set& error);

//! If none are given, the defaults with the node's seed.
emulator_settings or_seeded(const std::optional<emulator_settings>& given,
                            const node_settings& settings);

using sample_array =
    py::array_t<std::complex<float>, py::array::c_style | py::array::forcecast>;

template <class Value>
py::array_t<Value> to_array(const std::vector<Value>& values)
{
    return py::array_t<Value>(static_cast<py::ssize_t>(values.size()), values.data());
}

//! Text that holds a path, which need not be UTF-8.
inline py::object file_name(const std::string& text)
{
    return py::reinterpret_steal<py::object>(PyUnicode_DecodeFSDefault(text.c_str()));
}

//! The value with every list in it made a tuple.
inline py::object frozen(const py::handle& value)
{
    if (!py::isinstance<py::list>(value) && !py::isinstance<py::tuple>(value)) {
        return py::reinterpret_borrow<py::object>(value);
    }
    py::list items;
    for (const py::handle item : value) {
        items.append(frozen(item));
    }
    return py::tuple(items);
}

//! Calls a function of the package's _text, which has the wording that the command uses.
inline py::object
in_words(const char* module, const char* function, const py::object& value)
{
    return py::module_::import(
               (std::string("gnuradio.rendezvous._text.") + module).c_str())
        .attr(function)(value);
}

//! Makes a class pickle, copy, compare and hash by a tuple of plain values.
template <class Value, class Save, class Restore>
void bind_as_value(py::class_<Value>& bound, Save save, Restore restore)
{
    bound.def(py::pickle(
        [save](const Value& value) -> py::tuple { return save(value); },
        [restore](const py::tuple& state) -> Value { return restore(state); }));
    // Without this, pickle's two oldest protocols abort the process.
    bound.def("__reduce__", [](const py::object& self) {
        return py::make_tuple(py::module_::import("copyreg").attr("__newobj__"),
                              py::make_tuple(py::type::of(self)),
                              self.attr("__getstate__")());
    });
    bound.def(
        "__eq__",
        [save](const Value& a, const Value& b) { return save(a).equal(save(b)); },
        py::is_operator());
    bound.def("__hash__",
              [save](const Value& value) { return py::hash(frozen(save(value))); });
}

//! Lets other Python threads run during a call.
using without_gil = py::call_guard<py::gil_scoped_release>;

} // namespace gr::rendezvous
