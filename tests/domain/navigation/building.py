"""Short ways to build passages."""

import io
import zipfile

from relibench.domain.navigation import Accuracy, Hazard, Law, Passage, PositionError, Route, Ship, Waypoint


def route(*points, **fields):
    return Route(waypoints=tuple(Waypoint(east=east, north=north, **fields) for east, north in points))


def rock(east, north, rms_m=0, **fields):
    return Hazard(points=((east, north),), rms_m=rms_m, **fields)


def line(*points, rms_m=0, **fields):
    return Hazard(shape="line", points=points, kind="limit", rms_m=rms_m, **fields)


def area(west, south, east, north, rms_m=0, kind="land", **fields):
    points = ((west, south), (east, south), (east, north), (west, north))
    return Hazard(shape="area", points=points, kind=kind, rms_m=rms_m, **fields)


def passage(hazards, points=((0, 0), (1000, 0)), *, rms=10, margin=0, law="laplace", **fields):
    """On a plane with no other hazards, unless `fields` say otherwise. `rms` may be an `Accuracy`."""
    accuracy = rms if isinstance(rms, Accuracy) else Accuracy(rms_m=rms)
    given = {
        "plane": True,
        "assume_charted": True,
        "hazards": tuple(hazards),
        "route": points if isinstance(points, Route) else route(*points),
        "error": PositionError(accuracy=accuracy, law=Law(name=law)),
        "ship": Ship(prescribed_margin_m=margin),
    }
    return Passage(**given | fields)


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def gpx(*points):
    rows = "".join(f'<rtept lat="{north}" lon="{east}"/>' for east, north in points)
    return f'<gpx version="1.1"><rte><name>Made up</name>{rows}</rte></gpx>'


def damaged(data, random):
    """The bytes with a few of them changed, dropped or repeated."""
    data = bytearray(data)
    for _ in range(random.randint(1, 3)):
        at, size = random.randrange(len(data)), random.choice([0, 1, 1, 1, 7])
        words = [
            b"",
            b"-",
            b"9e99",
            b"null",
            b"[]",
            b'"',
            bytes([random.randrange(256)]),
            data[at : at + 9] * 2,
        ]
        data[at : at + size] = random.choice(words)
    return bytes(data)
