// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/scheduler_internals.h"

#include <gnuradio/rendezvous/beacon_detector.h>
#include <gnuradio/rendezvous/hop_scheduler.h>
#include <gnuradio/sync_block.h>
#include <cmath>
#include <map>
#include <mutex>
#include <set>
#include <utility>

namespace gr::rendezvous {
namespace {

struct process_lists {
    std::mutex mutex;
    std::set<unread_input*> inputs;
    std::map<const idle_logger*, bool> idle_loggers; //!< with whether each has started
    std::uint64_t nodes_heard = 0;
};

// Never destroyed, as a flowgraph may outlive the statics.
process_lists& shared()
{
    static auto* const lists = new process_lists;
    return *lists;
}

// The reader's own get_tags_in_range() takes other arguments after GNU Radio 3.10.
void copy_tags(buffer_reader& reader, std::uint64_t count, std::vector<tag_t>& tags)
{
    const gr::thread::scoped_lock lock(*reader.mutex());
    const buffer_sptr buffer = reader.buffer();
    const auto end = buffer->get_tags_lower_bound(reader.nitems_read() + count);
    tags.clear();
    for (auto tag = buffer->get_tags_lower_bound(reader.nitems_read()); tag != end;
         ++tag) {
        tags.push_back(tag->second);
    }
}

} // namespace

unread_input::~unread_input()
{
    const std::lock_guard lock(shared().mutex);
    shared().inputs.erase(this);
}

void unread_input::save(const gr::block& block)
{
    const std::lock_guard lock(shared().mutex);
    const block_detail_sptr detail = block.detail();
    const auto touches = [&](const buffer_reader_sptr& reader) {
        for (int port = 0; port < detail->ninputs(); port++) {
            if (detail->input(port) == reader) {
                return true;
            }
        }
        for (int port = 0; port < detail->noutputs(); port++) {
            if (detail->output(port) == reader->buffer()) {
                return true;
            }
        }
        return false;
    };
    for (unread_input* input : shared().inputs) {
        if (const buffer_reader_sptr& reader = input->d_reader; touches(reader)) {
            auto& [samples, tags] = input->d_saved;
            gr::thread::scoped_lock buffer_lock(*reader->mutex());
            const auto* unread = static_cast<const gr_complex*>(reader->read_pointer());
            const std::uint64_t first = reader->nitems_read();
            samples.assign(unread, unread + reader->items_available());
            buffer_lock.unlock();
            copy_tags(*reader, samples.size(), tags);
            for (tag_t& tag : tags) {
                tag.offset -= first;
            }
        }
    }
}

unread_input::contents unread_input::recover(const gr::block& block, int port)
{
    const std::lock_guard lock(shared().mutex);
    shared().inputs.insert(this);
    d_reader = block.detail()->input(port);
    if (d_reader->items_available() > 0) {
        d_saved = {}; // this buffer was not emptied
    }
    return std::exchange(d_saved, {});
}

void keep_large_buffers(gr::block& block)
{
    for (int port = 0; port < block.detail()->noutputs(); port++) {
        if (block.max_output_buffer(port) >= block.min_output_buffer(port)) {
            block.set_max_output_buffer(port, -1);
        }
    }
}

void stream_watch::look(int kept_items)
{
    for (auto& [reader, seen] : d_readers) {
        const gr::thread::scoped_lock lock(*reader->mutex());
        const int read = seen.history + (reader == d_own ? kept_items : 0);
        seen.written =
            reader->items_available() > read ? reader->buffer()->nitems_written() : 0;
    }
}

stream_watch::readers stream_watch::downstream() const
{
    readers all;
    for (const auto& [reader, seen] : d_readers) {
        const gr::thread::scoped_lock lock(*reader->mutex());
        const int unread = reader->items_available() - seen.history;
        if (seen.least_read > 0) {
            all.unread += unread >= seen.least_read ? unread : 0;
            all.read += reader->nitems_read();
            all.has_ended |= reader->done();
        }
    }
    return all;
}

std::uint64_t stream_watch::written() const
{
    if (!d_output) {
        return 0;
    }
    const gr::thread::scoped_lock lock(*d_output->mutex());
    return d_output->nitems_written();
}

bool stream_watch::start(const gr::block& block)
{
    std::map<buffer_reader_sptr, watched> found;
    std::vector<std::pair<block_detail_sptr, bool>> ahead{ { block.detail(), true },
                                                           { block.detail(), false } };
    const auto add = [&](const buffer_reader_sptr& reader, bool is_upstream) {
        const block_sptr next = is_upstream ? reader->buffer()->link() : reader->link();
        watched fresh{ static_cast<int>(reader->link()->history()) - 1 };
        // A block in Python is never seen to be a sync block, but nearly every sink is
        // one.
        const bool is_steady = dynamic_cast<const sync_block*>(next.get()) != nullptr ||
                               next->detail()->noutputs() == 0;
        if (!is_upstream && is_steady && next->detail()->ninputs() == 1) {
            fresh.least_read = static_cast<int>(
                std::ceil(next->output_multiple() / next->relative_rate()));
        }
        if (found.emplace(reader, fresh).second) {
            ahead.emplace_back(next->detail(), is_upstream);
        }
    };
    while (!ahead.empty()) {
        const auto [detail, is_upstream] = ahead.back();
        ahead.pop_back();
        for (int port = 0; is_upstream && port < detail->ninputs(); port++) {
            add(detail->input(port), true);
        }
        for (int port = 0; !is_upstream && port < detail->noutputs(); port++) {
            const buffer_sptr output = detail->output(port);
            for (std::size_t k = 0; k < output->nreaders(); k++) {
                const block_detail_sptr next = output->reader(k)->link()->detail();
                for (int input = 0; next && input < next->ninputs(); input++) {
                    if (next->input(input)->buffer() == output) {
                        add(next->input(input), false);
                    }
                }
            }
        }
    }
    std::swap(found, d_readers);
    d_own = block.detail()->ninputs() > 0 ? block.detail()->input(0) : nullptr;
    d_output = block.detail()->noutputs() > 0 ? block.detail()->output(0) : nullptr;
    return std::any_of(found.begin(), found.end(), [&](const auto& old) {
        const auto& [reader, seen] = old;
        return seen.written > 0 && (d_readers.count(reader) == 0 ||
                                    reader->buffer()->nitems_written() < seen.written);
    });
}

bool is_fed_directly(const gr::block& block, int port)
{
    return dynamic_cast<const own_source*>(
               block.detail()->input(port)->buffer()->link().get()) != nullptr;
}

std::optional<std::int64_t> direct_reader(const gr::block& block, int port)
{
    const buffer_sptr output = block.detail()->output(port);
    for (std::size_t k = 0; k < output->nreaders(); k++) {
        const block_sptr reader = output->reader(k)->link();
        if (const auto node = std::dynamic_pointer_cast<hop_scheduler>(reader)) {
            return node->node_id();
        }
        if (std::dynamic_pointer_cast<beacon_detector>(reader)) {
            return 0;
        }
    }
    return std::nullopt;
}


idle_logger::idle_logger(gr::logger_ptr logger, std::string path)
    : d_logger(std::move(logger)), d_path(std::move(path))
{
    const std::lock_guard lock(shared().mutex);
    shared().idle_loggers[this] = false;
}

void idle_logger::started()
{
    const std::lock_guard lock(shared().mutex);
    if (const auto entry = shared().idle_loggers.find(this);
        entry != shared().idle_loggers.end()) {
        entry->second = true;
    }
}

void idle_logger::heard_node()
{
    const std::lock_guard lock(shared().mutex);
    shared().idle_loggers.erase(this);
    shared().nodes_heard++;
}

void idle_logger::clear()
{
    const std::lock_guard lock(shared().mutex);
    shared().idle_loggers.erase(this);
}

void idle_logger::warn()
{
    const std::lock_guard lock(shared().mutex);
    if (shared().idle_loggers.erase(this) != 0) {
        print();
    }
}

void idle_logger::print() const
{
    d_logger->warn("nothing is written to {:s}: connect a node's events to this logger, "
                   "or, in a network, the emulator's events",
                   d_path);
}

std::uint64_t nodes_heard_by_loggers()
{
    const std::lock_guard lock(shared().mutex);
    return shared().nodes_heard;
}

void warn_of_idle_loggers(bool unstarted_too)
{
    const std::lock_guard lock(shared().mutex);
    auto& idle = shared().idle_loggers;
    for (auto entry = idle.begin(); entry != idle.end();) {
        if (entry->second || unstarted_too) {
            entry->first->print();
            entry = idle.erase(entry);
        } else {
            ++entry;
        }
    }
}

void wait_for_news(gr::block& block)
{
    // An interruption in work() would leave the buffer marked as in use.
    const boost::this_thread::disable_interruption uninterrupted;
    tpb_detail& thread = block.detail()->d_tpb;
    gr::thread::scoped_lock lock(thread.mutex);
    if (!thread.input_changed) {
        thread.input_cond.timed_wait(lock, boost::posix_time::milliseconds(20));
    }
}

bool has_run_out(gr::block& block) { return block.detail()->done() || block.finished(); }

int unread_items(const gr::block& block, int port)
{
    const buffer_reader_sptr input = block.detail()->input(port);
    const gr::thread::scoped_lock lock(*input->mutex());
    return input->items_available();
}

void unread_tags(const gr::block& block, int port, int count, std::vector<tag_t>& tags)
{
    copy_tags(*block.detail()->input(port), count, tags);
}

bool input_has_ended(const gr::block& block, int port, int unread)
{
    const buffer_reader_sptr input = block.detail()->input(port);
    const gr::thread::scoped_lock lock(*input->mutex());
    return input->done() && input->items_available() == unread;
}

} // namespace gr::rendezvous
