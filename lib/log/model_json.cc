// SPDX-License-Identifier: GPL-3.0-or-later
#include "log/model_json.h"

#include "model/model_data.h"

namespace gr::rendezvous {
namespace {

using list = std::vector<double>;

constexpr std::string_view state_digits = "0123456789abcdef";
static_assert(state_digits.size() == max_states);

//! One entry stands for all channels if they are equal.
template <class T>
std::vector<T> shortened(const std::vector<T>& each)
{
    return std::equal(each.begin() + 1, each.end(), each.begin())
               ? std::vector<T>{ each.front() }
               : each;
}

// A digit per state keeps the largest table within a log line.
std::string table_text(const model_data& data)
{
    std::string text;
    for (const std::uint8_t state : data.table) {
        text += state_digits[state];
    }
    return text;
}

state_table parse_table(const json& object, std::int64_t channels)
{
    const std::size_t width = checked_channels("channels", channels);
    const auto text = field<std::string>(object, "states");
    state_table rows((text.size() + width - 1) / width);
    for (std::size_t k = 0; k < text.size(); k++) {
        rows[k / width].push_back(static_cast<int>(state_digits.find(text[k])));
    }
    return rows;
}

channel_model parse_states(const json& object)
{
    const auto kind = field<dynamics>(object, "model");
    const auto channels = field<std::int64_t>(object, "channels");
    const auto r = field<list>(object, "r");
    if (kind == dynamics::trace) {
        return channel_model::trace(parse_table(object, channels), r);
    }
    if (kind == dynamics::markov) {
        return has(object, "rho")
                   ? channel_model::markov(channels,
                                           field<list>(object, "rho"),
                                           field<list>(object, "omega"),
                                           r)
                   : channel_model::markov_chains(
                         channels, field<std::vector<matrix>>(object, "transitions"), r);
    }
    if (has(object, "rho")) {
        return channel_model::slow(channels, field<list>(object, "rho"), r)
            .with_dynamics(kind);
    }
    if (has(object, "states")) {
        return channel_model::joint(
            kind, parse_table(object, channels), field<list>(object, "probs"), r);
    }
    if (has(object, "mixture")) {
        const auto components = field<std::vector<matrix>>(object, "mixture");
        check_components(components.size());
        std::vector<channel_model> models;
        models.reserve(components.size());
        for (const matrix& probs : components) {
            models.push_back(channel_model::independent(kind, channels, probs, r));
        }
        return channel_model::mixture(models, field<list>(object, "weights"));
    }
    return channel_model::independent(
        kind, channels, field<matrix>(object, "state_probs"), r);
}

channel_model parse_nodes(const json& object)
{
    const auto nodes = field<std::vector<json>>(object, "nodes");
    if (nodes.size() != 2) {
        reject("nodes", "must list two models");
    }
    return channel_model::paired(parse_states(nodes[0]),
                                 parse_states(nodes[1]),
                                 field<double>(object, "correlation"));
}

} // namespace

json model_to_json(const channel_model& model)
{
    const model_data& data = data_of(model);
    json object{ { "model", name_of(data.kind) },
                 { "channels", model.channels() },
                 { "r", data.r } };
    if (data.r_trials > 0) {
        object["r_trials"] = data.r_trials;
    }
    if (!data.rho_trials.empty()) {
        object["rho_trials"] = shortened(data.rho_trials);
    }
    if (!data.nodes.empty()) {
        object["nodes"] = { model_to_json(data.nodes[0]), model_to_json(data.nodes[1]) };
        object["correlation"] = data.correlation;
    } else if (!data.rho.empty()) {
        object["rho"] = data.rho;
        if (!data.omega.empty()) {
            object["omega"] = data.omega;
        }
    } else if (!data.transitions.empty()) {
        object["transitions"] = shortened(data.transitions);
    } else if (!data.components.empty()) {
        object["weights"] = data.weights;
        for (const matrix& component : data.components) {
            object["mixture"].push_back(shortened(component));
        }
    } else if (!data.table.empty()) {
        object["states"] = table_text(data);
        if (!data.row_probs.empty()) {
            object["probs"] = data.row_probs;
        }
    } else {
        object["state_probs"] = shortened(data.marginals);
    }
    return object;
}

channel_model model_from_json(const json& object)
{
    channel_model model =
        has(object, "nodes") ? parse_nodes(object) : parse_states(object);
    if (has(object, "rho_trials")) {
        model = model.with_measured_rho(field<list>(object, "rho_trials"));
    }
    return has(object, "r_trials")
               ? model.with_measured_r(model.r(), field<std::int64_t>(object, "r_trials"))
               : model;
}

std::string channel_model::to_json() const { return model_to_json(*this).dump(); }

channel_model channel_model::from_json(const std::string& text)
{
    return model_from_json(parse_object(text));
}

} // namespace gr::rendezvous
