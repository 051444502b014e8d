// SPDX-License-Identifier: GPL-3.0-or-later
#include "survey/scratch_file.h"

#include <unistd.h>
#include <cstdlib>
#include <string>
#include <system_error>

namespace gr::rendezvous {
namespace {

std::string scratch_folder()
{
    const char* named = std::getenv("TMPDIR");
    return named != nullptr && *named != '\0' ? named : "/tmp";
}

[[noreturn]] void fail_to_spool()
{
    const int cause = errno;
    throw std::system_error(
        cause, std::generic_category(), "cannot write to " + scratch_folder());
}

std::FILE* open_scratch()
{
    std::string name = scratch_folder() + "/gr_rendezvous-XXXXXX";
    const int descriptor = mkstemp(name.data());
    std::FILE* file = descriptor < 0 ? nullptr : fdopen(descriptor, "wb");
    if (file == nullptr) {
        fail_to_spool();
    }
    unlink(name.c_str());
    return file;
}

} // namespace

scratch_file::scratch_file() : d_file(open_scratch(), std::fclose) {}

void scratch_file::append(const std::int16_t* words, std::size_t count)
{
    if (count > 0 && std::fwrite(words, sizeof *words, count, d_file.get()) != count) {
        fail_to_spool();
    }
    d_size += count;
}

void scratch_file::read(std::uint64_t first, std::size_t count, std::int16_t* words) const
{
    const std::size_t bytes = count * sizeof *words;
    const auto place = static_cast<off_t>(first * sizeof *words);
    if (std::fflush(d_file.get()) != 0 ||
        pread(fileno(d_file.get()), words, bytes, place) != static_cast<ssize_t>(bytes)) {
        fail_to_spool();
    }
}

} // namespace gr::rendezvous
