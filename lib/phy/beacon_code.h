// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/list_viterbi.h"

#include <memory>
#include <optional>

namespace gr::fec {
class generic_encoder;
class generic_decoder;
} // namespace gr::fec

namespace gr::rendezvous {

//! CRC-32, the rate 1/2, K = 7 convolutional code, and a scrambler.
class beacon_code
{
public:
    static constexpr std::size_t list_length = 256;

    beacon_code();

    //! Symbols are +1 or -1.
    symbol_block encode(const payload& bytes);

    //! \p soft is scaled to a nominal +-1. Empty unless the CRC holds.
    std::optional<payload> decode(const symbol_block& soft);

    //! The first of the list_length likeliest frames in which the CRC holds.
    std::optional<payload> decode_list(symbol_block soft);

private:
    std::shared_ptr<fec::generic_encoder> d_encoder;
    std::shared_ptr<fec::generic_decoder> d_decoder;
    list_viterbi d_list;
    symbol_block d_scrambler{};
};

} // namespace gr::rendezvous
