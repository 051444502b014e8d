// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "survey/row_reader.h"
#include "survey/sweep_store.h"

#include <unordered_map>

namespace gr::rendezvous {

//! What the columns of a table of RSSI hold. They count from 0.
struct table_layout {
    std::size_t width = 1;
    std::vector<std::size_t> levels;
    //! Says which channel a row is of. With several levels, a row has all of its
    //! readings.
    std::optional<std::size_t> key = {};
    std::vector<std::size_t> clocks = {}; //!< dates and times of day
    //! Numbers that add to the time, each with its unit in seconds.
    std::vector<std::pair<std::size_t, double>> times = {};
};

class RENDEZVOUS_API table_reader : public row_reader
{
public:
    table_reader(char delimiter, std::uint64_t first_line, table_layout layout);

    //! The cells of the key column, as they first came.
    const std::vector<std::string>& keys() const { return d_keys; }

    /*!
     * Call it once.
     * \param places the channel of each key, if each row has one reading
     */
    power_spool channels(const std::vector<std::size_t>& places);

private:
    void add_row(const cell_list& cells) override;
    std::size_t number_of_key(const cell_list& cells, std::size_t column);
    double seconds_in(const cell_list& cells) const;
    power_spool side_by_side(const std::vector<std::size_t>& places) const;

    table_layout d_layout;
    std::vector<std::string> d_keys;
    std::unordered_map<std::string, std::size_t> d_numbers;
    std::vector<level_code> d_levels;
    power_spool d_rows;
    sweep_store d_single_readings;
    //! While the rows are sorted by channel, how many each has. They are in d_rows too.
    std::optional<std::vector<std::uint64_t>> d_runs = std::vector<std::uint64_t>();
};

} // namespace gr::rendezvous
