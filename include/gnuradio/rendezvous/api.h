// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

//! \namespace gr::rendezvous
//! \brief Blind multichannel rendezvous: channel models, hopping policies and blocks.

#ifdef gnuradio_rendezvous_EXPORTS
//! Marks a name that the shared library exports.
#define RENDEZVOUS_API __GR_ATTR_EXPORT
#else
//! Marks a name that the shared library exports.
#define RENDEZVOUS_API __GR_ATTR_IMPORT
#endif
