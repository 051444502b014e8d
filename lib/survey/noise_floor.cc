// SPDX-License-Identifier: GPL-3.0-or-later
#include "survey/noise_floor.h"

#include "survey/level_list.h"

#include <boost/math/special_functions/gamma.hpp>
#include <algorithm>
#include <array>
#include <utility>

namespace gr::rendezvous {
namespace {

//! A signal must be this far over the floor to make a channel busy.
constexpr double least_margin_db = 6.0;
//! The noise of a single FFT bin, which is the widest, passes this once in a million.
constexpr double widest_reach_db = 13.0;
//! A second reading matters if it moves a free share by this much.
constexpr double doubtful_share = 0.03;
//! No receiver's floor is more uneven than this.
constexpr double unevenness_db = 15.0;

//! Nothing measures less, in dBm or dBFS.
constexpr double least_real_db = -120.0;

constexpr double endless = HUGE_VAL;

//! The readings that the estimate is made from.
struct level_sample {
    explicit level_sample(const power_spool& spool)
    {
        constexpr std::size_t readings = 1U << 17U;
        const std::size_t width = spool.channels();
        const auto codes =
            spool.sample(0, spool.steps(), std::max<std::size_t>(readings / width, 240));
        series.resize(width);
        std::vector<float> pooled;
        for (std::size_t k = 0; k < codes.size(); k++) {
            if (codes[k] != no_reading) {
                pooled.push_back(static_cast<float>(level_of(codes[k])));
                series[k % width].push_back(pooled.back());
            }
        }
        all = level_list(std::move(pooled));
        for (const auto& own : series) {
            channels.emplace_back(own);
        }
        step_db = all.resolution(3.0);
    }

    //! The most that any channel's free share depends on the readings in a range.
    double largest_share(double above, double up_to) const
    {
        double share = 0.0;
        for (const level_list& own : channels) {
            share = std::fmax(share, own.count(above, up_to) / own.count());
        }
        return share;
    }

    std::vector<std::vector<float>> series; //!< by channel, in order of time
    std::vector<level_list> channels;
    level_list all;
    double step_db; //!< RSSI often comes in whole dB
};

/*!
 * The level at which the lowest cluster over \p bottom ends: the first at which readings
 * are significantly scarcer than both below and above, at any of three scales.
 */
double
cluster_top(const level_list& levels, double step_db, double bottom, double ceiling)
{
    const double start = levels.quantile(0.0, bottom, ceiling);
    const double stop = levels.quantile(1.0, bottom, ceiling);
    double top = ceiling;
    for (const double scale : { 2.0, 5.0, 10.0 }) {
        // A window must hold the same number of a coarse scale's steps wherever it is.
        const double width = std::ceil(scale / step_db - 0.01) * step_db;
        const auto edge = [&](std::size_t k) {
            return start - 1e-3 + width * (0.25 * static_cast<double>(k) - 1.0);
        };
        std::vector<double> counts;
        for (std::size_t k = 0; edge(k) < stop; k++) {
            counts.push_back(levels.count(std::max(edge(k), bottom),
                                          std::min(edge(k) + width, ceiling)));
        }
        std::vector<double> above(counts.size() + 1, 0.0);
        for (std::size_t k = counts.size(); k-- > 0;) {
            above[k] = std::max(above[k + 1], counts[k]);
        }
        double below = 0.0;
        for (std::size_t k = 0; k < counts.size(); k++) {
            const double peak = std::min(below, above[k]);
            if (counts[k] < 0.7 * peak &&
                peak - counts[k] > 3.5 * std::sqrt(peak + counts[k])) {
                while (k + 1 < counts.size() && counts[k + 1] < counts[k]) {
                    k++;
                }
                top = std::min(top, edge(k) + width / 2);
                break;
            }
            below = std::max(below, counts[k]);
        }
    }
    return top;
}

/*!
 * The spread of noise about its median. The cube root of a mean of powers is close to
 * normal (Wilson and Hilferty), which in dB gives a long lower tail and a short upper
 * one. Other meters have noise that is normal in dB.
 */
struct noise_shape {
    double deviation_db = 0.0;
    bool is_skewed = false;

    //! The level that is \p z standard deviations from the median.
    double at(double z) const
    {
        const double root = 1.0 + z * deviation_db / db_per_root;
        return is_skewed ? db_per_root * std::log(std::max(root, 1e-2))
                         : z * deviation_db;
    }

    //! The share of the noise that is over \p db.
    double tail(double db) const
    {
        const double scaled = is_skewed ? db_per_root * std::expm1(db / db_per_root) : db;
        return 0.5 * std::erfc(scaled / deviation_db / M_SQRT2);
    }

    //! Noise is all but never further over its median.
    double reach() const { return std::min(at(5.0), widest_reach_db); }

    static constexpr double db_per_root = 30.0 / M_LN10;
};

//! The noise that a range of levels holds.
struct noise_fit {
    noise_fit(const level_sample& sample, double bottom, double top);

    //! The highest that a channel's own floor may be.
    double highest_floor(std::size_t k) const { return floors[k] + 3.0 * errors[k]; }

    double floor_db;
    noise_shape shape;
    bool is_too_wide = false;   //!< for any noise, so signals must be part of it
    std::vector<double> floors; //!< by channel; NaN if it has no reading in the range
    std::vector<double> errors;
};

noise_fit::noise_fit(const level_sample& sample, double bottom, double top)
    : floor_db(sample.all.quantile(0.5, bottom, top))
{
    std::vector<float> offsets;
    for (std::size_t k = 0; k < sample.channels.size(); k++) {
        const double count = sample.channels[k].count(bottom, top);
        floors.push_back(sample.channels[k].quantile(0.5, bottom, top));
        // A few readings lie closer to their own median than to the true one.
        const double centre = count >= 3.0 ? floors[k] : floor_db;
        const double stretch = count >= 3.0 ? 1.0 + 1.5 / count : 1.0;
        for (const float level : sample.series[k]) {
            // Spreads each step of a coarse scale evenly over its width.
            const double turns = 0.618034 * static_cast<double>(offsets.size());
            const double dither = turns - std::floor(turns) - 0.5;
            if (level > bottom && level <= top) {
                offsets.push_back(static_cast<float>(
                    stretch * (level - centre) + dither * std::min(sample.step_db, 2.0)));
            }
        }
    }
    const level_list spread(std::move(offsets));
    constexpr double single_bin_db = 6.0;
    const double seen = spread.quantile(0.5) - spread.quantile(0.16);
    is_too_wide = seen > single_bin_db + 0.2 + 45.0 / std::sqrt(spread.count());
    const double lower = std::min(seen, single_bin_db);
    const double upper = spread.quantile(0.84) - spread.quantile(0.5);
    shape.is_skewed =
        (seen > 1.1 * upper || seen > single_bin_db) && lower > 2.0 * sample.step_db;
    // Signals only add, so the lower side shows the noise's spread.
    const double deviation =
        shape.is_skewed
            ? -noise_shape::db_per_root * std::expm1(-lower / noise_shape::db_per_root)
            : lower;
    // That of few readings is uncertain.
    shape.deviation_db =
        std::max(deviation * (1.0 + 3.0 / std::sqrt(spread.count())), 0.1);
    for (const level_list& own : sample.channels) {
        errors.push_back(1.25 * shape.deviation_db / std::sqrt(own.count(bottom, top)));
    }
}

//! The noise that begins with the lowest cluster over \p bottom, and its threshold.
struct floor_reading {
    floor_reading(const level_sample& sample, double above, double ceiling);

    double bottom;
    double threshold_db;
    noise_fit noise;
};

double threshold_for(const noise_fit& noise)
{
    const double reach = noise.shape.reach();
    double threshold = noise.floor_db + std::max(least_margin_db, reach);
    // A channel whose own floor is under the margin is quiet, and so is all of its noise.
    for (std::size_t k = 0; k < noise.floors.size(); k++) {
        const double least = noise.floors[k] - 4.0 * noise.errors[k];
        if (least < noise.floor_db + least_margin_db) {
            threshold = std::max(threshold, least + reach);
        }
    }
    return threshold;
}

// Channels with slightly different floors make several clusters, which the first
// threshold takes in.
floor_reading::floor_reading(const level_sample& sample, double above, double ceiling)
    : bottom(above),
      threshold_db(cluster_top(sample.all, sample.step_db, bottom, ceiling)),
      noise(sample, bottom, threshold_db)
{
    const double top = threshold_db;
    threshold_db = threshold_for(noise);
    for (int pass = 0; pass < 3; pass++) {
        // The spread is not to grow on the weakest signals.
        const double end =
            std::max(std::min(top, threshold_db), noise.floor_db + least_margin_db);
        noise = noise_fit(sample, bottom, std::min(end, ceiling));
        threshold_db = threshold_for(noise);
    }
}

//! Digital silence, and the likes of -128 and 0, which meters write for no reading.
void leave_out_marks(const level_sample& sample, noise_estimate& result)
{
    const level_list& all = sample.all;
    const double lowest = all.quantile(0.0);
    const double second = all.next(lowest);
    if ((lowest <= silence_db && second > lowest) ||
        (lowest < least_real_db && second > lowest + unevenness_db &&
         all.next(second) > second && all.count(-endless, lowest) > 1)) {
        result.lowest_db = lowest + 0.01;
    }
    for (const double mark : { -1.0, 0.0, 99.0, 127.0, 255.0 }) {
        const double below = all.quantile(1.0, -endless, mark - 0.005);
        if (all.count(mark - 0.005, mark) > 1.0 + 10.0 * all.count(mark) &&
            below < mark - 10.0 && all.next(result.lowest_db - 0.005) < below) {
            // A meter's failures befall all channels alike, and its saturation does not.
            double least = 1.0;
            for (const level_list& own : sample.channels) {
                least = std::fmin(least, own.count(mark - 0.005) / own.count());
            }
            result.high_mark_db = mark;
            if (sample.largest_share(mark - 0.005, endless) <
                least + 0.05 + 0.2 * least) {
                result.highest_db = mark - 0.01;
            }
        }
    }
}

//! A level under which there are more readings than this noise would put there.
std::optional<double> foot_of(const level_sample& sample, const floor_reading& reading)
{
    const noise_shape widest{ reading.noise.shape.deviation_db, true };
    const double least_depth = std::clamp(-widest.at(-4.0), unevenness_db / 2, 20.0);
    for (const double depth : { least_depth + 15.0, least_depth + 5.0, least_depth }) {
        // No noise has more down there than that of a single FFT bin.
        const double share = std::min(std::pow(10.0, -depth / 10),
                                      std::max(1.0 - widest.tail(-depth), 1e-4));
        const double foot = reading.noise.floor_db - depth;
        const auto chance = [&](const level_list& levels) {
            const double found = levels.count(reading.bottom, foot);
            return found > 0.0
                       ? boost::math::gamma_p(
                             found,
                             share * levels.count(reading.bottom, reading.threshold_db))
                       : 1.0;
        };
        const auto channels = static_cast<double>(sample.channels.size());
        // A few readings can show no more than that they are unlikely.
        if (chance(sample.all) < (sample.all.count() < 100 ? 6e-3 : 1e-4) ||
            std::any_of(sample.channels.begin(),
                        sample.channels.end(),
                        [&](const auto& own) { return chance(own) * channels < 1e-4; })) {
            return foot;
        }
    }
    return std::nullopt;
}

//! The covariance of each quiet reading with the next. Noise has none; a weak signal that
//! comes and goes has.
bool has_memory(const std::vector<float>& series, double bottom, double threshold)
{
    double pairs = 0.0;
    double sum = 0.0;
    double squares = 0.0;
    double products = 0.0;
    for (std::size_t t = 1; t < series.size(); t++) {
        const auto [low, high] = std::minmax<double>({ series[t - 1], series[t] });
        if (low > bottom && high <= threshold) {
            pairs++;
            sum += (low + high) / 2;
            squares += (low * low + high * high) / 2;
            products += low * high;
        }
    }
    const double mean = sum / pairs;
    const double covariance = products / pairs - mean * mean;
    return covariance > 3.0 &&
           covariance > 4.5 * (squares / pairs - mean * mean) / std::sqrt(pairs);
}

//! Whether a channel has signals that the threshold cuts through, or passes over.
bool has_weak_signals(const level_sample& sample,
                      const floor_reading& reading,
                      std::size_t k)
{
    const noise_fit& noise = reading.noise;
    const level_list& own = sample.channels[k];
    const double quiet = own.count(reading.bottom, reading.threshold_db);
    // A signal that has readings just over the threshold has about as many under it.
    // With few readings even one matters.
    const double span = own.count() < 1.0 / doubtful_share ? 2.0 : 0.75;
    const double end =
        reading.threshold_db + span * std::min(noise.shape.deviation_db, 4.5);
    const double floor =
        std::fmin(noise.highest_floor(k), noise.floor_db + least_margin_db);
    for (const double z : { 1.0, 2.0, 3.0, 5.0 }) {
        const double offset =
            std::min(std::max(noise.shape.at(z), 3.0), noise.shape.reach() + 3.0);
        const double start = std::min(floor + offset, reading.threshold_db);
        const double found = own.count(start, end);
        const double expected =
            start < reading.threshold_db ? quiet * noise.shape.tail(offset) : 0.0;
        if (found - expected - 5.0 * std::sqrt(expected) >
                0.6 * doubtful_share * own.count() &&
            (expected < 1e-4 || found > 2.0)) {
            return true;
        }
    }
    return false;
}

//! Where the whole band is somewhat over the threshold for an eighth of the time, its
//! level.
std::optional<double> raised_stretch(const level_sample& sample,
                                     const floor_reading& reading)
{
    constexpr std::size_t stretches = 8;
    for (std::size_t k = 0; k < stretches; k++) {
        std::vector<float> levels;
        for (const auto& own : sample.series) {
            const auto at = [&](std::size_t edge) {
                return own.begin() +
                       static_cast<std::ptrdiff_t>(edge * own.size() / stretches);
            };
            std::copy_if(at(k), at(k + 1), std::back_inserter(levels), [&](float level) {
                return level > reading.bottom;
            });
        }
        const level_list stretch(std::move(levels));
        const double quiet = stretch.quantile(0.1);
        if (stretch.count() >= 20 &&
            stretch.quantile(0.02) > reading.noise.floor_db + least_margin_db / 2 &&
            quiet > reading.threshold_db &&
            quiet < reading.noise.floor_db + unevenness_db) {
            return quiet;
        }
    }
    return std::nullopt;
}

//! For channels that are never at the floor, the highest level that may be their own
//! floor.
std::optional<double>
raised_floor(const level_sample& sample, const floor_reading& reading, double margin)
{
    std::vector<double> floors;
    std::optional<double> found;
    for (const level_list& own : sample.channels) {
        if (own.count(reading.bottom, reading.noise.floor_db + margin) <
            doubtful_share * own.count()) {
            const double level = floors.emplace_back(own.quantile(0.05, reading.bottom));
            const bool has_signals =
                cluster_top(own, sample.step_db, reading.bottom, max_level_db) <
                max_level_db;
            if (level < reading.noise.floor_db + unevenness_db || has_signals) {
                found = std::fmax(found.value_or(level), level);
            }
        }
    }
    if (!found && 2 * floors.size() > sample.channels.size()) {
        return level_list({ floors.begin(), floors.end() }).quantile(0.5);
    }
    return found;
}

//! The doubts that remain when it is clear which cluster is the lowest.
std::optional<second_reading> other_doubt(const level_sample& sample,
                                          const floor_reading& reading)
{
    const noise_fit& noise = reading.noise;
    const double threshold = reading.threshold_db;
    const double margin = std::max(least_margin_db, noise.shape.reach());
    if (const auto level = raised_floor(sample, reading, margin)) {
        return { { floor_doubt::raised_channel, *level + margin } };
    }
    if (const auto level = raised_stretch(sample, reading)) {
        return { { floor_doubt::raised_stretch, *level + margin } };
    }
    double lowest_floor = endless;
    double highest_floor = -endless;
    bool is_weak = false;
    bool drifts = false;
    for (std::size_t k = 0; k < sample.channels.size(); k++) {
        lowest_floor = std::fmin(lowest_floor, noise.highest_floor(k));
        highest_floor = std::fmax(highest_floor, noise.floors[k] - 3.0 * noise.errors[k]);
        is_weak = is_weak || has_weak_signals(sample, reading, k);
        drifts = drifts || has_memory(sample.series[k], reading.bottom, threshold);
    }
    if (highest_floor > lowest_floor + least_margin_db) {
        return { { floor_doubt::uneven_floor,
                   std::min(lowest_floor + least_margin_db, threshold - 3.0) } };
    }
    // So few readings cannot show whether their spread is that of noise.
    const bool is_scant =
        sample.all.count() < 32 && noise.shape.reach() > least_margin_db + 2.0;
    if (drifts || is_scant || noise.is_too_wide) {
        const double quietest = sample.all.quantile(0.16, reading.bottom, threshold);
        return { { floor_doubt::near_threshold,
                   std::min(quietest + least_margin_db, threshold - 3.0) } };
    }
    if (is_weak) {
        const double shift = std::max(3.0, margin / 2);
        const bool is_lower = sample.largest_share(threshold - shift, threshold) >
                              sample.largest_share(threshold, threshold + 1.5 * shift);
        return { { floor_doubt::near_threshold,
                   threshold + (is_lower ? -shift : 1.5 * shift) } };
    }
    return std::nullopt;
}

//! Less of the readings than this at the floor may well be glitches.
constexpr double scant = 0.05;
constexpr double ample = 0.15;

//! Most channels are at a floor.
bool is_common(const level_sample& sample, const floor_reading& reading)
{
    const auto count = std::count_if(
        sample.channels.begin(), sample.channels.end(), [&](const level_list& own) {
            return own.count(reading.bottom, reading.threshold_db) > ample * own.count();
        });
    return 4 * static_cast<std::size_t>(count) >= 3 * sample.channels.size();
}

/*!
 * A meter that a strong signal overloads may wrap round to its lowest values. Two of
 * three signs tell that from a quiet channel in a band that is otherwise busy. \param
 * share of all readings, that are \p low
 */
bool is_wrapped(const level_sample& sample,
                const floor_reading& low,
                const floor_reading& usual,
                double share)
{
    const double depth = usual.noise.floor_db - low.noise.floor_db;
    const bool is_unreal = low.noise.floor_db < least_real_db;
    const bool is_deep = depth > 3.0 * unevenness_db;
    const bool comes_and_goes = sample.largest_share(low.bottom, low.threshold_db) < 0.9;
    const std::array signs{ is_unreal, is_deep, comes_and_goes };
    const bool is_plain =
        !is_common(sample, low) || (is_unreal && is_deep && share < 2.0 * ample);
    return std::count(signs.begin(), signs.end(), true) >= 2 && is_plain &&
           depth > unevenness_db && is_common(sample, usual);
}

} // namespace

noise_estimate estimate_noise(const power_spool& spool)
{
    const level_sample sample(spool);
    noise_estimate result{};
    leave_out_marks(sample, result);
    const double marks = result.lowest_db - 0.005;
    const double ceiling = result.highest_db;
    const auto share_at = [&](const floor_reading& reading) {
        return sample.all.count(reading.bottom, reading.threshold_db) /
               sample.all.count(marks, ceiling);
    };
    const auto next_up = [&](const floor_reading& reading) {
        return sample.all.count(reading.threshold_db, ceiling) > 0.0
                   ? std::optional(floor_reading(sample, reading.threshold_db, ceiling))
                   : std::nullopt;
    };

    // Signals rise over a floor.
    const auto has_signals = [&](const floor_reading& reading) {
        return sample.largest_share(reading.threshold_db + least_margin_db, ceiling) >
               ample;
    };
    const auto is_one_value = [&](const floor_reading& reading) {
        return !(sample.all.next(sample.all.next(reading.bottom)) <=
                 reading.threshold_db);
    };

    floor_reading reading(sample, marks, ceiling);
    // A few readings make no cluster of their own, however far below they are. But a tail
    // that only thins out is none.
    while (const auto foot = foot_of(sample, reading)) {
        const floor_reading lower(sample, marks, *foot);
        const auto near = [&](double level) {
            return sample.all.count(level - 3.0, level + 3.0);
        };
        if (near(lower.threshold_db) > near(lower.noise.floor_db)) {
            reading.noise.is_too_wide = true;
            break;
        }
        reading = lower;
    }
    std::optional<floor_reading> glitches;
    auto higher = next_up(reading);
    const auto gives_way = [&] {
        const bool is_scant = share_at(reading) < scant;
        const bool is_mark = is_one_value(reading) && !is_one_value(*higher);
        const bool is_trifling =
            sample.largest_share(marks, reading.threshold_db) < doubtful_share ||
            sample.all.count(marks, reading.threshold_db) < 3.0;
        return (is_scant && is_trifling) ||
               is_wrapped(sample, reading, *higher, share_at(reading)) ||
               (is_common(sample, *higher) &&
                (has_signals(*higher)
                     ? is_scant || (is_mark && share_at(reading) < 2 * ample)
                     : is_scant && is_mark));
    };
    while (higher && gives_way()) {
        glitches = std::exchange(reading, *higher);
        higher = next_up(reading);
    }

    result.floor_db = std::round(4.0 * reading.noise.floor_db) / 4.0;
    result.threshold_db = std::round(4.0 * reading.threshold_db) / 4.0;
    if (glitches) {
        result.lowest_db = glitches->threshold_db + 0.01;
        result.other = { floor_doubt::low_readings, glitches->threshold_db };
    } else if (result.lowest_db > -max_level_db &&
               sample.largest_share(-endless, marks) > 2.0 * ample) {
        result.other = { floor_doubt::low_readings, marks + least_margin_db };
    } else if (higher && (share_at(reading) < ample ||
                          (is_one_value(reading) && !is_one_value(*higher) &&
                           is_common(sample, *higher) && has_signals(*higher)))) {
        result.other = { floor_doubt::few_at_floor, higher->threshold_db };
    } else {
        result.other = other_doubt(sample, reading);
    }
    if (result.other) {
        result.other->threshold_db = std::round(4.0 * result.other->threshold_db) / 4.0;
    }
    return result;
}

} // namespace gr::rendezvous
