// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_rendezvous_EXPORTS
#define RENDEZVOUS_API __GR_ATTR_EXPORT
#else
#define RENDEZVOUS_API __GR_ATTR_IMPORT
#endif
