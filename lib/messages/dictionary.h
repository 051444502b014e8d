// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/checks.h"

#include <pmt/pmt.h>
#include <limits>

namespace gr::rendezvous {

//! A dictionary key or port name, interned once.
#define RENDEZVOUS_SYMBOL(name)                              \
    inline const pmt::pmt_t& name()                          \
    {                                                        \
        static const pmt::pmt_t symbol = pmt::intern(#name); \
        return symbol;                                       \
    }

//! Builds and reads PMT dictionaries with C++ types.
class dictionary
{
public:
    dictionary() : d_items(pmt::make_dict()) {}

    explicit dictionary(pmt::pmt_t items) : d_items(std::move(items))
    {
        if (!pmt::is_dict(d_items)) {
            throw std::invalid_argument("not a dictionary");
        }
    }

    //! The key must be new.
    template <class T>
    dictionary& add(const pmt::pmt_t& key, const T& value)
    {
        d_items = pmt::acons(key, to_pmt(value), d_items);
        return *this;
    }

    bool has(const pmt::pmt_t& key) const { return pmt::dict_has_key(d_items, key); }

    //! Whole numbers must be from 0 to \p most.
    template <class T>
    T get(const pmt::pmt_t& key, std::uint64_t most = 1ULL << 62U) const
    {
        const pmt::pmt_t value = pmt::dict_ref(d_items, key, pmt::PMT_NIL);
        if (pmt::is_null(value)) {
            reject(pmt::symbol_to_string(key), "is missing");
        }
        if constexpr (std::is_same_v<T, pmt::pmt_t>) {
            return value;
        } else if constexpr (std::is_same_v<T, std::string>) {
            return pmt::symbol_to_string(value);
        } else if constexpr (std::is_same_v<T, bool>) {
            return pmt::to_bool(value);
        } else if constexpr (std::is_floating_point_v<T>) {
            return pmt::to_double(value);
        } else {
            const std::uint64_t number = pmt::to_uint64(value);
            if (number > most || number > std::numeric_limits<T>::max()) {
                reject(pmt::symbol_to_string(key), "is too large");
            }
            return static_cast<T>(number);
        }
    }

    const pmt::pmt_t& pmt() const { return d_items; }

private:
    template <class T>
    static pmt::pmt_t to_pmt(const T& value)
    {
        if constexpr (std::is_same_v<T, pmt::pmt_t>) {
            return value;
        } else if constexpr (std::is_same_v<T, std::string>) {
            return pmt::intern(value);
        } else if constexpr (std::is_same_v<T, bool>) {
            return pmt::from_bool(value);
        } else if constexpr (std::is_floating_point_v<T>) {
            return pmt::from_double(value);
        } else {
            // A 32-bit long holds only 36 minutes of samples at 1 MS/s.
            return value > 0 && static_cast<std::uint64_t>(value) >
                                    static_cast<std::uint64_t>(
                                        std::numeric_limits<long>::max())
                       ? pmt::from_uint64(value)
                       : pmt::from_long(static_cast<long>(value));
        }
    }

    pmt::pmt_t d_items;
};

} // namespace gr::rendezvous
