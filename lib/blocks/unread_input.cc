// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/unread_input.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <mutex>
#include <set>
#include <utility>

namespace gr::rendezvous {
namespace {

struct input_register {
    std::mutex mutex;
    std::set<unread_input*> inputs;
};

// Never destroyed, as a flowgraph may outlive the statics.
input_register& all_inputs()
{
    static auto* const everything = new input_register;
    return *everything;
}

} // namespace

unread_input::~unread_input()
{
    const std::lock_guard lock(all_inputs().mutex);
    all_inputs().inputs.erase(this);
}

void unread_input::save(const gr::block& block)
{
    const std::lock_guard lock(all_inputs().mutex);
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
    for (unread_input* input : all_inputs().inputs) {
        if (const buffer_reader_sptr& reader = input->d_reader; touches(reader)) {
            auto& [samples, tags] = input->d_saved;
            gr::thread::scoped_lock buffer_lock(*reader->mutex());
            const auto* unread = static_cast<const gr_complex*>(reader->read_pointer());
            const std::uint64_t first = reader->nitems_read();
            samples.assign(unread, unread + reader->items_available());
            buffer_lock.unlock();
            reader->get_tags_in_range(tags, first, first + samples.size(), -1);
            for (tag_t& tag : tags) {
                tag.offset -= first;
            }
        }
    }
}

unread_input::contents unread_input::recover(const gr::block& block, int port)
{
    const std::lock_guard lock(all_inputs().mutex);
    all_inputs().inputs.insert(this);
    d_reader = block.detail()->input(port);
    if (d_reader->items_available() > 0) {
        d_saved = {}; // this buffer was not emptied
    }
    return std::exchange(d_saved, {});
}

} // namespace gr::rendezvous
