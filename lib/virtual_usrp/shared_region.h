// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

namespace gr::rendezvous::virtual_usrp {

/*!
 * Memory that the processes of one user share by name. It starts as zeros, goes away with
 * its last member, and survives a member that is killed: membership is a file lock, and
 * the mutex is robust.
 */
class shared_region
{
public:
    static constexpr int max_members = 16;

    //! \throws uhd::io_error
    shared_region(const std::string& name, std::size_t bytes);
    ~shared_region();
    shared_region(const shared_region&) = delete;
    shared_region& operator=(const shared_region&) = delete;

    void* data() const;

    //! This object's place, from 0.
    int member() const { return d_member; }
    bool is_present(int member) const;

    void lock();
    void unlock();

    //! With the lock held: releases it until another member calls notify(), or time is
    //! up.
    void wait(double seconds);
    void notify();

private:
    struct header;

    void open_current_file();
    bool lock_byte(int byte, int command) const;
    bool is_alone() const;

    std::string d_name;
    std::size_t d_bytes;
    int d_descriptor = -1;
    int d_member = -1;
    header* d_header = nullptr;
};

} // namespace gr::rendezvous::virtual_usrp
