// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "survey/row_reader.h"
#include "survey/sweep_store.h"

#include <array>
#include <unordered_map>

namespace gr::rendezvous {

//! A part of a band, in bins of one width.
struct bin_range {
    double low_hz; //!< the lower edge of the first
    double step_hz;
    std::size_t bins;
};

//! What the two forms of a power sweep share.
class RENDEZVOUS_API sweep_reader : public row_reader
{
public:
    const std::vector<bin_range>& ranges() const { return d_ranges; }

    //! A channel has the bins whose centres lie between its two \p edges, in Hz.
    power_spool channels(const std::vector<std::array<double, 2>>& edges) const;

protected:
    using row_reader::row_reader;

    //! Returns its number.
    std::size_t add_range(const bin_range& range);

    //! Returns whether they begin a sweep.
    bool add_levels(std::size_t range, const std::vector<level_code>& levels)
    {
        return d_store.add(range, levels.data());
    }

    void check_size(std::size_t more_bins) const;

private:
    std::vector<bin_range> d_ranges;
    std::size_t d_bins = 0;
    sweep_store d_store;
};

/*!
 * The CSV of rtl_power, hackrf_sweep and soapy_power. A row is a date, a time, the lowest
 * and the highest frequency, the width of a bin, a count of samples, and each bin's
 * power.
 */
class RENDEZVOUS_API csv_sweep_reader : public sweep_reader
{
public:
    csv_sweep_reader(char delimiter, std::uint64_t first_line)
        : sweep_reader(delimiter, first_line)
    {
    }

    //! Whether rows had bins beyond their frequencies, which were left out.
    bool cropped() const { return d_cropped; }

private:
    void add_row(const cell_list& cells) override;
    bin_range range_of(const cell_list& cells) const;
    std::optional<std::size_t> find_range(std::string_view key) const;

    //! Each range's three cells, as they were written.
    std::vector<std::string> d_keys;
    std::unordered_map<std::string, std::size_t> d_numbers;
    std::size_t d_next = 0;
    std::vector<level_code> d_levels;
    bool d_cropped = false;
};

/*!
 * The output of rtl_power_fftw. A row is a frequency and its power. A blank line ends a
 * spectrum, and a comment before it has its time.
 */
class RENDEZVOUS_API spectrum_reader : public sweep_reader
{
public:
    spectrum_reader(char delimiter, std::uint64_t first_line)
        : sweep_reader(delimiter, first_line)
    {
    }

    void finish() override { end_spectrum(); }

private:
    void add_row(const cell_list& cells) override;
    void add_break(std::string_view comment) override;
    void end_spectrum();

    std::map<double, std::size_t> d_numbers; //!< of the latest range from each frequency
    std::vector<level_code> d_levels;
    double d_first_hz = 0.0;
    double d_last_hz = 0.0;
    double d_seconds = NAN;
};

} // namespace gr::rendezvous
