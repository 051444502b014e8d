// SPDX-License-Identifier: GPL-3.0-or-later
#include "agreement/air_agreement.h"
#include "bindings.h"
#include "network/jam_schedule.h"
#include "network/own_sets.h"
#include "network/topology.h"
#include "slots/settings_fields.h"

#include <charconv>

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
        } else if (std::is_integral_v<Value> && py::isinstance<py::float_>(value) &&
                   value.attr("is_integer")().cast<bool>()) {
            settings.*member =
                py::int_(py::reinterpret_borrow<py::object>(value)).cast<Value>();
        } else {
            settings.*member = value.cast<Value>();
        }
    } catch (const py::cast_error&) {
        throw setting_error(name, "cannot be " + py::repr(value).cast<std::string>());
    }
}

//! Takes the command's links:0.9 too.
void assign(emulator_settings& settings,
            trial_end emulator_settings::*member,
            const std::string& name,
            py::handle value)
{
    const std::string text = py::str(value);
    const std::string prefix = "links:";
    if (text.rfind(prefix, 0) != 0) {
        return assign<emulator_settings, trial_end>(settings, member, name, value);
    }
    settings.until = trial_end::links;
    const char* const end = text.data() + text.size();
    settings.link_share = 0.0;
    if (std::from_chars(text.data() + prefix.size(), end, settings.link_share).ptr !=
            end ||
        !(settings.link_share > 0.0 && settings.link_share <= 1.0)) {
        throw setting_error(
            name, "links:X needs a share X above 0 and at most 1, as in links:0.9");
    }
}

using shared_samples = decltype(physical_state::recording);

//! Takes the bytes of a pickle too.
void assign(physical_state& state,
            shared_samples physical_state::*member,
            const std::string& name,
            py::handle value)
{
    if (value.is_none()) {
        state.*member = nullptr;
        return;
    }
    const auto samples = sample_array::ensure(
        py::isinstance<py::bytes>(value)
            ? py::module_::import("numpy").attr("frombuffer")(value, "<c8")
            : value);
    if (!samples || samples.ndim() != 1) {
        throw setting_error(name,
                            "must be an array of complex samples; a scenario's "
                            "states can name a file");
    }
    state.*member = std::make_shared<shared_samples::element_type>(
        samples.data(), samples.data() + samples.size());
}

//! Visits every member that Python sees.
template <class Struct, class Visitor>
void for_each_attribute(Visitor visit)
{
    for_each_field(Struct(), visit);
    if constexpr (std::is_same_v<Struct, emulator_settings>) {
        visit({ "states",
                "A physical_state for each state of the model; with none, states pass or "
                "block beacons." },
              &emulator_settings::states);
        visit({ "links",
                "The network's edges, as pairs of node ids. They replace the topology's "
                "edges." },
              &emulator_settings::links);
        visit({ "jammed_channels",
                "The channels that an informed jammer blocks. If empty, they are worked "
                "out." },
              &emulator_settings::jammed_channels);
        visit({ "sets",
                "The channels that each node may use. If empty, every node has every "
                "channel." },
              &emulator_settings::sets);
        visit({ "capture",
                "The chances that a listener hears one of 2, 3 and more beacons that "
                "collide." },
              &emulator_settings::capture);
    } else if constexpr (std::is_same_v<Struct, physical_state>) {
        visit({ "taps",
                "The complex gains of up to 64 paths, a sample apart; each fades by "
                "itself." },
              &physical_state::taps);
        visit({ "recording", "The interferer's samples, at the nodes' sample rate." },
              &physical_state::recording);
    }
}

template <class Struct>
Struct updated(Struct settings, const py::kwargs& changes)
{
    for (const auto& change : changes) {
        const auto key = change.first.cast<std::string>();
        bool known = false;
        for_each_attribute<Struct>([&](const setting_info& info, auto member) {
            if (key == info.name) {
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

template <class Struct, class Value>
py::object attribute(const Struct& settings, Value Struct::*member)
{
    if constexpr (std::is_enum_v<Value>) {
        return py::str(name_of(settings.*member));
    } else if constexpr (std::is_same_v<Value, shared_samples>) {
        return settings.*member ? py::object(to_array(*(settings.*member))) : py::none();
    } else {
        return py::cast(Value(settings.*member));
    }
}

template <class Struct>
py::tuple save_struct(const Struct& settings)
{
    py::list pairs;
    for_each_attribute<Struct>([&](const setting_info& info, auto member) {
        const py::object value = attribute(settings, member);
        pairs.append(py::make_tuple(info.name,
                                    py::isinstance<py::array>(value)
                                        ? value.attr("astype")("<c8").attr("tobytes")()
                                        : value));
    });
    return pairs;
}

//! An immutable class, made from keywords, in which enumerators are strings.
template <class Struct>
py::class_<Struct>
bind_struct(py::module_& module, const char* class_name, const char* doc)
{
    std::string text = std::string(doc) + "\n";
    py::dict declared;
    for_each_attribute<Struct>([&](const setting_info& info, auto member) {
        const py::object usual = attribute(Struct(), member);
        const auto [low, high] = info.range;
        const py::str range = py::str(" From {:,.12g} to {:,.12g}.").format(low, high);
        text +=
            py::str("\n{}={!r}\n    {}{}")
                .format(info.name, usual, info.help, std::isinf(low) ? py::str() : range)
                .template cast<std::string>();
        py::list choices;
        using value = std::decay_t<decltype(Struct().*member)>;
        if constexpr (std::is_enum_v<value>) {
            choices = py::cast(names(value()));
        }
        declared[info.name] = py::make_tuple(usual, info.help, low, high, choices);
    });
    module.attr("_declared")[class_name] = declared;
    py::class_<Struct> bound(module, class_name, text.c_str());
    bind_as_value(bound, save_struct<Struct>, [](const py::tuple& state) {
        return updated(Struct(), py::dict(state));
    });
    bound.def(
        py::init([](const py::kwargs& values) { return updated(Struct(), values); }));
    bound.def("replace", &updated<Struct>, "A copy with the given settings changed.");
    for_each_attribute<Struct>([&](const setting_info& info, auto member) {
        bound.def_property_readonly(
            info.name,
            [member](const Struct& settings) { return attribute(settings, member); },
            info.help);
    });
    bound.def("__repr__", [class_name](const py::object& self) {
        py::list parts;
        for_each_attribute<Struct>([&](const setting_info& info, auto /*member*/) {
            parts.append(py::str("{}={!r}").format(info.name, self.attr(info.name)));
        });
        return py::str("{}({})").format(class_name, py::str(", ").attr("join")(parts));
    });
    return bound;
}

} // namespace

void bind_settings(py::module_& module)
{
    module.attr("_declared") = py::dict();
    module.def("_has_network", &has_network);
    module.def("_on_own_set", &on_own_set);
    module.def("_with_links", &with_links);
    module.def("_slots_between_trials",
               &air_agreement::slots_between_trials,
               py::arg("lead_slots"));
    bind_struct<node_settings>(
        module,
        "node_settings",
        "Everything about a node except its policy. The keywords and their defaults:")
        .def_property_readonly(
            "slot_efficiency",
            &node_settings::slot_efficiency,
            "The chance that two aligned nodes do not send over each other.")
        .def_property_readonly("slot_samples",
                               &node_settings::slot_samples,
                               "The length of a slot, in samples.")
        .def_property_readonly("max_data_samples",
                               &node_settings::max_data_samples,
                               "The longest burst that data_in takes.")
        .def_property_readonly(
            "link_timeout_slots",
            &node_settings::link_timeout_slots,
            "The silence after which a held link is lost; 0 for never.");
    bind_struct<radio_settings>(
        module,
        "radio_settings",
        "A radio's channels and how it hops. The keywords and their defaults:")
        .def_property_readonly("device_rate",
                               &radio_settings::device_rate,
                               "The sample rate to set the device to.")
        .def_property_readonly("device_frequency",
                               &radio_settings::device_frequency,
                               "The frequency to set the device to.")
        .def_property_readonly(
            "span", &radio_settings::span, "The band that the device must pass, in Hz.");
    bind_struct<physical_state>(
        module,
        "physical_state",
        "What one channel state does to the signal. The keywords and their defaults:");
    bind_struct<emulator_settings>(
        module,
        "emulator_settings",
        "The radio path, the network and any jammer. The keywords and their defaults:");
}

} // namespace gr::rendezvous
