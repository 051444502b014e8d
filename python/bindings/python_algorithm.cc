// SPDX-License-Identifier: GPL-3.0-or-later
#include "python_algorithm.h"

#include "hopping/algorithm_host.h"
#include "model/interruption.h"

#include <atomic>
#include <thread>

namespace gr::rendezvous {
namespace {

using namespace pybind11::literals;

//! For Python objects that a C++ thread may be the last to hold.
template <class Objects>
std::shared_ptr<Objects> held_by_any_thread(Objects objects)
{
    return { new Objects(std::move(objects)), [](Objects* held) {
                if (Py_IsInitialized() != 0) {
                    const py::gil_scoped_acquire lock;
                    delete held;
                }
            } };
}

py::object helper(const char* name)
{
    return py::module_::import("gnuradio.rendezvous._settings.algorithms").attr(name);
}

//! How many of runs' own trials have begun, in any thread.
std::atomic<std::uint64_t> own_trials{ 0 };

//! Lasts as long as the algorithms of one estimate, which all run and end in one thread.
class estimate_scope
{
public:
    static std::shared_ptr<estimate_scope> join(const py::object& kind)
    {
        thread_local std::weak_ptr<estimate_scope> current;
        auto scope =
            current.expired() ? std::make_shared<estimate_scope>() : current.lock();
        current = scope;
        scope->d_generators.attr("watch")(kind);
        return scope;
    }

    // A block's thread otherwise makes a Python state for each call, which takes several
    // times as long as the call.
    estimate_scope() { py::gil_scoped_acquire().inc_ref(); }

    // The run's trials then draw what they would have, unless they are already under way.
    ~estimate_scope()
    {
        try {
            py::gil_scoped_acquire lock;
            const py::object generators = std::move(d_generators);
            if (std::this_thread::get_id() == d_thread) {
                lock.dec_ref();
            }
            if (d_own_trials == own_trials) {
                generators.attr("rewind")();
            }
        } catch (...) {
            return; // a generator that cannot be put back is still random
        }
    }
    estimate_scope(const estimate_scope&) = delete;
    estimate_scope& operator=(const estimate_scope&) = delete;

private:
    std::thread::id d_thread = std::this_thread::get_id();
    std::uint64_t d_own_trials = own_trials;
    py::object d_generators = watcher_of_generators();
};

class python_algorithm;

//! What the Python object draws through. It may outlive its node.
struct draws {
    python_algorithm* owner;
};

class python_algorithm final : public algorithm, public batched_algorithm
{
public:
    python_algorithm(const py::object& kind, bool learns)
        : d_learns(learns),
          d_draws(std::make_shared<draws>(draws{ this })),
          d_python(held_by_any_thread(objects{ kind, py::none(), py::cast(d_draws) }))
    {
        // Ctrl-C may come during any call of Python.
        call([&] {
            d_python->begin_trial = helper("begin_trial");
            d_takes_heard = helper("takes_heard")(kind).cast<bool>();
            d_takes_radio = helper("takes_radio")(kind).cast<bool>();
        });
    }

    ~python_algorithm() override { d_draws->owner = nullptr; }
    python_algorithm(const python_algorithm&) = delete;
    python_algorithm& operator=(const python_algorithm&) = delete;

    using algorithm::draw;
    using algorithm::parameter;
    using algorithm::shared_draw;

    void start() override
    {
        d_batches.resize(node().radios);
        for (batch& each : d_batches) {
            each.hops.clear();
        }
        call([&] {
            if (node().trial < first_extra_trial) {
                own_trials++;
            } else if (!d_python->estimate) {
                d_python->estimate = estimate_scope::join(d_python->kind);
            }
            const node_view& view = node();
            if (view.available != d_available) {
                d_available = view.available;
                d_python->view = helper("view_of")(d_python->kind,
                                                   d_python->draws,
                                                   view.channels,
                                                   view.available,
                                                   view.node_id,
                                                   view.role,
                                                   view.lead_slots,
                                                   view.radios);
            }
            const py::tuple begun =
                d_python->begin_trial(d_python->kind,
                                      d_learns ? d_python->instance : py::none(),
                                      d_python->view,
                                      view.trial);
            d_python->instance = begun[0];
            d_python->hop = begun[1];
            set_period(begun[2].cast<std::uint64_t>(), begun[3].cast<std::uint64_t>());
        });
    }

    std::int64_t hop(std::uint64_t slot) override { return from_batch(slot, 0); }

    std::int64_t hop_radio(std::uint64_t slot, std::int64_t radio) override
    {
        return d_takes_radio ? from_batch(slot, radio)
                             : algorithm::hop_radio(slot, radio);
    }

    std::string kept_numbers() override
    {
        std::string numbers;
        call([&] {
            numbers = helper("kept_numbers")(d_python->instance).cast<std::string>();
        });
        return numbers;
    }

    void observe(const observation& seen) override
    {
        call([&] {
            const py::object method = d_python->instance.attr("observe");
            if (d_takes_heard) {
                method(seen.slot,
                       seen.channel,
                       seen.met,
                       seen.busy,
                       "heard"_a = py::tuple(py::cast(seen.heard)));
            } else {
                method(seen.slot, seen.channel, seen.met, seen.busy);
            }
        });
    }

    void learn(std::optional<std::uint64_t> ttr, std::int64_t channel) override
    {
        call([&] {
            d_python->instance.attr("learn")(ttr,
                                             ttr ? std::optional(channel) : std::nullopt);
        });
    }

private:
    struct objects {
        py::object kind;
        py::object begin_trial;
        py::object draws;
        py::object view = py::none();
        py::object instance = py::none();
        py::object hop = py::none();
        std::shared_ptr<estimate_scope> estimate = nullptr;
    };

    //! What one call of hop() returned.
    struct batch {
        std::uint64_t first_slot = 0;
        std::vector<std::int64_t> hops;
    };

    std::int64_t from_batch(std::uint64_t slot, std::int64_t radio)
    {
        auto& [first, hops] = d_batches[radio];
        if (slot - first >= hops.size()) {
            call([&, &hops = hops] {
                take_batch(d_takes_radio ? d_python->hop(slot, "radio"_a = radio)
                                         : d_python->hop(slot),
                           slot,
                           hops);
            });
            first = slot;
            batches++;
        }
        return hops[slot - first];
    }

    template <class Action>
    void call(Action action)
    {
        check_stop();
        const py::gil_scoped_acquire lock;
        try {
            action();
        } catch (const py::error_already_set& error) {
            if (error.matches(PyExc_KeyboardInterrupt) && is_main_thread()) {
                stop_for(error);
            }
            throw std::runtime_error(
                helper("explain_exception")(d_python->kind,
                                            error.value(),
                                            error.trace() ? error.trace() : py::none())
                    .cast<std::string>());
        }
    }

    //! A check of the batch that the compiler vectorises, for a node with every channel.
    bool is_in_whole_band(const std::vector<std::int64_t>& hops) const
    {
        const std::uint64_t last = node().channels - 1;
        if (d_available.size() <= last) {
            return false;
        }
        std::uint64_t signs = 0;
        for (const std::uint64_t channel : hops) {
            signs |= (channel - any) | (last - channel);
        }
        return signs >> 63U == 0;
    }

    //! Anything but a plain int or a plain array is left to Python to check.
    void take_batch(const py::object& result,
                    std::uint64_t slot,
                    std::vector<std::int64_t>& hops)
    {
        using channel_array = py::array_t<std::int64_t, py::array::c_style>;
        int overflow = 0;
        hops.clear();
        if (PyLong_CheckExact(result.ptr())) {
            hops.push_back(PyLong_AsLongLongAndOverflow(result.ptr(), &overflow));
        } else {
            const bool is_plain =
                channel_array::check_(result) && channel_array(result).ndim() == 1;
            const channel_array channels(
                is_plain ? result : helper("as_channels")(d_python->kind, result));
            hops.assign(channels.data(), channels.data() + channels.size());
        }
        const auto bad =
            is_in_whole_band(hops)
                ? hops.end()
                : std::find_if(hops.begin(), hops.end(), [this](auto code) {
                      const std::int64_t channel = channel_of(code);
                      return channel != idle && channel != any && !is_available(channel);
                  });
        if (bad != hops.end() || hops.empty() || overflow != 0) {
            const auto place = bad != hops.end() ? bad - hops.begin() : 0;
            helper("refuse_hop")(d_python->instance, result, slot, place);
        }
    }

    bool d_learns;
    bool d_takes_heard = false;
    bool d_takes_radio = false;
    std::shared_ptr<draws> d_draws;
    std::shared_ptr<objects> d_python;
    std::vector<std::int64_t> d_available; //!< as the view has them
    std::vector<batch> d_batches;          //!< by radio
};

struct factory {
    std::shared_ptr<py::object> kind;
    bool learns;

    std::unique_ptr<algorithm> operator()() const
    {
        const py::gil_scoped_acquire lock;
        return std::make_unique<python_algorithm>(*kind, learns);
    }
};

python_algorithm& owner_of(const draws& stream)
{
    if (stream.owner == nullptr) {
        throw std::runtime_error("the algorithm's run has ended");
    }
    return *stream.owner;
}

} // namespace

std::function<std::unique_ptr<algorithm>()> python_factory(const py::object& kind,
                                                           bool learns)
{
    return factory{ held_by_any_thread(kind), learns };
}

py::object watcher_of_generators()
{
    return py::module_::import("gnuradio.rendezvous._settings.generators")
        .attr("Generators")();
}

py::object python_class_of(const policy& hopping)
{
    const factory* found =
        hopping.info() != nullptr ? hopping.info()->make.target<factory>() : nullptr;
    return found != nullptr ? *found->kind : py::none();
}

void bind_draws(py::module_& module)
{
    py::class_<draws, std::shared_ptr<draws>>(module, "_draws")
        .def(
            "one",
            [](const draws& stream, std::uint64_t count) {
                return owner_of(stream).draw(count);
            },
            "count"_a)
        .def(
            "many",
            [](const draws& stream, std::uint64_t count, std::uint32_t size) {
                python_algorithm& owner = owner_of(stream);
                py::array_t<std::int64_t> values(static_cast<py::ssize_t>(size));
                owner.draw(count, values.mutable_data(), size);
                return values;
            },
            "count"_a,
            "size"_a)
        .def(
            "shared",
            [](const draws& stream,
               std::uint64_t key,
               std::uint64_t count,
               std::uint32_t size) {
                python_algorithm& owner = owner_of(stream);
                py::array_t<std::int64_t> values(static_cast<py::ssize_t>(size));
                std::generate_n(values.mutable_data(), size, [&] {
                    return owner.shared_draw(key++, count);
                });
                return values;
            },
            "key"_a,
            "count"_a,
            "size"_a)
        .def(
            "parameter",
            [](const draws& stream, const std::string& name) {
                return owner_of(stream).parameter(name);
            },
            "name"_a);
}

} // namespace gr::rendezvous
