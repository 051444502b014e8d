// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/checks.h"

#include <gnuradio/rendezvous/policy.h>
#include <algorithm>

namespace gr::rendezvous {

policy::policy(std::vector<double> p, std::string name) : d_name(std::move(name))
{
    checked_channels("p", static_cast<std::int64_t>(p.size()));
    d_p = normalised("p", std::move(p));
}

policy policy::single(const channel_model& model)
{
    const auto mean_r = model.mean_r();
    std::vector<double> p(mean_r.size(), 0.0);
    p[std::max_element(mean_r.begin(), mean_r.end()) - mean_r.begin()] = 1.0;
    return policy(std::move(p), "single");
}

policy policy::uniform(std::int64_t channels)
{
    const std::size_t count = checked_channels("channels", channels);
    return policy(std::vector<double>(count, 1.0 / static_cast<double>(count)),
                  "uniform");
}

} // namespace gr::rendezvous
