// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/frame_code.h"

#include "phy/convolutional_code.h"

#include <boost/endian/conversion.hpp>
#include <numeric>
#include <random>

namespace gr::rendezvous {
namespace {

constexpr int most_coded_bits = 6 * frame::symbols_in(frame::max_samples);

void append_check(byte_string& bytes)
{
    const std::size_t count = bytes.size();
    bytes.resize(count + frame::check_bytes);
    boost::endian::store_little_u32(&bytes[count], crc32_of(bytes.data(), count));
}

//! Returns whether it was right.
bool remove_check(byte_string& bytes)
{
    const std::size_t count = bytes.size() - frame::check_bytes;
    const std::uint32_t check = boost::endian::load_little_u32(&bytes[count]);
    bytes.resize(count);
    return check == crc32_of(bytes.data(), count);
}

} // namespace

frame_code::frame_code(modulation name)
    : d_mode(frame::mode_of(name)),
      d_points(d_mode.symbol_bits),
      d_encoder(make_encoder(most_coded_bits)),
      d_decoder(make_decoder(most_coded_bits)),
      d_scrambler(most_coded_bits)
{
    std::mt19937 random(2);
    for (std::uint8_t& bit : d_scrambler) {
        bit = random() % 2;
    }
}

std::vector<int> frame_code::places_of(int count, int places) const
{
    // Steps of the golden section keep bits that are near in the code far apart in time.
    int step = places * 382 / 1000;
    while (std::gcd(step, places) != 1) {
        step++;
    }
    std::vector<int> result(count, -1);
    for (int k = 0, place = 0; k < count; k++) {
        if (!d_mode.punctured || k % 4 != 3) {
            result[k] = place;
            place = (place + step) % places;
        }
    }
    return result;
}

std::vector<gr_complex> frame_code::encode(byte_string bytes, int samples)
{
    bytes.resize(frame::capacity(d_mode.name, samples));
    append_check(bytes);
    byte_string bits(8 * bytes.size());
    for (std::size_t k = 0; k < bits.size(); k++) {
        bits[k] = (bytes[k / 8] >> (k % 8)) & 1U;
    }
    byte_string coded(2 * (bits.size() + tail_bits));
    d_encoder->set_frame_size(bits.size());
    d_encoder->generic_work(bits.data(), coded.data());

    std::vector<gr_complex> symbols(frame::symbols_in(samples) - frame::pilot_count);
    byte_string sent = d_scrambler;
    const auto places = places_of(coded.size(), symbols.size() * d_mode.symbol_bits);
    for (std::size_t k = 0; k < coded.size(); k++) {
        if (places[k] >= 0) {
            sent[places[k]] ^= coded[k];
        }
    }
    for (std::size_t k = 0; k < symbols.size(); k++) {
        symbols[k] = d_points.symbol(&sent[k * d_mode.symbol_bits]);
    }
    return symbols;
}

std::optional<byte_string> frame_code::decode(const std::vector<gr_complex>& symbols,
                                              int samples)
{
    byte_string heard(symbols.size() * d_mode.symbol_bits);
    for (std::size_t k = 0; k < symbols.size(); k++) {
        d_points.soft_bits(symbols[k], &heard[k * d_mode.symbol_bits]);
    }

    byte_string bytes(frame::capacity(d_mode.name, samples) + frame::check_bytes);
    byte_string bits(8 * bytes.size());
    byte_string soft(2 * (bits.size() + tail_bits), 128);
    const auto places = places_of(soft.size(), heard.size());
    for (std::size_t k = 0; k < soft.size(); k++) {
        if (const int place = places[k]; place >= 0) {
            soft[k] = d_scrambler[place] != 0 ? 255 - heard[place] : heard[place];
        }
    }
    d_decoder->set_frame_size(bits.size());
    d_decoder->generic_work(soft.data(), bits.data());
    for (std::size_t k = 0; k < bits.size(); k++) {
        bytes[k / 8] |= bits[k] << (k % 8);
    }
    return remove_check(bytes) ? std::optional(bytes) : std::nullopt;
}

} // namespace gr::rendezvous
