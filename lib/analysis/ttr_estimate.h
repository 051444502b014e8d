// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/distribution_base.h"

#include <array>
#include <vector>

namespace gr::rendezvous {

//! A distribution of TTR that was found by sampling, in bins.
struct ttr_estimate final : distribution_base {
    struct bin {
        std::uint64_t end; //!< it has the TTRs above the last bin's end, up to this
        double survival;   //!< at its end
        double error;      //!< the standard error of that
        double mean_ttr;   //!< within it
    };

    //! \p ttr with an estimate that is shared between copies.
    static ttr_distribution published(ttr_estimate ttr);

    //! NaN if the estimate is not complete.
    moments raw_moments() const override;

    //! Interpolated within a bin. Past the last, NaN if the estimate is not complete.
    double survival(std::uint64_t slots) const override;

    double never_meet() const override;
    const ttr_estimate* estimate() const override { return this; }

    //! Of min(TTR, max_slots).
    moments restricted_moments(std::uint64_t max_slots) const;

    //! The part of the moments that the trials that meet within the bins make up. With a
    //! cut-off, \p left is the survival there.
    moments moments_of_meetings(double cut_off = infinity, double left = 0.0) const;

    //! The first bin's end from \p slots on, or the last if the estimate stops short.
    std::uint64_t known_slot(std::uint64_t slots) const;

    //! Whether enough trials lasted this long to place a quantile there.
    bool is_well_sampled(std::uint64_t slots) const;

    //! Where P(TTR > slots) lies, but for a chance of \c risk.
    std::array<double, 2> survival_limits(std::uint64_t slots) const;
    static constexpr double risk = 1e-6;

    //! \throws std::invalid_argument
    void validate() const;

    std::vector<bin> bins;
    //! Whether those left at the last bin's end never meet, rather than not followed.
    bool complete = true;
    bool is_infinite = false;   //!< the mean is proved to be, complete or not
    double offsets_tried = 1.0; //!< the share of a periodic algorithm's
    double mean_error = 0.0;    //!< the standard error of a finite mean
    std::uint64_t trials = 0;

private:
    std::vector<bin>::const_iterator bin_of(std::uint64_t slots) const;
};

} // namespace gr::rendezvous
