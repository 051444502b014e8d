// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "log/settings_fields.h"

namespace gr::rendezvous {
namespace {

template <class Struct, class Value>
void assign(Struct& settings,
            Value Struct::*member,
            const std::string& name,
            py::handle value)
{
    try {
        if constexpr (std::is_enum_v<Value>) {
            settings.*member = from_name<Value>(name, value.cast<std::string>());
        } else {
            settings.*member = value.cast<Value>();
        }
    } catch (const py::cast_error&) {
        throw py::value_error(name + ": cannot be " +
                              py::repr(value).cast<std::string>());
    }
}

//! Visits every member that Python sees.
template <class Struct, class Visitor>
void for_each_attribute(Visitor visit)
{
    for_each_field(Struct(), visit);
    if constexpr (std::is_same_v<Struct, emulator_settings>) {
        visit("states", &emulator_settings::states);
    }
}

template <class Struct>
Struct updated(Struct settings, const py::kwargs& changes)
{
    for (const auto& change : changes) {
        const auto key = change.first.cast<std::string>();
        bool known = false;
        for_each_attribute<Struct>([&](const char* name, auto member) {
            if (key == name) {
                assign(settings, member, key, change.second);
                known = true;
            }
        });
        if (!known) {
            throw py::type_error(key + ": there is no such setting");
        }
    }
    if constexpr (!std::is_same_v<Struct, physical_state>) {
        settings.validate();
    }
    return settings;
}

//! An immutable class, made from keywords, in which enumerators are strings.
template <class Struct>
py::class_<Struct>
bind_struct(py::module_& module, const char* class_name, const char* doc)
{
    py::class_<Struct> bound(module, class_name, doc);
    bound.def(
        py::init([](const py::kwargs& values) { return updated(Struct(), values); }));
    bound.def("replace", &updated<Struct>, "A copy with the given settings changed.");
    for_each_attribute<Struct>([&](const char* name, auto member) {
        bound.def_property_readonly(name, [member](const Struct& settings) {
            if constexpr (std::is_enum_v<std::decay_t<decltype(settings.*member)>>) {
                return name_of(settings.*member);
            } else {
                return settings.*member;
            }
        });
    });
    bound.def("__repr__", [class_name](const py::object& self) {
        py::list parts;
        for_each_attribute<Struct>([&](const char* name, auto /*member*/) {
            parts.append(py::str("{}={!r}").format(name, self.attr(name)));
        });
        return py::str("{}({})").format(class_name, py::str(", ").attr("join")(parts));
    });
    return bound;
}

} // namespace

void bind_settings(py::module_& module)
{
    bind_struct<node_settings>(
        module,
        "node_settings",
        "Everything about a node except its policy, by keyword. Print one to see the "
        "defaults.")
        .def_property_readonly("slot_efficiency", &node_settings::slot_efficiency)
        .def_property_readonly("slot_samples", &node_settings::slot_samples)
        .def_property_readonly("max_data_samples", &node_settings::max_data_samples)
        .def_property_readonly("link_timeout_slots", &node_settings::link_timeout_slots);
    bind_struct<radio_settings>(
        module,
        "radio_settings",
        "A radio's channels and how it hops, by keyword. frequencies is required.")
        .def_property_readonly("device_rate", &radio_settings::device_rate)
        .def_property_readonly("device_frequency", &radio_settings::device_frequency)
        .def_property_readonly("span", &radio_settings::span);
    bind_struct<physical_state>(module,
                                "physical_state",
                                "What one channel state does to the signal, by keyword.");
    bind_struct<emulator_settings>(
        module,
        "emulator_settings",
        "The radio path between two emulated nodes, by keyword. Print one to see the "
        "defaults.");
}

} // namespace gr::rendezvous
