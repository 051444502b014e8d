// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/api.h>
#include <stdexcept>
#include <string>

namespace gr::rendezvous {

//! A setting or an argument that is refused. what() is "setting: problem". Any other
//! setting that the problem mentions is in backquotes.
class RENDEZVOUS_API setting_error : public std::invalid_argument
{
public:
    //! Makes the error from the setting's name and what is wrong with it.
    setting_error(const std::string& setting, const std::string& problem)
        : std::invalid_argument(setting + ": " + problem), d_length(setting.size())
    {
    }

    //! The name of the setting or argument.
    std::string setting() const { return { what(), d_length }; }
    //! What is wrong with the setting.
    std::string problem() const { return what() + d_length + 2; }

private:
    std::size_t d_length;
};

} // namespace gr::rendezvous
