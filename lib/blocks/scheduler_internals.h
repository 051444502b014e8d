// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "slots/slot_stamp.h"

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/logger.h>
#include <map>
#include <optional>

/*
 * Everything that GNU Radio 3.10 has no public call for, or that a block cannot do alone.
 *
 * - A restart empties the buffers, and a stopped block is not told of its neighbour's
 *   stop. So the inputs that must be saved are in a process-wide list.
 * - A block with no wire to it is never run. So loggers are in such a list too, where a
 *   node can find one that is missing its trials.
 * - work() cannot say that it waits for a message. So it sleeps on the scheduler's own
 *   condition variable.
 * - A block is not told whether it stops for good, nor that its input has ended.
 * - A restart replaces a block's detail with no lock, and forgets its least buffer size.
 */
namespace gr::rendezvous {

/*!
 * GNU Radio empties the buffers when a flowgraph is restarted or unlocked, and a loop
 * that counts samples would wait for the lost ones for ever. This carries them over.
 *
 * The blocks at the two ends of a buffer stop in either order, so both call save(), and
 * the later call sees what is really left.
 */
class unread_input
{
public:
    unread_input() = default;
    ~unread_input();
    unread_input(const unread_input&) = delete;
    unread_input& operator=(const unread_input&) = delete;

    //! Call from stop(). It saves what is in the block's input and output buffers.
    static void save(const gr::block& block);

    //! The tags count from the first sample.
    struct contents {
        std::vector<gr_complex> samples;
        std::vector<tag_t> tags;
    };

    //! Call from start().
    contents recover(const gr::block& block, int port);

private:
    buffer_reader_sptr d_reader;
    contents d_saved;
};

/*!
 * For a block that other threads send messages to, such as gr-uhd's or a user's. Posting
 * a message takes a share of the block's detail. If a restart is destroying that detail
 * at the time, it is freed twice. So this keeps it until the next one is in place.
 */
class detail_keeper
{
public:
    //! Call from start().
    void keep(const gr::block& block) { d_kept = block.detail(); }

private:
    block_detail_sptr d_kept;
};

//! For stop(), in a block that asks for large buffers. GNU Radio would take their sizes
//! for limits at the next start, and then make them small.
void keep_large_buffers(gr::block& block);

//! Watches all the buffers on the way to a block, and from it.
class stream_watch
{
public:
    //! Call from check_topology(), when all blocks have stopped and nothing is emptied
    //! yet. \param kept_items those that the block has read, and left in its first input
    void look(int kept_items);

    //! Call from each start(). Returns whether the items seen then are lost.
    bool start(const gr::block& block);

    struct readers {
        std::uint64_t unread = 0; //!< items that a reader could take now
        std::uint64_t read = 0;
        bool has_ended = false; //!< any of them
    };
    readers downstream() const;

    //! By the block itself. Items count some time after its work() has made them.
    std::uint64_t written() const;

private:
    struct watched {
        int history; //!< items that the reader keeps after it has read them
        //! Fewer than this may be left until the stream ends; 0 if that is not known.
        int least_read = 0;
        std::uint64_t written = 0; //!< into its buffer, if some of those were unread
    };

    std::map<buffer_reader_sptr, watched> d_readers;
    buffer_reader_sptr d_own;
    buffer_sptr d_output;
};

//! One of this module's blocks that writes a stream, and carries it over a restart.
struct own_source {
    virtual ~own_source() = default;
};

//! Whether an input comes straight from one. Any block in between may delay samples, and
//! loses some in a restart. Call this, and the next, from start().
bool is_fed_directly(const gr::block& block, int port);

//! The id of the node that reads an output directly: 0 for a lone detector, which has
//! none.
std::optional<std::int64_t> direct_reader(const gr::block& block, int port);

//! Stamps the slots of a receive stream, where its reader has any need of that.
class slot_stamper
{
public:
    void start(const gr::block& block, int port)
    {
        d_reader = direct_reader(block, port);
        d_always |= !d_reader;
    }

    //! For when other blocks are on the way to this one.
    void stamp_always() { d_always = true; }

    bool wants(const slot_stamp& stamp) const
    {
        return d_always || (stamp.sample == 0 && d_reader != stamp.node_id);
    }

private:
    std::optional<std::int64_t> d_reader;
    bool d_always = false;
};

//! Lists a logger as idle, until it hears from a node.
class idle_logger
{
public:
    idle_logger(gr::logger_ptr logger, std::string path);
    ~idle_logger() { clear(); }
    idle_logger(const idle_logger&) = delete;
    idle_logger& operator=(const idle_logger&) = delete;

    void started();
    void heard_node();
    void clear();

    //! Warns once, if it is idle.
    void warn();

private:
    friend void warn_of_idle_loggers(bool unstarted_too);

    void print() const;

    gr::logger_ptr d_logger;
    std::string d_path;
};

//! How often any logger has heard from a node.
std::uint64_t nodes_heard_by_loggers();

//! One that has not been started may be meant for a later flowgraph.
void warn_of_idle_loggers(bool unstarted_too);

/*!
 * For work() when it has input but needs a message, or more input, first. The scheduler
 * would call it again at once and spin, so this sleeps where the scheduler does for a
 * starved block.
 */
void wait_for_news(gr::block& block);

//! For stop(): whether the block has ended by itself, and is not just being stopped.
bool has_run_out(gr::block& block);

int unread_items(const gr::block& block, int port);

//! Those of the next \p count items. A block's own call for this is not open to its
//! parts.
void unread_tags(const gr::block& block, int port, int count, std::vector<tag_t>& tags);

//! Whether an input's source has ended, and left only \p unread items.
bool input_has_ended(const gr::block& block, int port, int unread);

} // namespace gr::rendezvous
