// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/ttr_estimate.h"
#include "bindings.h"

#include <gnuradio/rendezvous/bounds.h>
#include <gnuradio/rendezvous/ttr_distribution.h>

namespace gr::rendezvous {
namespace {

using namespace pybind11::literals;

using numbers = py::array_t<double, py::array::c_style | py::array::forcecast>;

//! An array of the same shape, or a number for a number.
template <class Function>
py::object for_each_of(const numbers& values, Function function)
{
    numbers results(values.request().shape);
    const double* const in = values.data();
    double* const out = results.mutable_data();
    const py::ssize_t count = values.size();
    {
        const py::gil_scoped_release released;
        std::transform(in, in + count, out, function);
    }
    return values.ndim() == 0 ? py::object(py::float_(*out)) : py::object(results);
}

py::object survivals(const ttr_distribution& ttr, const numbers& slots)
{
    return for_each_of(slots, [&](double t) {
        if (!(t >= 0.0)) {
            throw setting_error("slots", "must be at least 0");
        }
        return t < 1e19 ? ttr.survival(static_cast<std::uint64_t>(t)) : ttr.never_meet();
    });
}

py::object quantiles(const ttr_distribution& ttr, const numbers& shares)
{
    return for_each_of(shares, [&](double q) { return ttr.quantile(q); });
}

void bind_distribution(py::module_& module)
{
    py::class_<ttr_distribution>(
        module, "ttr_distribution", "The analytic distribution of TTR, in slots from 1.")
        .def(py::init([](const channel_model& model,
                         const policy& hopping,
                         double slot_efficiency,
                         const std::optional<policy>& peer_policy) {
                 const py::gil_scoped_release released;
                 return ttr_distribution(model, hopping, slot_efficiency, peer_policy);
             }),
             "model"_a,
             "policy"_a,
             "slot_efficiency"_a = 1.0,
             "peer_policy"_a = py::none())
        .def("mean",
             &ttr_distribution::mean,
             without_gil(),
             "The ETTR, in slots. It may be inf.")
        .def("exact", &ttr_distribution::exact, "False if the results are estimates.")
        .def("standard_error",
             &ttr_distribution::standard_error,
             "The standard error of mean(); 0 if the mean is exact.")
        .def("variance",
             &ttr_distribution::variance,
             without_gil(),
             "The variance of the TTR, in slots squared.")
        .def("survival",
             &survivals,
             "slots"_a,
             "P(TTR > slots). `slots` is a number or an array.")
        .def("quantile",
             &quantiles,
             "q"_a,
             "The fewest slots within which the nodes meet with probability `q`, which "
             "is a number or an array.")
        .def("_offsets_tried",
             [](const ttr_distribution& self) {
                 const ttr_estimate* estimate = distribution_base::of(self).estimate();
                 return estimate != nullptr ? estimate->offsets_tried : 1.0;
             })
        .def("__repr__",
             [](const py::object& self) {
                 return py::str("<ttr_distribution: ETTR {}>")
                     .format(in_words("formats", "describe_ettr", self));
             })
        .def("never_meet", &ttr_distribution::never_meet, "P(the nodes never meet).");
}

void bind_bounds(py::module_& module)
{
    py::class_<ettr_bounds>(
        module, "ettr_bounds", "What can be proved about a model; None where it cannot.")
        .def_readonly("lower",
                      &ettr_bounds::lower,
                      "No blind policy has a smaller ETTR. This is the tightest of the "
                      "bounds that hold.")
        .def_readonly("majorization_lower",
                      &ettr_bounds::majorization_lower,
                      "E[N / sum of r]: a lower bound for slow, exchangeable states.")
        .def_readonly("majorization_upper",
                      &ettr_bounds::majorization_upper,
                      "N E[1 / r]: an upper bound for exchangeable states.")
        .def_readonly(
            "single_ratio",
            &ettr_bounds::single_ratio,
            "M = E[r] E[1 / r]. Single selection is within this factor of the optimum.")
        .def_readonly("better_ratio",
                      &ettr_bounds::better_ratio,
                      "min(M, N). The better of single and uniform selection is within "
                      "this factor of the optimum.")
        .def_readonly("near_equal_asymptote",
                      &ettr_bounds::near_equal_asymptote,
                      "1 / r(0): what the optimum approaches as r(0) nears r(1), for "
                      "equal, independent, two-state slow channels.")
        .def_readonly("rare_meeting_asymptote",
                      &ettr_bounds::rare_meeting_asymptote,
                      "(1 - rho)^N / r(0): what the optimum approaches as r(0) nears 0, "
                      "for equal, independent, two-state slow channels.")
        .def_readonly("uniform_limit",
                      &ettr_bounds::uniform_limit,
                      "N / E[r]. The ratio of uniform selection's ETTR to this value "
                      "tends to 1 as N grows.")
        .def("__repr__", [](const ettr_bounds& self) {
            return py::str("<ettr_bounds: no ETTR is below {:.6g}>").format(self.lower);
        });
    module.def("bounds",
               &bounds,
               "model"_a,
               "slot_efficiency"_a = 1.0,
               without_gil(),
               "The bounds that hold for every blind policy on this model.");
    module.def("ettr_limits",
               &ettr_limits,
               "model"_a,
               "policy"_a,
               "slot_efficiency"_a = 1.0,
               "peer_policy"_a = py::none(),
               without_gil(),
               "Proved (lower, upper) limits on one policy's ETTR.");
    module.def("p_to_u", &p_to_u, "p"_a, "u[i] = p[i]^2 / sum of p^2.");
    module.def("u_to_p", &u_to_p, "u"_a, "The inverse of p_to_u.");
    module.def("schur_f",
               &schur_f,
               "model"_a,
               "u"_a,
               without_gil(),
               "f(u) = E[1 / sum of r(X[i]) u[i]].");
    module.def("schur_g", &schur_g, "u"_a, "g(u) = (sum of sqrt(u))^2.");
}

} // namespace

void bind_analysis(py::module_& module)
{
    bind_distribution(module);
    bind_bounds(module);
}

} // namespace gr::rendezvous
