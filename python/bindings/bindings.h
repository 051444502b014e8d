// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "log/enum_names.h"

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

namespace py = pybind11;

namespace gr::rendezvous {

void bind_model(py::module_& module);
void bind_settings(py::module_& module);
void bind_analysis(py::module_& module);
void bind_measurement(py::module_& module);
void bind_blocks(py::module_& module);

//! Text that holds a path, which need not be UTF-8.
inline py::object file_name(const std::string& text)
{
    return py::reinterpret_steal<py::object>(PyUnicode_DecodeFSDefault(text.c_str()));
}

//! Lets other Python threads run during a call.
using without_gil = py::call_guard<py::gil_scoped_release>;

} // namespace gr::rendezvous
