// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/rendezvous/summary.h>

namespace gr::rendezvous {

/*!
 * \brief Writes each trial to a JSON Lines log as it ends, and judges the run.
 *
 * Connect the \c events outputs of the nodes and the emulator to message input \c events.
 * The log's settings come from those blocks, so they are the ones that really ran.
 * Message output \c summary follows the trials with a dictionary: \c segment, \c trials,
 * \c mean_ttr, \c verdict, and \c ettr if there is one.
 */
class RENDEZVOUS_API ttr_logger : virtual public gr::block
{
public:
    //! A shared pointer to the block.
    using sptr = std::shared_ptr<ttr_logger>;

    /*!
     * Makes the block.
     * \param path empty for a new file, named by the time, in the working directory
     * \param overwrite whether an existing file may be replaced
     * \param model what to compare the trials with, if not the emulator's model
     * \throws std::system_error if the file exists or cannot be created
     */
    static sptr make(const std::string& path = "",
                     bool overwrite = false,
                     const std::optional<channel_model>& model = std::nullopt);

    //! The path of the log.
    virtual std::string path() const = 0;

    //! Trials written so far.
    virtual std::uint64_t trials() const = 0;

    //! Why the run has failed, such as a full disk; empty if it has not.
    virtual std::string error() const = 0;

    /*!
     * The current segment of the log. It may be called while the flowgraph runs.
     * \throws std::runtime_error if the run has failed
     */
    virtual rendezvous::summary summary() const = 0;
};

} // namespace gr::rendezvous
