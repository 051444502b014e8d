// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rendezvous/api.h>
#include <cstdint>
#include <cstdio>
#include <memory>

namespace gr::rendezvous {

//! A temporary file of 16-bit words, which has no name and so is never left behind.
class RENDEZVOUS_API scratch_file
{
public:
    scratch_file();

    //! \throws std::system_error, as read() does, with the folder's name
    void append(const std::int16_t* words, std::size_t count);

    void read(std::uint64_t first, std::size_t count, std::int16_t* words) const;

    std::uint64_t size() const { return d_size; }

private:
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> d_file;
    std::uint64_t d_size = 0;
};

} // namespace gr::rendezvous
