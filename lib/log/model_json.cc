// SPDX-License-Identifier: GPL-3.0-or-later
#include "log/model_json.h"

#include "model/model_data.h"

namespace gr::rendezvous {

json model_to_json(const channel_model& model)
{
    const model_data& data = data_of(model);
    json object{ { "model", name_of(data.kind) },
                 { "channels", model.channels() },
                 { "r", data.r },
                 { "rho", data.rho } };
    if (!data.omega.empty()) {
        object["omega"] = data.omega;
    }
    return object;
}

channel_model model_from_json(const json& object)
{
    using list = std::vector<double>;
    const auto kind = field<dynamics>(object, "model");
    const auto channels = field<std::int64_t>(object, "channels");
    const auto r = field<list>(object, "r");
    const auto rho = field<list>(object, "rho");
    if (kind == dynamics::markov) {
        return channel_model::markov(channels, rho, field<list>(object, "omega"), r);
    }
    return kind == dynamics::fast ? channel_model::fast(channels, rho, r)
                                  : channel_model::slow(channels, rho, r);
}

std::string channel_model::to_json() const { return model_to_json(*this).dump(); }

channel_model channel_model::from_json(const std::string& text)
{
    return model_from_json(parse_object(text));
}

} // namespace gr::rendezvous
