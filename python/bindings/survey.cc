// SPDX-License-Identifier: GPL-3.0-or-later
// The parsers and the statistics of a survey. None of it is public.
#include "bindings.h"
#include "survey/band_fit.h"
#include "survey/noise_floor.h"
#include "survey/sweep_reader.h"
#include "survey/table_reader.h"

namespace gr::rendezvous {
namespace {

using namespace pybind11::literals;

void bind_spool(py::module_& module)
{
    using level_array = py::array_t<double, py::array::c_style | py::array::forcecast>;
    module.attr("_silence_db") = silence_db;
    py::class_<power_spool>(module, "_power_spool")
        .def(py::init<std::size_t>(), "channels"_a)
        .def_property_readonly("channels", &power_spool::channels)
        .def_property_readonly("steps", &power_spool::steps)
        .def(
            "add",
            [](power_spool& spool, const level_array& levels) {
                std::vector<level_code> codes(levels.size());
                std::transform(
                    levels.data(), levels.data() + levels.size(), codes.begin(), code_of);
                spool.add(codes.data(), codes.size() / spool.channels());
            },
            "levels"_a)
        .def(
            "read",
            [](const power_spool& spool, std::uint64_t first, std::uint64_t end) {
                const auto codes = spool.read(first, std::min(end, spool.steps()));
                std::vector<double> levels(codes.size());
                std::transform(codes.begin(), codes.end(), levels.begin(), level_of);
                return to_array(levels).attr("reshape")(-1, spool.channels());
            },
            "first"_a,
            "end"_a)
        .def("fill", &power_spool::fill, "channel"_a, "db"_a)
        .def("unfill", &power_spool::unfill, "channel"_a)
        .def("transposed", &power_spool::transposed)
        .def("keep_only", &power_spool::keep_only, "lowest_db"_a, "highest_db"_a);
}

void bind_readers(py::module_& module)
{
    module.def(
        "_split_comment",
        [](std::string_view text) {
            const text_line line(text);
            return std::pair{ std::string(line.text), std::string(line.comment) };
        },
        "line"_a);
    module.def(
        "_split_cells",
        [](std::string_view text, char delimiter) {
            cell_list cells;
            split_cells(text, delimiter, cells);
            return cells;
        },
        "text"_a,
        "delimiter"_a);
    module.def("_parse_decibels", &parse_decibels, "cell"_a);
    py::class_<row_reader>(module, "_row_reader")
        .def("push", &row_reader::push, "text"_a)
        .def("finish", &row_reader::finish)
        .def_property_readonly("cut_last_line", &row_reader::cut_last_line)
        .def_property_readonly("missing_cells", &row_reader::missing_cells)
        .def_property_readonly(
            "step_seconds",
            [](const row_reader& reader) { return reader.clock().step_seconds(); })
        .def_property_readonly("time_jumps", [](const row_reader& reader) {
            return reader.clock().jumps();
        });
    py::class_<sweep_reader, row_reader>(module, "_sweep_reader")
        .def("ranges",
             [](const sweep_reader& reader) {
                 py::list ranges;
                 for (const auto& [low, step, bins] : reader.ranges()) {
                     ranges.append(py::make_tuple(low, step, bins));
                 }
                 return ranges;
             })
        .def("channels", &sweep_reader::channels, "edges"_a);
    py::class_<csv_sweep_reader, sweep_reader>(module, "_csv_sweep_reader")
        .def(py::init<char, std::uint64_t>(), "delimiter"_a, "first_line"_a)
        .def_property_readonly("cropped", &csv_sweep_reader::cropped);
    py::class_<spectrum_reader, sweep_reader>(module, "_spectrum_reader")
        .def(py::init<char, std::uint64_t>(), "delimiter"_a, "first_line"_a);
    py::class_<table_reader, row_reader>(module, "_table_reader")
        .def(py::init([](char delimiter,
                         std::uint64_t first_line,
                         std::size_t width,
                         const std::vector<std::size_t>& levels,
                         std::optional<std::size_t> key,
                         const std::vector<std::size_t>& clocks,
                         const std::vector<std::pair<std::size_t, double>>& times) {
                 return std::make_unique<table_reader>(
                     delimiter,
                     first_line,
                     table_layout{ width, levels, key, clocks, times });
             }),
             "delimiter"_a,
             "first_line"_a,
             "width"_a,
             "levels"_a,
             "key"_a,
             "clocks"_a,
             "times"_a)
        .def("keys", &table_reader::keys)
        .def("channels", &table_reader::channels, "places"_a);
}

template <class Class>
auto column(Eigen::ArrayXd Class::*member)
{
    return [member](const Class& value) { return to_array(as_vector(value.*member)); };
}

const char* family_name(model_family family)
{
    return std::array{ "two-state", "pooled", "three-state", "recorded" }.at(
        static_cast<std::size_t>(family));
}

void bind_noise(py::module_& module)
{
    py::class_<noise_estimate>(module, "_noise_estimate")
        .def(py::init(&estimate_noise), "spool"_a)
        .def_readonly("floor_db", &noise_estimate::floor_db)
        .def_readonly("threshold_db", &noise_estimate::threshold_db)
        .def_readonly("lowest_db", &noise_estimate::lowest_db)
        .def_readonly("high_mark_db", &noise_estimate::high_mark_db)
        .def_readonly("highest_db", &noise_estimate::highest_db)
        .def_property_readonly("other", [](const noise_estimate& noise) -> py::object {
            constexpr std::array doubts{ "few_at_floor",   "low_readings",
                                         "raised_channel", "raised_stretch",
                                         "uneven_floor",   "near_threshold" };
            if (!noise.other) {
                return py::none();
            }
            return py::make_tuple(doubts.at(static_cast<std::size_t>(noise.other->doubt)),
                                  noise.other->threshold_db);
        });
    py::class_<occupancy>(module, "_occupancy")
        .def(py::init<const power_spool&, double, std::uint64_t, std::uint64_t>(),
             "spool"_a,
             "threshold_db"_a,
             "first"_a,
             "end"_a)
        .def_property_readonly("readings", column(&occupancy::readings))
        .def_property_readonly("level_sum", column(&occupancy::level_sum))
        .def_property_readonly("free", [](const occupancy& counts) {
            return to_array(as_vector(counts.free_share()));
        });
}

void bind_fit(py::module_& module)
{
    py::class_<band_advice>(module, "_band_advice")
        .def_property_readonly(
            "family",
            [](const band_advice& advice) { return family_name(advice.family); })
        .def_readonly("model", &band_advice::model)
        .def_readonly("best", &band_advice::best)
        .def_readonly("is_plain_optimum", &band_advice::is_plain_optimum)
        .def_readonly("ettr_ci95", &band_advice::ettr_ci95)
        .def_readonly("two_state_ettr", &band_advice::two_state_ettr)
        .def_property_readonly("trials", [](const band_advice& advice) {
            py::dict trials;
            for (const auto& [family, promised, replayed] : advice.trials) {
                trials[family_name(family)] =
                    py::dict("promised"_a = promised, "replayed"_a = replayed);
            }
            return trials;
        });
    py::class_<band_fit>(module, "_band_fit")
        .def(py::init([](const power_spool& spool,
                         double threshold_db,
                         double step_slots,
                         std::size_t copies,
                         const std::vector<double>& r,
                         double slot_efficiency,
                         double min_p,
                         bool one_is_enough) {
                 const py::gil_scoped_release others_run;
                 return fit_band(spool,
                                 { threshold_db,
                                   step_slots,
                                   copies,
                                   r,
                                   slot_efficiency,
                                   min_p,
                                   one_is_enough });
             }),
             "spool"_a,
             "threshold_db"_a,
             "step_slots"_a,
             "copies"_a,
             "r"_a,
             "slot_efficiency"_a,
             "min_p"_a,
             "one_is_enough"_a = false)
        .def_readonly("fitted_steps", &band_fit::fitted_steps)
        .def_readonly("too_slow", &band_fit::is_too_slow)
        .def_readonly("fitted", &band_fit::fitted)
        .def_readonly("held", &band_fit::held)
        .def_readonly("whole", &band_fit::whole)
        .def_property_readonly("rho",
                               [](const band_fit& fit) { return fit.two_states.rho; })
        .def_property_readonly("omega",
                               [](const band_fit& fit) { return fit.two_states.omega; })
        .def_readonly("rho_trials", &band_fit::rho_trials)
        .def_readonly("correlation_steps", &band_fit::correlation_steps)
        .def_readonly("advice", &band_fit::advice)
        .def_readonly("held_back", &band_fit::held_back);
}

} // namespace

void bind_survey(py::module_& module)
{
    bind_spool(module);
    bind_readers(module);
    bind_noise(module);
    bind_fit(module);
}

} // namespace gr::rendezvous
