from typing import Callable, Sequence, TypedDict

import numpy as np
from numpy.typing import NDArray

_Triples = NDArray[np.float64]
_Amplitudes = bytearray  # complex doubles
_Warn = Callable[[str], None]


class Droplet(TypedDict):
    position: list[float]
    radius: float
    density: float


class Wave(TypedDict):
    origin: list[float]
    direction: list[float]  # of unit length
    amplitude: float
    radius: float  # of a piston; 0 for a plane wave


class Reflector(TypedDict):
    origin: list[float]
    normal: list[float]  # of unit length


class Description(TypedDict):
    density: float  # these three are the medium's
    sound_speed: float
    viscosity: float
    gravity: float
    frequency: float
    droplets: list[Droplet]
    waves: list[Wave]
    reflectors: list[Reflector]


class Source:
    def __init__(self, name: bytes, text: bytes | None, overrides: list[bytes], /) -> None: ...


class Runner:
    def close(self) -> None: ...

    def run(self, source: Source, output: bytes, restart: bool, overwrite: bool, warn: _Warn,
            on_step: Callable[[int, float, float, float], None],
            /) -> tuple[bool, BaseException | None]: ...


class LoneDroplet:
    def __init__(self, source: Source, tolerance: float, /) -> None: ...
    def traction(self, centre: Sequence[float], shape: Sequence[float], /) -> list[float]: ...
    def take_warnings(self) -> list[str]: ...


def describe(source: Source, /) -> Description: ...
def forces(source: Source, warn: _Warn, /) -> list[list[float]]: ...
def traps(source: Source, warn: _Warn, /) -> str: ...
def incident_pressure(source: Source, points: _Triples, /) -> _Amplitudes: ...
def total_pressure(source: Source, points: _Triples, warn: _Warn, /) -> _Amplitudes: ...
def far_field(source: Source, directions: _Triples, warn: _Warn, /) -> _Amplitudes: ...
