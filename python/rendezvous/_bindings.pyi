# SPDX-License-Identifier: GPL-3.0-or-later
import os
from typing import Any, Callable, Final, Literal, Sequence, overload

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray
from typing_extensions import TypeAlias

_Path: TypeAlias = str | bytes | os.PathLike[str]
_Numbers: TypeAlias = Sequence[float] | NDArray[Any]
_Wholes: TypeAlias = Sequence[int] | NDArray[Any]
_PerChannel: TypeAlias = float | _Numbers
_Matrix: TypeAlias = Sequence[_Numbers] | NDArray[Any]
_States: TypeAlias = Sequence[_Wholes] | NDArray[Any]
_Samples: TypeAlias = NDArray[np.complex64]
_Policy: TypeAlias = policy

__version__: str
verdict_level: float
_beacon_samples: int
_beacon_bandwidth: float
_max_carrier_offset: float
_max_rate_ratio: float
_max_recording_samples: int
_fault_names: list[str]
_catalogue: list[dict[str, Any]]

class channel_model:
    @staticmethod
    def fast(channels: int, rho: _PerChannel, r: _Numbers) -> channel_model: ...
    @staticmethod
    def slow(channels: int, rho: _PerChannel, r: _Numbers) -> channel_model: ...
    @staticmethod
    def markov(
        channels: int, rho: _PerChannel, omega: _PerChannel, r: _Numbers
    ) -> channel_model: ...
    @staticmethod
    def markov_p11_p00(
        channels: int, p11: _PerChannel, p00: _PerChannel, r: _Numbers
    ) -> channel_model: ...
    @staticmethod
    def markov_chains(
        channels: int, transitions: _Matrix | Sequence[_Matrix], r: _Numbers
    ) -> channel_model: ...
    @staticmethod
    def independent(
        kind: str, channels: int, state_probs: _Numbers | _Matrix, r: _Numbers
    ) -> channel_model: ...
    @staticmethod
    def joint(kind: str, states: _States, probs: _Numbers, r: _Numbers) -> channel_model: ...
    @staticmethod
    def mixture(models: Sequence[channel_model], weights: _Numbers) -> channel_model: ...
    @staticmethod
    def trace(states: _States, r: _Numbers) -> channel_model: ...
    @staticmethod
    def fit_markov(states: _States, r: _Numbers) -> channel_model: ...
    @staticmethod
    def from_json(text: str) -> channel_model: ...
    def to_json(self) -> str: ...
    @staticmethod
    def paired(
        first: channel_model, second: channel_model, correlation: float = ...
    ) -> channel_model: ...
    def restricted_to(self, channels: _Wholes) -> channel_model: ...
    def with_measured_r(self, r: _Numbers, trials: int) -> channel_model: ...
    def with_measured_rho(self, trials: float | _Numbers) -> channel_model: ...
    def with_dynamics(self, kind: str) -> channel_model: ...
    channels: Final[int]
    kind: Final[str]
    r: Final[list[float]]
    state_probs: Final[list[list[float]]]
    mean_r: Final[list[float]]

class policy:
    def __init__(self, p: _Numbers, name: str = ...) -> None: ...
    @staticmethod
    def single(model: channel_model) -> policy: ...
    @staticmethod
    def uniform(channels: int) -> policy: ...
    @staticmethod
    def better(model: channel_model, slot_efficiency: float = ...) -> policy: ...
    @staticmethod
    def epsilon(model: channel_model, epsilon: float = ...) -> policy: ...
    @staticmethod
    def improved(
        model: channel_model, step: float = ..., slot_efficiency: float = ...
    ) -> policy: ...
    @staticmethod
    def grid(model: channel_model, step: float = ..., slot_efficiency: float = ...) -> policy: ...
    @staticmethod
    def optimal(
        model: channel_model,
        slot_efficiency: float = ...,
        rivals: Sequence[policy] = ...,
        deadline: int = ...,
        min_p: float = ...,
    ) -> policy: ...
    @staticmethod
    def optimal_in(
        model: channel_model,
        settings: node_settings,
        network: emulator_settings,
        rivals: Sequence[policy] = ...,
        deadline: int = ...,
        min_p: float = ...,
    ) -> policy: ...
    @staticmethod
    def modular_clock(channels: int) -> policy: ...
    @staticmethod
    def jump_stay(channels: int) -> policy: ...
    @staticmethod
    def drseq(channels: int) -> policy: ...
    @staticmethod
    def sequence(channels: int, steps: _Wholes) -> policy: ...
    @staticmethod
    def named(name: str, channels: int, **parameters: float) -> policy: ...
    @staticmethod
    def custom(algorithm: type, channels: int, **parameters: float) -> policy: ...
    @staticmethod
    def from_json(text: str) -> policy: ...
    def to_json(self) -> str: ...
    def restricted_to(self, available: _Wholes) -> policy: ...
    def with_shared_clock(self, shared: bool = ...) -> policy: ...
    def with_random_start(self, is_random: bool = ...) -> policy: ...
    def with_slot_seconds(self, seconds: float) -> policy: ...
    def with_radios(self, radios: int) -> policy: ...
    def with_private_labels(self, is_private: bool = ...) -> policy: ...
    def with_random_sets(
        self, sizes: _Wholes, overlap: int, ranking: _Wholes = ..., *, independent: bool = ...
    ) -> policy: ...
    kind: Final[str]
    is_blind: Final[bool]
    is_protocol: Final[bool]
    random_start: Final[bool]
    _shared_clock: Final[bool]
    slot_seconds: Final[float]
    steps: Final[list[int]]
    p: Final[list[float]]
    name: Final[str]
    channels: Final[int]

class optimum_proof:
    @overload
    def __init__(
        self,
        model: channel_model,
        start: policy,
        gap: float,
        slot_efficiency: float = ...,
        deadline: int = ...,
        min_p: float = ...,
    ) -> None: ...
    @overload
    def __init__(
        self,
        model: channel_model,
        start: policy,
        gap: float,
        settings: node_settings,
        network: emulator_settings,
        deadline: int = ...,
        min_p: float = ...,
    ) -> None: ...
    def refine(self, seconds: float) -> bool: ...
    best: Final[policy]
    value: Final[float]
    lower_bound: Final[float]
    gap: Final[float]

class worst_times:
    mttr: Final[float]
    mcttr: Final[float]
    mttr_is_exact: Final[bool]
    mcttr_is_exact: Final[bool]
    mean_ttr: Final[float | None]
    never_meet_offset: Final[int | None]
    mttr_case: Final[dict[str, Any] | None]
    mcttr_case: Final[dict[str, Any] | None]

def worst_case(policy: _Policy, peer_policy: _Policy | None = ...) -> worst_times: ...
def replay_hops(
    policy: _Policy,
    slots: int,
    role: int,
    slot: int,
    draws: Sequence[int],
    available: Sequence[int],
    labels: Sequence[int],
) -> list[list[int]]: ...

class _draws:
    def one(self, count: int) -> int: ...
    def many(self, count: int, size: int) -> NDArray[np.int64]: ...
    def shared(self, key: int, count: int, size: int) -> NDArray[np.int64]: ...
    def parameter(self, name: str) -> float: ...

class node_settings:
    def __init__(
        self,
        *,
        node_id: int = ...,
        seed: int = ...,
        network_id: int = ...,
        trials: float = ...,
        max_slots: float = ...,
        goal: str = ...,
        sync: str = ...,
        wait_seconds: float = ...,
        duplex: str = ...,
        mini_slots: int = ...,
        guard_samples: int = ...,
        lead_slots: int = ...,
        sample_rate: float = ...,
        keepalive_slots: int = ...,
        receiver: str = ...,
        sensing_false_alarm: float = ...,
        sensing_miss: float = ...,
        effort: float = ...,
        peer_id: int = ...,
    ) -> None: ...
    def replace(self, **changes: Any) -> node_settings: ...
    node_id: Final[int]
    seed: Final[int]
    network_id: Final[int]
    trials: Final[int]
    max_slots: Final[int]
    goal: Final[str]
    sync: Final[str]
    wait_seconds: Final[float]
    duplex: Final[str]
    mini_slots: Final[int]
    guard_samples: Final[int]
    lead_slots: Final[int]
    sample_rate: Final[float]
    keepalive_slots: Final[int]
    peer_id: Final[int]
    receiver: Final[str]
    sensing_false_alarm: Final[float]
    sensing_miss: Final[float]
    effort: Final[float]
    slot_efficiency: Final[float]
    slot_samples: Final[int]
    max_data_samples: Final[int]
    link_timeout_slots: Final[int]

class radio_settings:
    def __init__(
        self,
        *,
        frequencies: _Numbers,
        hop: str = ...,
        sample_rate: float = ...,
        decimation: int = ...,
        seed: int = ...,
        stall_seconds: float = ...,
        device: str = ...,
        clock_rate: float = ...,
    ) -> None: ...
    def replace(self, **changes: Any) -> radio_settings: ...
    frequencies: Final[list[float]]
    hop: Final[str]
    sample_rate: Final[float]
    decimation: Final[int]
    seed: Final[int]
    stall_seconds: Final[float]
    device: Final[str]
    clock_rate: Final[float]
    device_rate: Final[float]
    device_frequency: Final[float]
    span: Final[float]

class physical_state:
    def __init__(
        self,
        *,
        snr_db: float = ...,
        fading: str = ...,
        rician_k_db: float = ...,
        interferer: str = ...,
        inr_db: float = ...,
        recording_name: str = ...,
        taps: Sequence[complex] = ...,
        recording: _Samples | None = ...,
    ) -> None: ...
    def replace(self, **changes: Any) -> physical_state: ...
    snr_db: Final[float]
    fading: Final[str]
    rician_k_db: Final[float]
    interferer: Final[str]
    inr_db: Final[float]
    recording_name: Final[str]
    taps: Final[list[complex]]
    recording: Final[_Samples | None]

class emulator_settings:
    def __init__(
        self,
        *,
        seed: int = ...,
        snr_db: float = ...,
        cfo_hz: float = ...,
        clock_ppm: float = ...,
        slot_offset: float = ...,
        retune_samples: int = ...,
        nodes: int = ...,
        topology: str = ...,
        until: str = ...,
        jammed: int = ...,
        jammer: str = ...,
        jam_slots: int = ...,
        link_share: float = ...,
        random_offsets: bool = ...,
        states: Sequence[physical_state] = ...,
        links: Sequence[Sequence[int]] = ...,
        jammed_channels: Sequence[int] = ...,
        sets: Sequence[Sequence[int]] = ...,
        capture: Sequence[float] = ...,
    ) -> None: ...
    def replace(self, **changes: Any) -> emulator_settings: ...
    seed: Final[int]
    snr_db: Final[float]
    cfo_hz: Final[float]
    clock_ppm: Final[float]
    slot_offset: Final[float]
    retune_samples: Final[int]
    nodes: Final[int]
    topology: Final[str]
    until: Final[str]
    jammed: Final[int]
    jammer: Final[str]
    jam_slots: Final[int]
    link_share: Final[float]
    random_offsets: Final[bool]
    states: Final[list[physical_state]]
    links: Final[list[list[int]]]
    jammed_channels: Final[list[int]]
    sets: Final[list[list[int]]]
    capture: Final[list[float]]

class ttr_distribution:
    def __init__(
        self,
        model: channel_model,
        policy: _Policy,
        slot_efficiency: float = ...,
        peer_policy: _Policy | None = ...,
    ) -> None: ...
    def mean(self) -> float: ...
    def exact(self) -> bool: ...
    def standard_error(self) -> float: ...
    def variance(self) -> float: ...
    def never_meet(self) -> float: ...
    def _offsets_tried(self) -> float: ...
    @overload
    def survival(self, slots: float) -> float: ...
    @overload
    def survival(self, slots: _Numbers) -> NDArray[np.float64]: ...
    @overload
    def quantile(self, q: float) -> float: ...
    @overload
    def quantile(self, q: _Numbers) -> NDArray[np.float64]: ...

class ettr_bounds:
    lower: Final[float]
    majorization_lower: Final[float | None]
    majorization_upper: Final[float | None]
    single_ratio: Final[float | None]
    better_ratio: Final[float | None]
    near_equal_asymptote: Final[float | None]
    rare_meeting_asymptote: Final[float | None]
    uniform_limit: Final[float | None]

def bounds(model: channel_model, slot_efficiency: float = ...) -> ettr_bounds: ...
def ettr_limits(
    model: channel_model,
    policy: _Policy,
    slot_efficiency: float = ...,
    peer_policy: _Policy | None = ...,
) -> Sequence[float]: ...
def p_to_u(p: _Numbers) -> list[float]: ...
def u_to_p(u: _Numbers) -> list[float]: ...
def schur_f(model: channel_model, u: _Numbers) -> float: ...
def schur_g(u: _Numbers) -> float: ...

class summary:
    trials: Final[int]
    trials_asked: Final[int | None]
    complete: Final[bool]
    mean_snr_db: Final[float | None]
    duty_cycle: Final[list[float]]
    censored: Final[int]
    abandoned: Final[int]
    faulty: Final[int]
    faults: Final[dict[str, int]]
    probes: Final[list[dict[str, int]]]
    learning_curve: Final[list[dict[str, float]]]
    r_factor: Final[float | None]
    r_factor_ci95: Final[list[float] | None]
    max_slots: Final[int]
    mean_ttr: Final[float | None]
    ci95: Final[list[float] | None]
    ci95_reason: Final[str]
    max_ttr: Final[int | None]
    q50: Final[int | None]
    q90: Final[int | None]
    q99: Final[int | None]
    met_ci95: Final[list[float] | None]
    prediction: Final[Literal["none", "formula", "simulation"]]
    ettr: Final[float | None]
    ettr_standard_error: Final[float]
    restricted_ettr: Final[float | None]
    slot_efficiency: Final[float]
    slot_seconds: Final[float]
    air_seconds: Final[float | None]
    linked: Final[int]
    mean_link_time: Final[float | None]
    verdict: Final[Literal["agrees", "disagrees", "inconclusive"]]
    p_value: Final[float | None]
    reason: Final[str]
    settings: Final[dict[str, Any]]
    cut_last_line: Final[bool]
    log: Final[str]

_Summary: TypeAlias = summary

def summarize_log(
    path: _Path, model: channel_model | None = ..., peer_path: _Path = ...
) -> list[summary]: ...

class experiment:
    settings: Final[node_settings]
    emulator: Final[emulator_settings]
    warnings: Final[list[str]]
    def __init__(
        self,
        model: channel_model,
        policy: _Policy,
        settings: node_settings | None = None,
        emulator: emulator_settings | None = None,
        level: str = "exact",
        *,
        peer_policy: _Policy | None = None,
        precision: float = 0.0,
        keep_max_slots: bool = False,
        keep_lead_slots: bool = False,
        keep_mini_slots: bool = False,
    ) -> None: ...
    def method(self) -> str: ...
    def reason(self) -> str: ...
    def predict(self) -> ttr_distribution: ...
    def duty_cycle(self) -> list[float]: ...
    def r_factor_width(self) -> float | None: ...

class simulation:
    @overload
    def __init__(
        self,
        model: channel_model,
        policy: _Policy,
        settings: node_settings,
        emulator: emulator_settings | None = ...,
        *,
        peer_policy: _Policy | None = ...,
        log: _Path = ...,
        overwrite: bool = ...,
    ) -> None: ...
    @overload
    def __init__(
        self, experiment: experiment, *, log: _Path = ..., overwrite: bool = ...
    ) -> None: ...
    def run(self, threads: int = ...) -> None: ...
    def stop(self) -> None: ...
    def path(self) -> str: ...
    def trials(self) -> int: ...
    def summary(self) -> _Summary: ...

class hop_scheduler(gr.block):
    def __init__(self, policy: _Policy, settings: node_settings = ...) -> None: ...
    def node_id(self) -> int: ...
    def set_policy(self, policy: _Policy) -> None: ...

class node(gr.hier_block2_pb):
    def __init__(self, policy: _Policy, settings: node_settings = ...) -> None: ...
    def node_id(self) -> int: ...
    def set_policy(self, policy: _Policy) -> None: ...

class beacon_source(gr.block):
    def __init__(self) -> None: ...

class beacon_detector(gr.block):
    def __init__(self) -> None: ...

class beacon_monitor(gr.block):
    def __init__(self, sample_rate: float = ...) -> None: ...

class packet_modem(gr.block):
    def __init__(
        self,
        settings: node_settings,
        modulation: str = ...,
        queue_bytes: int = ...,
        reliable: bool | None = ...,
    ) -> None: ...
    def counts(self) -> dict[str, int]: ...
    def status(self) -> dict[str, Any]: ...
    def _set_role(self, sends: bool) -> None: ...
    def _give_up(self) -> None: ...
    def _cause(self) -> tuple[str, bool]: ...

class channel_emulator(gr.block):
    def __init__(self, model: channel_model, settings: emulator_settings = ...) -> None: ...
    def set_model(self, model: channel_model) -> None: ...

class imposed_network:
    def __init__(self, settings: emulator_settings, policy: _Policy) -> None: ...
    settings: Final[emulator_settings]
    policy: Final[_Policy]

class radio_frontend(gr.hier_block2_pb):
    def __init__(
        self,
        settings: radio_settings,
        model: channel_model | None = ...,
        network: imposed_network | None = ...,
    ) -> None: ...

class ttr_logger(gr.block):
    def __init__(
        self, path: _Path = ..., overwrite: bool = ..., model: channel_model | None = ...
    ) -> None: ...
    def path(self) -> str: ...
    def trials(self) -> int: ...
    def error(self) -> str: ...
    def summary(self) -> _Summary: ...

def estimate_ttr(
    model: channel_model,
    policy: _Policy,
    settings: node_settings = ...,
    emulator: emulator_settings | None = None,
    *,
    peer_policy: _Policy | None = None,
) -> ttr_distribution: ...
def _lacks_period(policy: _Policy) -> bool: ...
def _fail_at_exit() -> None: ...
def _lead_out_ports(
    __outer: Any, __inner: Any, __inputs: Sequence[str], __outputs: Sequence[str]
) -> None: ...

class _device_frontend:
    def __init__(
        self,
        __settings: radio_settings,
        __model: channel_model | None,
        __network: imposed_network | None,
        __start_device: Callable[[], None],
        __thorough: bool,
    ) -> None: ...
    block: Final[radio_frontend]
    is_running: Final[Callable[[], bool]]
    def findings(self) -> dict[str, Any]: ...

class _air_terms:
    def __init__(self) -> None: ...
    first_trial: int
    point: int
    to_tell: list[int]
    topic: int
    peer_id: Final[int]
    heard: Final[list[int]]
    lost_peer: Final[bool]

def _air_node(
    __policy: _Policy, __settings: node_settings, __terms: _air_terms, __is_quiet: bool
) -> node: ...
def _campaign_logger(
    __path: bytes, __model: channel_model | None, __campaign: str
) -> ttr_logger: ...

class _channel_cutter:
    def __init__(self, ratio: float) -> None: ...
    def push(self, samples: _Samples, frequency: float) -> _Samples: ...
    def flush(self) -> _Samples: ...

class _beacon_lister:
    def __init__(self, receiver: str) -> None: ...
    def push(self, samples: _Samples) -> list[dict[str, Any]]: ...
    def flush(self) -> list[dict[str, Any]]: ...

class _power_meter:
    def __init__(self, frequencies: Sequence[float], ratio: float, step_samples: float) -> None: ...
    def push(self, samples: _Samples) -> NDArray[np.float32]: ...

_silence_db: float
_declared: dict[str, dict[str, tuple[Any, str, float, float, list[str]]]]

def _slots_between_trials(lead_slots: int) -> int: ...
def _split_comment(line: str) -> tuple[str, str]: ...
def _split_cells(text: str, delimiter: str) -> list[str]: ...
def _parse_decibels(cell: str) -> float | None: ...

class _power_spool:
    channels: int
    steps: int
    def __init__(self, channels: int) -> None: ...
    def add(self, levels: NDArray[np.float64]) -> None: ...
    def read(self, first: int, end: int) -> NDArray[np.float64]: ...
    def fill(self, channel: int, db: float) -> None: ...
    def unfill(self, channel: int) -> None: ...
    def transposed(self) -> _power_spool: ...
    def keep_only(self, lowest_db: float, highest_db: float) -> None: ...

class _row_reader:
    cut_last_line: bool
    missing_cells: int
    step_seconds: float | None
    time_jumps: int
    def push(self, text: str) -> None: ...
    def finish(self) -> None: ...

class _sweep_reader(_row_reader):
    def ranges(self) -> list[tuple[float, float, int]]: ...
    def channels(self, edges: Sequence[tuple[float, float]]) -> _power_spool: ...

class _csv_sweep_reader(_sweep_reader):
    cropped: bool
    def __init__(self, delimiter: str, first_line: int) -> None: ...

class _spectrum_reader(_sweep_reader):
    def __init__(self, delimiter: str, first_line: int) -> None: ...

class _table_reader(_row_reader):
    def __init__(
        self,
        delimiter: str,
        first_line: int,
        width: int,
        levels: Sequence[int],
        key: int | None,
        clocks: Sequence[int],
        times: Sequence[tuple[int, float]],
    ) -> None: ...
    def keys(self) -> list[str]: ...
    def channels(self, places: Sequence[int]) -> _power_spool: ...

class _noise_estimate:
    floor_db: float
    threshold_db: float
    lowest_db: float
    highest_db: float
    high_mark_db: float | None
    other: tuple[str, float] | None
    def __init__(self, spool: _power_spool) -> None: ...

class _occupancy:
    readings: NDArray[np.float64]
    level_sum: NDArray[np.float64]
    free: NDArray[np.float64]
    def __init__(self, spool: _power_spool, threshold_db: float, first: int, end: int) -> None: ...

class _band_advice:
    family: str
    model: channel_model
    best: policy
    is_plain_optimum: bool
    ettr_ci95: list[float]
    two_state_ettr: float
    trials: dict[str, dict[str, float]]

class _band_fit:
    fitted_steps: int
    too_slow: bool
    fitted: _occupancy
    held: _occupancy
    whole: _occupancy
    rho: list[float]
    omega: list[float]
    rho_trials: list[float]
    correlation_steps: list[float]
    advice: _band_advice | None
    held_back: list[float] | None
    def __init__(
        self,
        spool: _power_spool,
        threshold_db: float,
        step_slots: float,
        copies: int,
        r: Sequence[float],
        slot_efficiency: float,
        min_p: float,
        one_is_enough: bool = ...,
    ) -> None: ...

class _segment:
    summary: Final[_Summary]
    snr_db: Final[list[float]]
    def curves(self) -> dict[str, list[float]]: ...
    def rows(self) -> NDArray[np.int64]: ...
    links: Final[list[list[int]]]
    has_too_many_links: Final[bool]
    def link_slots(self) -> NDArray[np.uint64]: ...

class _hearing:
    listener: Final[int]
    slot: Final[int]
    sender: Final[int]
    senders_slot: Final[int]
    channel: Final[int]
    snr_db: Final[float]

class _discovery:
    settings: Final[dict[int, str]]
    listened: Final[dict[int, int]]
    hearings: Final[list[_hearing]]
    cut_logs: Final[list[str]]
    slot_seconds: Final[float]
    are_in_step: Final[bool]
    links: Final[list[list[int]]]
    predicted: Final[ttr_distribution | None]
    reason: Final[str]
    simulated: Final[list[list[int]]]
    simulated_slots: Final[int]

_link_column_limits: tuple[int, int]

def _read_discovery(__paths: Sequence[bytes]) -> _discovery: ...
def _on_own_set(__policy: _Policy, __emulator: emulator_settings, __node: int) -> _Policy: ...
def _read_logs(paths: Sequence[bytes], with_rows: bool) -> list[_segment]: ...
def _read_point(
    __parts: Sequence[Sequence[bytes]], __trials: int, __with_rows: bool
) -> _segment: ...
def _rough_distribution(__experiment: experiment) -> ttr_distribution: ...
def _pair_distribution(
    __model: channel_model,
    __policy: _Policy,
    __settings: node_settings,
    __emulator: emulator_settings,
    __peer_policy: _Policy,
) -> ttr_distribution: ...
def _informed_jam(
    __model: channel_model,
    __policy: _Policy,
    __settings: node_settings,
    __emulator: emulator_settings,
    __peer_policy: _Policy,
    __level: str,
) -> tuple[list[int], str]: ...
def _default_duplex(__level: str, __is_protocol: bool) -> str: ...
def _radio_lead_slots(__settings: node_settings) -> int: ...
def _nearest_pair(__settings: emulator_settings) -> emulator_settings: ...
def _refused_combinations() -> list[list[str]]: ...
def _set_time_limit(__seconds: float | None) -> None: ...
def _current_progress() -> tuple[str | None, float]: ...
def _has_network(__settings: emulator_settings) -> bool: ...
def _with_links(__settings: emulator_settings) -> emulator_settings: ...
