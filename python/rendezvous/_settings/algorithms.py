# SPDX-License-Identifier: GPL-3.0-or-later
"""The base class of a user's algorithm, and what the library needs in order to run one."""

from __future__ import annotations

import array
import ast
import collections
import contextlib
import functools
import gc
import hashlib
import inspect
import itertools
import numbers
import os
import re
import textwrap
import traceback
from types import MethodWrapperType, TracebackType
from typing import Any, Callable, Iterable, Iterator, NamedTuple, NoReturn, Sequence, overload

import numpy as np
from numpy.typing import NDArray

from .. import _bindings as rv
from .._errors import setting_error
from .stuck_calls import watch_calls

_MAX_BATCH = 2**24
_FEW_NUMBERS = 256
_unique = itertools.count()
_SEND_ONLY = 2**20  # as algorithm.h adds it to a channel


class algorithm:
    """A hopping algorithm. A subclass needs hop(), and may have start(), observe() and learn().

    Each node gets a new object for each trial, unless the class has learn(). Class attributes that
    are numbers are the algorithm's parameters. These attributes are set before start() is called:

    available   the node's channels, ascending
    channels    the number of channels in the band
    node_id     the node's id
    role        0 at the node with the lower id and 1 at the other; in a network, 0 for odd ids
    lead_slots  the delay, in slots, between a slot and the call of observe() for that slot
    trial       the trial's number
    radios      the number of radios that the node has
    """

    IDLE = -1  # a slot in which the node neither sends nor listens
    ANY = -2  # a random available channel, which a worst case never counts as a meeting

    # If the hops repeat, after lead_in slots that do not. The node with the lower id then begins
    # each trial at a random slot of the period, unless the clock is shared. With no period both
    # begin at slot 0; set shared_clock to say that this is meant.
    period = 0
    lead_in = 0
    shared_clock = False
    shares_draws = False  # set this to call shared_draw()

    available: tuple[int, ...]
    channels: int
    node_id: int
    role: int
    lead_slots: int
    trial: int
    radios: int
    _draws: rv._draws

    def start(self) -> None:
        """Called as each trial begins."""

    def hop(self, slot: int) -> int | Sequence[int] | NDArray[np.integer[Any]]:
        """The channel for this slot, or a list or an array for this slot and those after it.

        If you give this method a further parameter `radio`, it is called once for each radio.
        Otherwise a node's radios take the hops in turn.
        """
        raise NotImplementedError("the class needs a method hop(self, slot)")

    def observe(self, slot: int, channel: int, met: bool, busy: bool) -> None:
        """Tells whether the node heard its peer in a slot, and whether the channel was busy.

        The call comes `lead_slots` after that slot, or as the trial ends. If you give this method a
        further parameter `heard`, it receives the ids of the nodes that were heard.
        """

    def learn(self, ttr: int | None, channel: int | None) -> None:
        """Gives the trial's TTR and the meeting's channel, or None if the trial was censored.

        If a class defines this method, each node keeps one object for all its trials.
        """

    @overload
    def draw(self, count: int) -> int: ...

    @overload
    def draw(self, count: int, size: int) -> NDArray[np.int64]: ...

    def draw(self, count: int, size: int | None = None) -> Any:
        """A random whole number below `count`, or an array of `size` of them.

        The same seed, node and trial always give the same numbers.
        """
        _check_draw(count, size)
        return self._draws.one(count) if size is None else self._draws.many(count, size)

    def uniform(self, size: int | None = None) -> Any:
        """A random number from 0 up to 1, or an array of them. It is repeatable, like draw()."""
        whole: Any = self.draw(2**53) if size is None else self.draw(2**53, size)
        return whole * 2.0**-53

    def shared_draw(self, key: int, count: int, size: int | None = None) -> Any:
        """A random number below `count` that is the same at every node for this key and trial.

        With `size`, it returns an array of the numbers for key, key + 1 and so on.
        """
        _check_draw(count, size)
        if not isinstance(key, (int, np.integer)) or not 0 <= key < 2**63:
            raise ValueError(f"shared_draw() needs a whole number from 0 as key, not {key!r:.40}")
        drawn = self._draws.shared(key, count, 1 if size is None else size)
        return int(drawn[0]) if size is None else drawn

    @staticmethod
    def send_only(channel: Any) -> Any:
        """Marks a channel, or an array of them, for hop(): the node sends and does not listen."""
        return _marked(channel, _SEND_ONLY)

    @staticmethod
    def listen_only(channel: Any) -> Any:
        """Marks a channel, or an array of them, for hop(): the node listens and does not send."""
        return _marked(channel, 2 * _SEND_ONLY)


def _check_draw(count: int, size: int | None) -> None:
    if not 1 <= count <= 2**63 or not 0 <= (size or 0) <= _MAX_BATCH:
        raise ValueError(f"draw() needs a count of at least 1, and a size up to {_MAX_BATCH:,}")


def _marked(channel: Any, mark: int) -> Any:
    if isinstance(channel, int):
        if algorithm.ANY <= channel < _SEND_ONLY // 2:
            return channel + mark
    elif np.all((algorithm.ANY <= (each := np.asarray(channel))) & (each < _SEND_ONLY // 2)):
        return each + np.array([mark]) if each.ndim else each.item() + mark
    raise ValueError(f"send_only() and listen_only() need channels, not {channel!r:.40}")


class Description(NamedTuple):
    name: str
    parameters: dict[str, float]
    observes: bool
    learns: bool
    shared_clock: bool
    file: str
    sha256: str
    shares_draws: bool


class _BadResult(Exception):
    """It has the place in its message."""


def name_of(kind: type[algorithm]) -> str:
    """Its own attribute `name`, or else MyHopper as my-hopper."""
    words = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", kind.__name__)
    return str(vars(kind).get("name", words)).lower().replace("_", "-")


def _defaults(kind: type[algorithm]) -> dict[str, Any]:
    """Names in capitals are constants."""
    own = (name for name in dir(kind) if name.islower() and name[0] != "_")
    found = {name: getattr(kind, name) for name in own if not hasattr(algorithm, name)}
    return {name: value for name, value in found.items() if isinstance(value, numbers.Real)}


def _imported_files(path: str, folder: str) -> Iterator[str]:
    """Those that could be meant. modulefinder fails on a package with no __init__.py."""
    with contextlib.suppress(OSError, SyntaxError, ValueError), open(path, "rb") as file:
        for node in ast.walk(ast.parse(file.read())):
            if not isinstance(node, (ast.Import, ast.ImportFrom)):
                continue
            level, package = getattr(node, "level", 0), getattr(node, "module", None) or ""
            for alias in node.names:
                place = os.path.join(path, *[".."] * level) if level else folder
                for part in filter(None, f"{package}.{alias.name}".split(".")):
                    place = os.path.normpath(os.path.join(place, part))
                    yield from (f"{place}.py", os.path.join(place, "__init__.py"))


def modules_beside(path: str) -> list[str]:
    """Those in a file's folder that it imports, even within a function or through another."""
    found = [os.path.abspath(path)]
    for file in found:
        named = set(_imported_files(file, os.path.dirname(found[0])))
        found += sorted(filter(os.path.isfile, named.difference(found)))
    return found[1:]


@functools.lru_cache(maxsize=16)
def code_hash(path: str, source: bytes) -> str:
    """Of a file's text, and then that of the modules beside it that it imports."""
    digest = hashlib.sha256(source)
    for module in modules_beside(path):
        with contextlib.suppress(OSError), open(module, "rb") as file:
            digest.update(file.read())
    return digest.hexdigest()


def _source_of(kind: type[algorithm]) -> tuple[str, str]:
    """The file and its hash. A plug-in's are those of the text that was run."""
    hop = inspect.unwrap(kind.hop)
    path = hop.__code__.co_filename if inspect.isfunction(hop) else ""
    if known := getattr(inspect.getmodule(kind), "__plugin__", None):
        return str(known[0]), str(known[1])
    with contextlib.suppress(OSError), open(path, "rb") as file:
        return path, code_hash(path, file.read())
    return "", ""


def description(kind: Any, changes: dict[str, float]) -> Description:
    if not (inspect.isclass(kind) and issubclass(kind, algorithm)):
        raise TypeError("algorithm: must be a subclass of rendezvous.algorithm")
    defaults, name = _defaults(kind), name_of(kind)
    for key in changes.keys() - defaults.keys():
        known = f"{' and '.join(defaults)}, not {key}" if defaults else "none"
        raise setting_error("parameters", f"{name} has {known}")
    path, digest = _source_of(kind)
    return Description(
        name,
        {key: float(value) for key, value in {**defaults, **changes}.items()},
        kind.observe is not algorithm.observe,
        kind.learn is not algorithm.learn,
        bool(kind.shared_clock),
        path.encode(errors="replace").decode(),
        digest,
        bool(kind.shares_draws),
    )


def takes_heard(kind: type[algorithm]) -> bool:
    with contextlib.suppress(TypeError, ValueError):
        return "heard" in list(inspect.signature(kind.observe).parameters)[5:]
    return False


def takes_radio(kind: type[algorithm]) -> bool:
    with contextlib.suppress(TypeError, ValueError):
        return "radio" in list(inspect.signature(kind.hop).parameters)[2:]
    return False


def view_of(
    kind: type[algorithm],
    draws: rv._draws,
    channels: int,
    available: list[int],
    node_id: int,
    role: int,
    lead_slots: int,
    radios: int,
) -> dict[str, Any]:
    """The attributes that an object is given. A whole parameter keeps the type of its default."""
    watch_calls(kind, draws)
    # A class may have an attribute of its own called `radios`.
    view: dict[str, Any] = {} if hasattr(kind, "radios") else {"radios": radios}
    for name, default in _defaults(kind).items():
        value = draws.parameter(name)
        view[name] = type(default)(value) if value.is_integer() else value
    view.update(channels=channels, available=tuple(available), node_id=node_id, role=role)
    return {**view, "lead_slots": lead_slots, "trial": 0, "_draws": draws}


def begin_trial(
    kind: type[algorithm], kept: algorithm | None, view: dict[str, Any], trial: int
) -> tuple[algorithm, Callable[[int], Any], int, int]:
    """A new object has its attributes before __init__() runs. A kept one keeps its parameters."""
    if kept is None:
        instance = kind.__new__(kind)
        instance.__dict__ = view.copy()  # far quicker than setting each
        instance.trial = trial
        if kind.__init__ is not object.__init__:
            kind.__init__(instance)
    else:
        instance = kept
        instance.trial, instance.available = trial, view["available"]
    instance.start()
    period, lead_in = instance.period, instance.lead_in
    if not (period or lead_in):
        return instance, instance.hop, 0, 0
    if not all(isinstance(n, numbers.Integral) and 0 <= n < 2**60 for n in (period, lead_in)):
        raise _BadResult(f"{_place(kind, kind.start)}: period and lead_in must be whole numbers")
    return instance, instance.hop, int(period), int(lead_in)


def _attributes(value: Any) -> dict[str, Any]:
    slots = {name: getattr(value, name, None) for name in getattr(value, "__slots__", ())}
    return {**getattr(value, "__dict__", {}), **slots}


def _members(value: Any) -> Iterable[Any]:
    if isinstance(value, Iterator):
        return [next(_unique)]  # its place cannot be seen, so it is taken to have moved
    if inspect.isfunction(value):
        defaults = value.__defaults__, value.__kwdefaults__
        return [*gc.get_referents(*value.__closure__ or ()), *defaults, *vars(value).values()]
    if isinstance(value, functools.partial):
        return value.func, value.args, value.keywords
    if inspect.isroutine(value) or isinstance(value, MethodWrapperType):
        return [getattr(value, "__self__", None)]
    if isinstance(value, dict):
        return itertools.chain([len(value)], value.values())
    if isinstance(value, (list, tuple, collections.deque, bytes, bytearray, array.array)):
        return itertools.chain([len(value)], value)
    if isinstance(value, np.ndarray):
        return value.flat
    if isinstance(value, (set, str)):
        return [len(value)]
    if inspect.isclass(value) or inspect.ismodule(value):
        return ()
    return _attributes(value).values()


def _numbers_in(attribute: Any) -> list[str]:
    """The first few, from the outside in."""
    found, texts = [attribute], []
    for value in found:
        if isinstance(value, (int, float, np.number)):
            texts.append(repr(value))
        elif len(found) < _FEW_NUMBERS:
            found += itertools.islice(_members(value), _FEW_NUMBERS + 2 - len(found))
    return texts


def kept_numbers(instance: algorithm) -> str:
    """All that might be a counter: the numbers and the lengths of lists in its attributes."""
    own = _attributes(instance)
    return repr([(name, _numbers_in(own[name])) for name in sorted(own)])


def _place(kind: type[algorithm], method: Any) -> str:
    """The line of its only return, or else its first."""
    code = getattr(inspect.unwrap(method), "__code__", None)
    if code is None or code.co_filename == __file__:
        return f"{_source_of(kind)[0]}: {name_of(kind)}"
    line = code.co_firstlineno
    with contextlib.suppress(OSError, SyntaxError):
        nodes = ast.walk(ast.parse(textwrap.dedent(inspect.getsource(code))))
        returns = [node for node in nodes if isinstance(node, ast.Return)]
        line += returns[0].lineno - 1 if len(returns) == 1 else 0
    return f"{code.co_filename}, line {line}: {name_of(kind)}"


def as_channels(kind: type[algorithm], result: Any) -> NDArray[np.int64]:
    with contextlib.suppress(TypeError, ValueError):
        channels = np.atleast_1d(result)
        if channels.ndim == 1 and (channels.dtype.kind in "iu" or not channels.size):
            return channels.astype(np.int64)
    raise _BadResult(
        f"{_place(kind, kind.hop)}: hop() returned {result!r:.40}, and must return a whole number "
        "or a list of them"
    )


def refuse_hop(instance: algorithm, result: Any, slot: int, place: int) -> NoReturn:
    channels, kind = np.atleast_1d(result), type(instance)
    if not channels.size:
        raise _BadResult(f"{_place(kind, kind.hop)}: hop() returned no channel for slot {slot}")
    chosen = int(channels[place])
    if _SEND_ONLY <= chosen < 3 * _SEND_ONLY:
        chosen %= _SEND_ONLY
    own = ", ".join(map(str, instance.available[:16])) + (
        ", ..." if len(instance.available) > 16 else ""
    )
    raise _BadResult(
        f"{_place(kind, kind.hop)}: hop() chose channel {chosen} for slot {slot + place} "
        f"of trial {instance.trial}, but node {instance.node_id} has only {own}"
    )


def last_line_in(files: set[str], error: BaseException, trace: TracebackType | None) -> str:
    """Where the error last was in the user's code, and what it is."""
    frames = [frame for frame in traceback.extract_tb(trace) if frame.filename in files]
    place = f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else min(files)
    return f"{place}: {type(error).__name__}: {error}".encode(errors="replace").decode()


def explain_exception(
    kind: type[algorithm], error: BaseException, trace: TracebackType | None
) -> str:
    if isinstance(error, _BadResult):
        return str(error).encode(errors="replace").decode()
    methods = (value for base in kind.__mro__ for value in vars(base).values())
    files = {method.__code__.co_filename for method in methods if inspect.isfunction(method)}
    return f"{last_line_in(files - {__file__} or {'?'}, error, trace)} (in {name_of(kind)})"
