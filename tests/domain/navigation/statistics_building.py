"""Made-up logs, error series and passages."""

import math
from functools import reduce
from operator import xor

import numpy as np
from scipy import signal, stats

from relibench.domain.navigation.model.accuracy import Accuracy, Law, PositionError
from relibench.domain.navigation.model.passage import ChartErrors, Hazard, Passage, Route, Ship, Waypoint
from relibench.domain.navigation.model.record import Record, pack
from relibench.domain.navigation.model.statistics import ErrorAnalysis, Simulation, Statistics

PEERS = {
    "harmonic": stats.arcsine(-math.sqrt(2), 2 * math.sqrt(2)),
    "uniform": stats.uniform(-math.sqrt(3), 2 * math.sqrt(3)),
    "gauss": stats.norm(),
    "m-law": stats.gennorm(1.4, scale=1 / stats.gennorm(1.4).std()),
    "laplace": stats.laplace(scale=math.sqrt(2 / math.pi)),
}


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}"


def clock(second):
    return f"{int(second) // 3600 % 24:02d}{int(second) // 60 % 60:02d}{second % 60:05.2f}"


def angles(latitude, longitude):
    north, east = abs(latitude), abs(longitude)
    return (
        f"{int(north):02d}{north % 1 * 60:09.6f},{'NS'[int(latitude < 0)]},"
        f"{int(east):03d}{east % 1 * 60:09.6f},{'EW'[int(longitude < 0)]}"
    )


def gga(second, latitude=59.5, longitude=10.25, quality=1, talker="GP"):
    return sentence(
        f"{talker}GGA,{clock(second)},{angles(latitude, longitude)},{quality},08,1.0,10.0,M,0.0,M,,"
    )


def rmc(second, latitude=59.5, longitude=10.25, speed=0.0, status="A"):
    return sentence(f"GPRMC,{clock(second)},{status},{angles(latitude, longitude)},{speed},0.0,010524,,")


def series(seed, count, alpha, beta=0.0, law="gauss"):
    """Unit errors one second apart, whose normal parent has the autocorrelation exp(−ατ) cos βτ."""
    random, pole = np.random.default_rng(seed), np.exp(-alpha + 1j * beta)
    noise = random.standard_normal(count) + 1j * random.standard_normal(count)
    noise[1:] *= math.sqrt(1 - abs(pole) ** 2)
    normal = signal.lfilter([1], [1, -pole], noise).real
    if law == "gauss":
        return normal
    return (PEERS[law] if isinstance(law, str) else law).ppf(stats.norm.cdf(normal))


def with_errors(north, east=None, times=None, **settings):
    """A passage whose record holds these errors in metres."""
    times = np.arange(len(north)) if times is None else times
    columns = np.array([times, np.zeros(len(north)) if east is None else east, north, -np.ones(len(north))])
    kind = "single" if east is None else "metres"
    record = Record(name="made up", kind=kind, count=len(north), packed=pack(columns))
    return Passage(statistics=Statistics(fixes=ErrorAnalysis(record=record, **settings)))


def rock(x, y, **fields):
    return Hazard(points=((x, y),), **fields)


def wall(*points, **fields):
    return Hazard(shape="line", kind="limit", points=points, **fields)


def shoal(west, south, east, north):
    return Hazard(
        shape="area", kind="land", points=((west, south), (east, south), (east, north), (west, north))
    )


def voyage(hazards, route=((0, 0), (0, 3000)), *, law="gauss", rms=20, hazard_rms=0, margin=10, **simulation):
    """A passage on the plane, northwards by default, at 5 m/s."""
    accuracy = rms if isinstance(rms, Accuracy) else Accuracy(rms_m=rms)
    return Passage(
        plane=True,
        assume_charted=True,
        hazards=tuple(hazards),
        route=Route(waypoints=tuple(Waypoint(east=x, north=y) for x, y in route)),
        error=PositionError(accuracy=accuracy, law=law if isinstance(law, Law) else Law(name=law)),
        chart_errors=ChartErrors(rms_m=hazard_rms),
        ship=Ship(prescribed_margin_m=margin, speed_kn=5 * 3600 / 1852),
        statistics=Statistics(simulation=Simulation(**simulation)),
    )
