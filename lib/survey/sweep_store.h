// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "survey/power_spool.h"

namespace gr::rendezvous {

/*!
 * Readings that come a part of the band at a time. A sweep ends when a part comes again.
 * They are kept on disk until the file has ended, since only then is the band known.
 */
class RENDEZVOUS_API sweep_store
{
public:
    //! The bins from \c first up to \c end of a part belong to a channel.
    struct member {
        std::size_t channel;
        std::size_t first;
        std::size_t end;
    };

    //! Returns the part's number.
    std::size_t add_part(std::size_t bins);

    //! Returns whether these readings begin a sweep.
    bool add(std::size_t part, const level_code* levels);

    /*!
     * A row per sweep, with the mean power of each channel's bins.
     * \param members by part
     */
    power_spool channels(const std::vector<std::vector<member>>& members,
                         std::size_t count) const;

    std::uint64_t sweeps() const { return d_sweeps; }
    std::uint64_t rows() const { return d_rows; }

private:
    struct band_part {
        std::size_t bins;
        std::uint64_t last_sweep;
    };

    void write_pending() const;

    std::vector<band_part> d_parts;
    //! Each row is the part's number in two words, and then its levels.
    mutable scratch_file d_file;
    mutable std::vector<std::int16_t> d_pending;
    std::uint64_t d_sweeps = 0;
    std::uint64_t d_rows = 0;
};

} // namespace gr::rendezvous
