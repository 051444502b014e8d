// SPDX-License-Identifier: GPL-3.0-or-later
#include "log/log_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <array>
#include <ctime>
#include <system_error>

namespace gr::rendezvous {
namespace {

std::string timed_name(int attempt)
{
    const std::time_t now = std::time(nullptr);
    std::tm parts{};
    std::array<char, 40> text{};
    const std::size_t length = std::strftime(
        text.data(), text.size(), "rendezvous-%Y%m%d-%H%M%S", localtime_r(&now, &parts));
    return std::string(text.data(), length) +
           (attempt > 1 ? "-" + std::to_string(attempt) : "") + ".jsonl";
}

} // namespace

log_file::log_file(std::string path, bool overwrite) : d_path(std::move(path))
{
    if (d_path.empty()) {
        for (int attempt = 1; !d_created; attempt++) {
            d_path = timed_name(attempt);
            create();
        }
    } else if (!create()) {
        open_existing(overwrite);
    }
}

log_file::~log_file()
{
    ::close(d_descriptor);
    if (d_created && !d_written) {
        ::unlink(d_path.c_str());
    }
}

bool log_file::create()
{
    d_descriptor = ::open(d_path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (d_descriptor < 0 && errno != EEXIST) {
        fail("cannot create");
    }
    d_created = d_descriptor >= 0;
    return d_created;
}

// A device or a pipe holds nothing that writing could destroy.
void log_file::open_existing(bool overwrite)
{
    struct stat status = {};
    if (::stat(d_path.c_str(), &status) != 0) {
        fail("cannot open");
    }
    d_regular = S_ISREG(status.st_mode);
    if ((d_regular || S_ISBLK(status.st_mode)) && !overwrite) {
        errno = EEXIST;
        fail("will not overwrite");
    }
    d_descriptor = ::open(d_path.c_str(), O_WRONLY | O_CLOEXEC);
    if (d_descriptor < 0) {
        fail("cannot open");
    }
}

void log_file::write(const std::string& text)
{
    if (!d_written && d_regular && ::ftruncate(d_descriptor, 0) != 0) {
        fail("cannot write");
    }
    for (std::size_t done = 0; done < text.size();) {
        const ssize_t count = ::write(d_descriptor, &text[done], text.size() - done);
        if (count > 0) {
            done += count;
            d_written = true;
        } else if (errno != EINTR) {
            fail("cannot write");
        }
    }
}

void log_file::sync()
{
    if (d_regular && ::fsync(d_descriptor) != 0) {
        fail("cannot write");
    }
}

void log_file::fail(const char* action) const
{
    const int cause = errno;
    throw std::system_error(
        cause, std::generic_category(), std::string("log: ") + action + " " + d_path);
}

} // namespace gr::rendezvous
