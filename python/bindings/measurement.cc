// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "experiment/discovery.h"
#include "experiment/log_curves.h"

#include <gnuradio/rendezvous/simulation.h>

namespace gr::rendezvous {
namespace {

using namespace pybind11::literals;

//! The members that pybind11 converts by itself.
template <class Summary>
auto plain_members(Summary& s)
{
    return std::tie(s.trials,
                    s.censored,
                    s.max_slots,
                    s.faulty,
                    s.mean_ttr,
                    s.ci95,
                    s.met_ci95,
                    s.ettr,
                    s.ettr_standard_error,
                    s.restricted_ettr,
                    s.slot_efficiency,
                    s.linked,
                    s.mean_link_time,
                    s.p_value,
                    s.reason,
                    s.settings,
                    s.cut_last_line,
                    s.slot_seconds,
                    s.air_seconds,
                    s.abandoned,
                    s.r_factor,
                    s.r_factor_ci95);
}

template <class... Members>
void assign_all(std::tuple<Members&...> members, const py::handle& values)
{
    members = values.cast<std::tuple<Members...>>();
}

py::tuple save_summary(const summary& s)
{
    py::list faults;
    for (const auto& [kind, count] : s.faults) {
        faults.append(py::make_tuple(name_of(kind), count));
    }
    py::list probes;
    for (const probe_count& count : s.probes) {
        probes.append(py::make_tuple(count.sent, count.heard));
    }
    py::list curve;
    for (const auto& [first, trials, mean] : s.learning_curve) {
        curve.append(py::make_tuple(first, trials, mean));
    }
    return py::make_tuple(plain_members(s),
                          name_of(s.prediction),
                          name_of(s.verdict),
                          faults,
                          probes,
                          py::bytes(s.log),
                          curve,
                          s.ci95_reason,
                          std::tie(s.max_ttr, s.q50, s.q90, s.q99),
                          std::tie(s.trials_asked, s.complete),
                          s.mean_snr_db,
                          s.duty_cycle);
}

summary restore_summary(const py::tuple& state)
{
    summary s;
    assign_all(plain_members(s), state[0]);
    s.prediction = from_name<prediction>("prediction", state[1].cast<std::string>());
    s.verdict = from_name<verdict>("verdict", state[2].cast<std::string>());
    for (const auto& [name, count] :
         state[3].cast<std::vector<std::pair<std::string, std::uint64_t>>>()) {
        s.faults[from_name<fault>("faults", name)] = count;
    }
    for (const auto& [sent, heard] :
         state[4].cast<std::vector<std::array<std::uint64_t, 2>>>()) {
        s.probes.push_back({ sent, heard });
    }
    s.log = state[5].cast<std::string>();
    for (const auto& [first, trials, mean] :
         state[6].cast<std::vector<std::tuple<std::uint64_t, std::uint64_t, double>>>()) {
        s.learning_curve.push_back({ first, trials, mean });
    }
    s.ci95_reason = state.size() > 7 ? state[7].cast<std::string>() : "";
    if (state.size() > 8) {
        assign_all(std::tie(s.max_ttr, s.q50, s.q90, s.q99), state[8]);
    }
    if (state.size() > 9) {
        assign_all(std::tie(s.trials_asked, s.complete), state[9]);
        s.mean_snr_db = state[10].cast<std::optional<double>>();
        s.duty_cycle = state[11].cast<std::vector<double>>();
    }
    return s;
}

py::list learning_curve_of(const summary& s)
{
    py::list points;
    for (const auto& [first, trials, mean] : s.learning_curve) {
        points.append(
            py::dict("first_trial"_a = first, "trials"_a = trials, "mean_ttr"_a = mean));
    }
    return points;
}

void bind_summary_counts(py::class_<summary>& bound)
{
    bound
        .def_property_readonly(
            "log",
            [](const summary& s) { return file_name(s.log); },
            "The path of the log.")
        .def_readonly("abandoned",
                      &summary::abandoned,
                      "Trials that a restart or a live change cut short. They are not "
                      "counted in `trials`.")
        .def_readonly("trials",
                      &summary::trials,
                      "The number of trials, including censored and faulty ones.")
        .def_readonly("trials_asked",
                      &summary::trials_asked,
                      "The trials that the whole run was to have; None if it was to run "
                      "until stopped.")
        .def_readonly("mean_snr_db",
                      &summary::mean_snr_db,
                      "On radios, the mean of the meetings' SNRs in dB.")
        .def_readonly("duty_cycle",
                      &summary::duty_cycle,
                      "For each node, the share of its slots in which it is not idle; "
                      "empty if not known.")
        .def_readonly("complete",
                      &summary::complete,
                      "False if the run ended before it had `trials_asked` trials, or "
                      "has not ended yet.")
        .def_readonly("censored",
                      &summary::censored,
                      "Trials that were cut off at `max_slots` with no meeting.")
        .def_readonly("faulty",
                      &summary::faulty,
                      "Trials that a radio's fault touched. They count only in `trials`.")
        .def_property_readonly(
            "faults",
            [](const summary& s) {
                py::dict counts;
                for (const auto& [kind, count] : s.faults) {
                    counts[name_of(kind)] = count;
                }
                return counts;
            },
            "The count of each kind of fault, by name.")
        .def_property_readonly(
            "probes",
            [](const summary& s) {
                py::list counts;
                for (const probe_count& count : s.probes) {
                    counts.append(
                        py::dict("sent"_a = count.sent, "heard"_a = count.heard));
                }
                return counts;
            },
            "For each channel, the probes 'sent' and 'heard'. Empty unless the trials "
            "were timed over the air.")
        .def_property_readonly("learning_curve",
                               &learning_curve_of,
                               "If a node learns: 'first_trial', 'trials' and 'mean_ttr' "
                               "for each stretch of trials.");
}

void bind_summary_times(py::class_<summary>& bound)
{
    bound
        .def_readonly("max_slots",
                      &summary::max_slots,
                      "The number of slots after which a trial is cut off.")
        .def_readonly("mean_ttr",
                      &summary::mean_ttr,
                      "The mean of min(TTR, max_slots). It is a lower bound on the mean "
                      "TTR if any trial is censored.")
        .def_readonly(
            "max_ttr", &summary::max_ttr, "The longest TTR of a trial that met.")
        .def_readonly(
            "q50",
            &summary::q50,
            "The TTR within which 50% of the trials met; None if past the cut-off.")
        .def_readonly(
            "q90",
            &summary::q90,
            "The TTR within which 90% of the trials met; None if past the cut-off.")
        .def_readonly(
            "q99",
            &summary::q99,
            "The TTR within which 99% of the trials met; None if past the cut-off.")
        .def_readonly(
            "met_ci95",
            &summary::met_ci95,
            "An exact 95% interval for the chance that a trial meets within `max_slots`.")
        .def_readonly("ci95",
                      &summary::ci95,
                      "A 95% interval for `mean_ttr`; None if there is no prediction.")
        .def_readonly(
            "ci95_reason", &summary::ci95_reason, "Why there is a mean but no `ci95`.");
}

void bind_summary_verdict(py::class_<summary>& bound)
{
    bound
        .def_property_readonly(
            "prediction",
            [](const summary& s) { return name_of(s.prediction); },
            "Where the prediction comes from: 'formula', 'simulation' or 'none'.")
        .def_readonly("ettr_standard_error",
                      &summary::ettr_standard_error,
                      "The standard error of `ettr`; 0 for a formula.")
        .def_readonly("ettr",
                      &summary::ettr,
                      "The predicted mean TTR; None if there is no prediction.")
        .def_readonly(
            "restricted_ettr",
            &summary::restricted_ettr,
            "The predicted mean of min(TTR, max_slots), which `mean_ttr` estimates.")
        .def_readonly("slot_efficiency",
                      &summary::slot_efficiency,
                      "The slot efficiency, by which the prediction multiplies r.")
        .def_readonly(
            "slot_seconds", &summary::slot_seconds, "The length of a slot, in seconds.")
        .def_readonly("air_seconds",
                      &summary::air_seconds,
                      "On radios, the device's time from the start of the first trial to "
                      "the end of the last.")
        .def_readonly("linked", &summary::linked, "Trials that ended in a two-way link.")
        .def_readonly("mean_link_time",
                      &summary::mean_link_time,
                      "The mean time to a link over those trials, in slots.")
        .def_property_readonly(
            "verdict",
            [](const summary& s) { return name_of(s.verdict); },
            "'agrees', 'disagrees' or 'inconclusive'.")
        .def_readonly("r_factor",
                      &summary::r_factor,
                      "The factor on every r that best explains the trials; None unless "
                      "the prediction is a formula.")
        .def_readonly(
            "r_factor_ci95", &summary::r_factor_ci95, "The 95% interval of `r_factor`.")
        .def_readonly(
            "p_value", &summary::p_value, "The p-value of the test behind the verdict.")
        .def_readonly(
            "reason", &summary::reason, "One sentence that explains the verdict.")
        .def_property_readonly(
            "settings",
            [](const summary& s) {
                return py::module_::import("json").attr("loads")(
                    s.settings.empty() ? "{}" : s.settings);
            },
            "The log's settings line, as a dictionary.")
        .def_readonly(
            "cut_last_line",
            &summary::cut_last_line,
            "Whether the log ended in the middle of a line. That line is left out.");
}

void bind_summary(py::module_& module)
{
    module.attr("verdict_level") = verdict_level;
    py::class_<summary> bound(
        module,
        "summary",
        "Measured trials compared with their prediction. Print one to see it.");
    bind_as_value(bound, save_summary, restore_summary);
    bound
        .def("__str__",
             [](const py::object& self) {
                 return in_words("summaries", "describe", self);
             })
        .def("__repr__", [](const py::object& self) {
            return in_words("summaries", "in_brief", self);
        });
    bind_summary_counts(bound);
    bind_summary_times(bound);
    bind_summary_verdict(bound);
    module.def(
        "summarize_log",
        [](const std::filesystem::path& path,
           const std::optional<channel_model>& model,
           const std::filesystem::path& peer_path) {
            return summarize_log(path, model, peer_path);
        },
        "path"_a,
        "model"_a = py::none(),
        "peer_path"_a = "",
        without_gil(),
        "One summary per segment of a log, compared with its own model or the one "
        "given.");
}

void bind_simulation(py::module_& module)
{
    module.def(
        "estimate_ttr",
        [](const channel_model& model,
           const policy& hopping,
           const node_settings& settings,
           const std::optional<emulator_settings>& emulator,
           const std::optional<policy>& peer_policy) {
            return estimate_ttr(
                model, hopping, settings, or_seeded(emulator, settings), peer_policy);
        },
        "model"_a,
        "policy"_a,
        "settings"_a = node_settings(),
        "emulator"_a = py::none(),
        py::kw_only(),
        "peer_policy"_a = py::none(),
        without_gil(),
        "The ttr_distribution of any policies that do not learn, by sampling. What "
        "depends on trials too long to follow is NaN.");
    py::class_<simulation>(
        module,
        "simulation",
        "Simulates trials slot by slot, with no samples. It takes the same arguments as "
        "loopback, and gives the same kind of log and verdict.")
        .def(py::init([](const channel_model& model,
                         const policy& hopping,
                         const node_settings& settings,
                         const std::optional<emulator_settings>& emulator,
                         const std::optional<policy>& peer_policy,
                         const std::filesystem::path& log,
                         bool overwrite) {
                 const py::gil_scoped_release released;
                 return std::make_unique<simulation>(model,
                                                     hopping,
                                                     settings,
                                                     or_seeded(emulator, settings),
                                                     peer_policy,
                                                     log,
                                                     overwrite);
             }),
             "model"_a,
             "policy"_a,
             "settings"_a,
             "emulator"_a = py::none(),
             py::kw_only(),
             "peer_policy"_a = py::none(),
             "log"_a = "",
             "overwrite"_a = false)
        .def(py::init([](const experiment& checked,
                         const std::filesystem::path& log,
                         bool overwrite) {
                 return std::make_unique<simulation>(checked, log, overwrite);
             }),
             "experiment"_a,
             py::kw_only(),
             "log"_a = "",
             "overwrite"_a = false)
        .def("run",
             &simulation::run,
             "threads"_a = 0,
             without_gil(),
             "Runs the trials; 0 threads uses every core.")
        .def("stop",
             &simulation::stop,
             without_gil(),
             "Ends run() early. Call it from another thread.")
        .def(
            "path",
            [](const simulation& self) { return file_name(self.path()); },
            "The path of the log.")
        .def("trials", &simulation::trials, "Trials written so far.")
        .def("summary",
             &simulation::summary,
             without_gil(),
             "The summary of the trials so far.");
}

py::dict curves_of(const log_segment& segment)
{
    const segment_curves c = [&] {
        const py::gil_scoped_release released;
        return segment.curves();
    }();
    return py::dict("slots"_a = c.slots,
                    "measured"_a = c.measured,
                    "predicted"_a = c.predicted,
                    "low"_a = c.low,
                    "high"_a = c.high,
                    "trials"_a = c.trials,
                    "running_mean"_a = c.running_mean,
                    "meetings"_a = c.meetings,
                    "links_found"_a = c.links_found,
                    "expected_share"_a = c.expected_share);
}

void bind_segments(py::module_& module)
{
    module.attr("_fault_names") = names(fault());
    py::class_<log_segment>(module, "_segment")
        .def_readonly("summary", &log_segment::summary)
        .def_readonly("snr_db", &log_segment::snr_db)
        .def_readonly("links", &log_segment::links)
        .def_readonly("has_too_many_links", &log_segment::has_too_many_links)
        .def("link_slots",
             [](const log_segment& segment) {
                 return py::array_t<std::uint64_t>(
                     { segment.rows.size() / trial_columns, segment.links.size() },
                     segment.link_slots.data());
             })
        .def("curves", &curves_of)
        .def("rows", [](const log_segment& segment) {
            return py::array_t<std::int64_t>(
                { segment.rows.size() / trial_columns, trial_columns },
                segment.rows.data());
        });
    module.def("_read_logs", &read_logs, "paths"_a, "with_rows"_a, without_gil());
    module.def("_read_point", &read_point, without_gil());
    module.attr("_link_column_limits") =
        py::make_tuple(most_link_columns, most_link_cells);
}

void bind_discovery(py::module_& module)
{
    py::class_<first_hearing>(module, "_hearing")
        .def_readonly("listener", &first_hearing::listener)
        .def_readonly("slot", &first_hearing::slot)
        .def_readonly("sender", &first_hearing::sender)
        .def_readonly("senders_slot", &first_hearing::senders_slot)
        .def_readonly("channel", &first_hearing::channel)
        .def_readonly("snr_db", &first_hearing::snr_db);
    py::class_<discovery>(module, "_discovery")
        .def_readonly("settings", &discovery::settings)
        .def_readonly("listened", &discovery::listened)
        .def_readonly("hearings", &discovery::hearings)
        .def_readonly("cut_logs", &discovery::cut_logs)
        .def_readonly("slot_seconds", &discovery::slot_seconds)
        .def_readonly("are_in_step", &discovery::are_in_step)
        .def_readonly("links", &discovery::links)
        .def_readonly("predicted", &discovery::predicted)
        .def_readonly("reason", &discovery::reason)
        .def_readonly("simulated", &discovery::simulated)
        .def_readonly("simulated_slots", &discovery::simulated_slots);
    module.def("_read_discovery", &read_discovery, without_gil());
}

} // namespace

void bind_measurement(py::module_& module)
{
    bind_summary(module);
    bind_simulation(module);
    bind_segments(module);
    bind_discovery(module);
}

} // namespace gr::rendezvous
