// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>

namespace gr::rendezvous {

/*!
 * A log being written. Each write goes straight to the operating system, so it outlives
 * the process. Nothing is lost if the run never starts: an old file is emptied only by
 * the first write, and a new one that was never written is removed.
 *
 * All failures throw std::system_error.
 */
class log_file
{
public:
    //! An empty \p path makes a new file, named by the time, in the working directory.
    log_file(std::string path, bool overwrite);
    ~log_file();
    log_file(const log_file&) = delete;
    log_file& operator=(const log_file&) = delete;

    void write(const std::string& text);

    //! Waits for the disk, which is when some file systems report that it is full.
    void sync();

    //! False for the null device, which stands for no log.
    bool keeps_text() const { return d_path != "/dev/null"; }

    const std::string& path() const { return d_path; }

private:
    bool create();
    void open_existing(bool overwrite);
    [[noreturn]] void fail(const char* action) const;

    std::string d_path;
    int d_descriptor = -1;
    bool d_created = false;
    bool d_regular = true;
    bool d_written = false;
};

} // namespace gr::rendezvous
