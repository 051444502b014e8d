// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analysis/markov_system.h"

// Each projects the system on the Krylov space of v until the mean has converged, and
// takes the whole distribution from the small projected matrix. Null if it does not
// converge.
namespace gr::rendezvous {

//! For a symmetric system. It keeps only three vectors.
distribution_ptr lanczos_distribution(markov_system& system);

//! For any system. It keeps every vector, so the system must be smaller.
distribution_ptr arnoldi_distribution(markov_system& system);

} // namespace gr::rendezvous
