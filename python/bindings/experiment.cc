// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "experiment/planning.h"

namespace gr::rendezvous {

using namespace pybind11::literals;

emulator_settings or_seeded(const std::optional<emulator_settings>& given,
                            const node_settings& settings)
{
    emulator_settings seeded;
    seeded.seed = settings.seed;
    return given.value_or(seeded);
}

namespace {

void bind_experiment_class(py::module_& module)
{
    py::class_<experiment>(
        module,
        "experiment",
        "Checks a model, policies and settings together. It chooses trials, max_slots "
        "and lead_slots if they have their default values. With no settings, the levels "
        "'exact' and 'simulate' are full duplex; a node_settings() is half duplex.")
        .def(py::init([](const channel_model& model,
                         const policy& hopping,
                         const std::optional<node_settings>& settings,
                         const std::optional<emulator_settings>& emulator,
                         const std::string& at,
                         const std::optional<policy>& peer_policy,
                         double precision,
                         bool keep_max_slots,
                         bool keep_lead_slots,
                         bool keep_mini_slots) {
                 const py::gil_scoped_release released;
                 return experiment(
                     model,
                     hopping,
                     settings,
                     or_seeded(emulator, settings.value_or(node_settings())),
                     from_name<level>("level", at),
                     { peer_policy,
                       precision,
                       keep_max_slots,
                       keep_lead_slots,
                       keep_mini_slots });
             }),
             "model"_a,
             "policy"_a,
             "settings"_a = py::none(),
             "emulator"_a = py::none(),
             "level"_a = "exact",
             py::kw_only(),
             "peer_policy"_a = py::none(),
             "precision"_a = 0.0,
             "keep_max_slots"_a = false,
             "keep_lead_slots"_a = false,
             "keep_mini_slots"_a = false)
        .def("__repr__",
             [](const experiment& self) {
                 const node_settings& node = self.settings();
                 return py::str("<experiment: {} duplex, {:,} trials, max_slots {:,}>")
                     .format(name_of(node.duplex), node.trials, node.max_slots);
             })
        .def_property_readonly(
            "settings",
            &experiment::settings,
            "The node_settings, with the values that the experiment chose.")
        .def_property_readonly(
            "emulator",
            &experiment::emulator,
            "The emulator_settings, with an informed jammer's channels filled in.")
        .def_property_readonly("warnings",
                               &experiment::warnings,
                               "Reasons why the result may not be what was meant.")
        .def(
            "method",
            [](const experiment& self) { return name_of(self.method()); },
            without_gil(),
            "How the prediction is made: 'formula', 'simulation' for an estimate, or "
            "'none'.")
        .def("reason", &experiment::reason, without_gil(), "Why the method is 'none'.")
        .def("predict",
             &experiment::predict,
             without_gil(),
             "The ttr_distribution that the trials are compared with.")
        .def("duty_cycle",
             &experiment::duty_cycle,
             without_gil(),
             "By node, the share of its slots in which it is not idle; empty if not "
             "known.")
        .def("r_factor_width",
             &experiment::r_factor_width,
             without_gil(),
             "The width that the 95% interval of r_factor will have if the model is "
             "right; None unless there is a formula.");
}

} // namespace

void bind_experiment(py::module_& module)
{
    bind_experiment_class(module);
    module.def("_rough_distribution", &rough_distribution, without_gil());
    module.def("_pair_distribution", &pair_distribution, without_gil());
    module.def("_default_duplex", [](const std::string& at, bool is_protocol) {
        return name_of(default_duplex(from_name<level>("level", at), is_protocol));
    });
    module.def("_radio_lead_slots", &radio_lead_slots);
    module.def("_nearest_pair", &nearest_pair);
    module.def("_refused_combinations", &refused_combinations);
    module.def(
        "_informed_jam",
        [](const channel_model& model,
           const policy& hopping,
           const node_settings& settings,
           const emulator_settings& emulator,
           const policy& peer_policy,
           const std::string& at) {
            return informed_choice(model,
                                   hopping,
                                   settings,
                                   emulator,
                                   peer_policy,
                                   from_name<level>("level", at));
        },
        without_gil());
}

} // namespace gr::rendezvous
