// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets/frame_equaliser.h"

#include "phy/kernels.h"

#include <Eigen/Cholesky>
#include <numeric>

namespace gr::rendezvous {
namespace {

using frame::pilot_count;

constexpr int echo_reach = frame_equaliser::margin / 2;
constexpr int most_taps = 2 * echo_reach + 1;

// The carrier offsets that are tried, in cycles over the frame.
constexpr int offset_reach = 16;
constexpr double offset_step = 0.2;

//! A row for each symbol, of the samples around it.
auto windows(const gr_complex* first, Eigen::Index symbols, int taps)
{
    using rows =
        Eigen::Matrix<gr_complex, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
    return rows::Map(first - taps / 2, symbols, taps, Eigen::OuterStride<>(2));
}

std::vector<int> pilot_places(int symbols)
{
    std::vector<int> places(pilot_count);
    for (int k = 0; k < pilot_count; k++) {
        places[k] = frame::pilot_place(k, symbols);
    }
    return places;
}

Eigen::VectorXcf pilots_of(modulation name)
{
    return Eigen::VectorXcf::Map(frame::pilots(name).data(), pilot_count);
}

//! For each of \p symbols, the gain that \p heard has over \p known in the quarter of the
//! frame around it.
Eigen::VectorXcf local_gains(const std::vector<int>& places,
                             const Eigen::VectorXcf& heard,
                             const Eigen::VectorXcf& known,
                             int symbols)
{
    Eigen::VectorXcf gains(symbols);
    std::complex<double> product;
    double energy = 0.0;
    std::size_t first = 0;
    std::size_t end = 0;
    for (int k = 0; k < symbols; k++) {
        for (; end < places.size() && places[end] <= k + symbols / 8; end++) {
            product += heard[end] * std::conj(known[end]);
            energy += std::norm(known[end]);
        }
        for (; places[first] < k - symbols / 8; first++) {
            product -= heard[first] * std::conj(known[first]);
            energy -= std::norm(known[first]);
        }
        gains[k] = gr_complex(product / energy);
    }
    return gains;
}

} // namespace

std::optional<frame_equaliser> frame_equaliser::find(const gr_complex* first, int symbols)
{
    static const Eigen::MatrixXcf offsets = Eigen::MatrixXcf::NullaryExpr(
        2 * offset_reach + 1, pilot_count, [](Eigen::Index offset, Eigen::Index pilot) {
            return turn(-offset_step * (offset - offset_reach) * pilot / pilot_count);
        });
    const Eigen::MatrixXcf heard =
        windows(first, symbols, most_taps)(pilot_places(symbols), Eigen::indexing::all);

    // The share of the power that the pilots explain. In noise, it passes this once in
    // a million frames.
    float best = 0.21F * pilot_count * heard.squaredNorm() / most_taps;
    std::optional<std::tuple<modulation, Eigen::Index, double>> found;
    for (const frame::mode& mode : frame::modes) {
        const Eigen::MatrixXcf stripped =
            pilots_of(mode.name).conjugate().asDiagonal() * heard;
        const Eigen::MatrixXf power = (offsets * stripped).cwiseAbs2();
        Eigen::Index row = 0;
        Eigen::Index delay = 0;
        if (const float peak = power.maxCoeff(&row, &delay); peak > best) {
            best = peak;
            double step = row - offset_reach;
            if (row > 0 && row + 1 < power.rows()) {
                step += peak_offset(power(row - 1, delay), peak, power(row + 1, delay));
            }
            found = { mode.name, delay - echo_reach, step * offset_step };
        }
    }
    if (!found) {
        return std::nullopt;
    }
    const auto [name, delay, cycles] = *found;
    frame_equaliser equaliser(first + delay, symbols, name, cycles);
    return equaliser.d_symbols.allFinite() ? std::optional(equaliser) : std::nullopt;
}

frame_equaliser::frame_equaliser(const gr_complex* first,
                                 int symbols,
                                 modulation name,
                                 double cycles)
    : d_first(first),
      d_modulation(name),
      d_pilot_places(pilot_places(symbols)),
      d_gains(Eigen::VectorXcf::Ones(symbols))
{
    for (int k = 0; k < symbols; k++) {
        if (!std::binary_search(d_pilot_places.begin(), d_pilot_places.end(), k)) {
            d_data_places.push_back(k);
        }
    }
    shift(d_gains.data(), d_gains.data(), symbols, -cycles / symbols);

    // Taps that no echo needs only fit the noise.
    const Eigen::VectorXcf pilots = pilots_of(name);
    const Eigen::VectorXcf carrier = d_gains;
    std::pair best{ HUGE_VALF, most_taps };
    for (const int taps : { 3, 7, 13, most_taps }) {
        best = std::min(best, { fit(d_pilot_places, pilots, taps), taps });
        d_gains = carrier;
    }
    const float error = fit(d_pilot_places, pilots, best.second);
    d_snr_db = -10.0 * std::log10(2.0 * std::max(error, 1e-6F));
}

float frame_equaliser::fit(const std::vector<int>& places,
                           const Eigen::VectorXcf& known,
                           int taps)
{
    const auto all = windows(d_first, d_gains.size(), taps);
    const Eigen::MatrixXcf rows = Eigen::VectorXcf(d_gains(places)).asDiagonal() *
                                  all(places, Eigen::indexing::all);
    // A third of the band is empty, so the equations need some loading. Eigen's solver
    // for complex floats makes misaligned loads.
    using wide = std::complex<double>;
    Eigen::MatrixXcd normal = (rows.adjoint() * rows).cast<wide>();
    normal.diagonal().array() += 1e-4 * normal.trace() / static_cast<double>(taps);
    const Eigen::VectorXcd solved =
        normal.llt().solve((rows.adjoint() * known).cast<wide>());
    const Eigen::VectorXcf filter = solved.cast<gr_complex>();

    const Eigen::VectorXcf gains =
        local_gains(places, rows * filter, known, d_gains.size());
    d_gains.array() /= gains.array();
    d_symbols = d_gains.cwiseProduct(all * filter);
    // Generalised cross-validation allows for what the taps have fitted.
    const auto count = static_cast<float>(places.size());
    return (d_symbols(places) - known).squaredNorm() * count /
           ((count - taps) * (count - taps));
}

std::vector<gr_complex> frame_equaliser::data() const
{
    const Eigen::VectorXcf symbols = d_symbols(d_data_places);
    return { symbols.begin(), symbols.end() };
}

void frame_equaliser::refit(const std::vector<gr_complex>& data)
{
    Eigen::VectorXcf known(d_gains.size());
    known(d_pilot_places) = pilots_of(d_modulation);
    known(d_data_places) = Eigen::VectorXcf::Map(data.data(), data.size());
    std::vector<int> places(known.size());
    std::iota(places.begin(), places.end(), 0);
    fit(places, known, most_taps);
}

} // namespace gr::rendezvous
