// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_usrp/shared_region.h"

#include <fcntl.h>
#include <linux/futex.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <uhd/exception.hpp>
#include <unistd.h>
#include <climits>
#include <filesystem>
#include <mutex>
#include <set>

namespace gr::rendezvous::virtual_usrp {
namespace {

//! The byte whose lock is held while joining or leaving.
constexpr int door = shared_region::max_members;

struct flock byte_range(int byte, short type)
{
    struct flock range = {};
    range.l_type = type;
    range.l_whence = SEEK_SET;
    range.l_start = byte;
    range.l_len = 1;
    return range;
}

std::string prefix() { return "gr-rendezvous-2-" + std::to_string(geteuid()) + "-"; }

//! Removes the regions that have no members.
void remove_abandoned()
{
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator("/dev/shm", ignored)) {
        if (entry.path().filename().string().rfind(prefix(), 0) == 0) {
            const int descriptor =
                ::open(entry.path().c_str(), O_RDWR | O_CLOEXEC | O_NOFOLLOW);
            struct flock everything = byte_range(0, F_WRLCK);
            everything.l_len = door + 1;
            struct stat status = {};
            if (::fcntl(descriptor, F_OFD_SETLK, &everything) == 0 &&
                ::fstat(descriptor, &status) == 0 && status.st_nlink > 0) {
                ::unlink(entry.path().c_str());
            }
            ::close(descriptor);
        }
    }
}

//! Flowgraphs often keep their devices until the process ends, without destroying them.
class memberships
{
public:
    static void set(int descriptor, bool member)
    {
        static memberships all;
        const std::lock_guard lock(all.d_mutex);
        if (member) {
            all.d_descriptors.insert(descriptor);
        } else {
            all.d_descriptors.erase(descriptor);
        }
    }

    ~memberships()
    {
        for (const int descriptor : d_descriptors) {
            struct flock everything = byte_range(0, F_UNLCK);
            everything.l_len = door + 1;
            ::fcntl(descriptor, F_OFD_SETLK, &everything);
        }
        remove_abandoned();
    }

private:
    std::mutex d_mutex;
    std::set<int> d_descriptors;
};

} // namespace

// A futex stands in for a condition variable, which a killed waiter can wedge.
struct alignas(64) shared_region::header {
    pthread_mutex_t mutex;
    std::uint32_t changes;
    std::uint32_t waiting;
};

shared_region::shared_region(const std::string& name, std::size_t bytes)
    : d_name("/" + prefix() + name), d_bytes(sizeof(header) + bytes)
{
    const auto check = [this](bool good, const char* problem) {
        if (!good) {
            ::close(d_descriptor);
            throw uhd::io_error(std::string(problem) + " /dev/shm" + d_name);
        }
    };
    remove_abandoned();
    open_current_file();
    check(d_descriptor >= 0, "cannot open");
    const bool first = is_alone();
    // Allocating now turns a full /dev/shm into an error, not a bus error later.
    check(!first || (::ftruncate(d_descriptor, 0) == 0 &&
                     ::posix_fallocate(d_descriptor, 0, d_bytes) == 0),
          "no room for");
    for (int place = 0; place < max_members && d_member < 0; place++) {
        d_member = lock_byte(place, F_OFD_SETLK) ? place : -1;
    }
    check(d_member >= 0, "16 devices already share");
    void* memory =
        ::mmap(nullptr, d_bytes, PROT_READ | PROT_WRITE, MAP_SHARED, d_descriptor, 0);
    check(memory != MAP_FAILED,
          "cannot map"); // NOLINT(performance-no-int-to-ptr): libc's
    d_header = static_cast<header*>(memory);
    if (first) {
        pthread_mutexattr_t attributes;
        pthread_mutexattr_init(&attributes);
        pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
        pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
        pthread_mutex_init(&d_header->mutex, &attributes);
        pthread_mutexattr_destroy(&attributes);
    }
    memberships::set(d_descriptor, true);
    struct flock range = byte_range(door, F_UNLCK);
    ::fcntl(d_descriptor, F_OFD_SETLK, &range);
}

shared_region::~shared_region()
{
    ::munmap(d_header, d_bytes);
    memberships::set(d_descriptor, false);
    ::close(d_descriptor);
    remove_abandoned();
}

// Leaves the door locked. The last member may remove the file while this waits there.
void shared_region::open_current_file()
{
    struct stat status = {};
    do {
        ::close(d_descriptor);
        d_descriptor = ::shm_open(d_name.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
        if (::fstat(d_descriptor, &status) != 0 || status.st_uid != geteuid()) {
            ::close(d_descriptor);
            d_descriptor = -1;
            return;
        }
    } while (!lock_byte(door, F_OFD_SETLKW) || ::fstat(d_descriptor, &status) != 0 ||
             status.st_nlink == 0);
}

bool shared_region::lock_byte(int byte, int command) const
{
    struct flock range = byte_range(byte, F_WRLCK);
    return ::fcntl(d_descriptor, command, &range) == 0;
}

bool shared_region::is_present(int member) const
{
    struct flock range = byte_range(member, F_WRLCK);
    return member == d_member ||
           (::fcntl(d_descriptor, F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK);
}

bool shared_region::is_alone() const
{
    for (int other = 0; other < max_members; other++) {
        if (other != d_member && is_present(other)) {
            return false;
        }
    }
    return true;
}

void* shared_region::data() const { return d_header + 1; }

void shared_region::lock()
{
    if (pthread_mutex_lock(&d_header->mutex) == EOWNERDEAD) {
        pthread_mutex_consistent(&d_header->mutex);
    }
}

void shared_region::unlock() { pthread_mutex_unlock(&d_header->mutex); }

void shared_region::wait(double seconds)
{
    const std::uint32_t seen = d_header->changes;
    const timespec timeout{ 0, static_cast<long>(seconds * 1e9) };
    d_header->waiting = 1;
    unlock();
    ::syscall(SYS_futex, &d_header->changes, FUTEX_WAIT, seen, &timeout, nullptr, 0);
    lock();
}

void shared_region::notify()
{
    d_header->changes++;
    if (d_header->waiting != 0) {
        d_header->waiting = 0;
        ::syscall(
            SYS_futex, &d_header->changes, FUTEX_WAKE, INT_MAX, nullptr, nullptr, 0);
    }
}

} // namespace gr::rendezvous::virtual_usrp
