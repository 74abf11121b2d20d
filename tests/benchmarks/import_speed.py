"""Speed and memory of large imports. Run by hand: python -m tests.benchmarks.import_speed [WORD…]

Each case writes a made-up file and runs the real command on it in a new process, start-up included.
Words choose the cases whose titles have them all, as in ``refuse xlsx``. Needs Linux or macOS.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
import zipfile
from datetime import datetime, timedelta
from functools import reduce
from operator import xor
from pathlib import Path

MILLION = 1_000_000
TOO_MANY = 1_040_000
"""Past every limit on rows, and just within a spreadsheet's own."""
RELIBENCH = (sys.executable, "-c", "import sys; from relibench.cli.main import main; sys.exit(main())")
START = datetime(2024, 5, 13)
OPEN_XML = "http://schemas.openxmlformats.org"


def delays(count):
    draw = random.Random(1)
    yield ("delay",)
    for _ in range(count):
        yield (round(0.5 + draw.weibullvariate(20, 1.5), 6),)


def censored_delays(count):
    """Pulses of many lengths, so that the censored times are all distinct too."""
    draw = random.Random(2)
    yield "delay", "event"
    for _ in range(count):
        delay, pulse = 0.5 + draw.weibullvariate(20, 1.5), draw.uniform(20, 60)
        yield round(min(delay, pulse), 6), int(delay < pulse)


def positions(count):
    draw = random.Random(3)
    yield "lat", "lon"
    for _ in range(count):
        yield round(draw.gauss(46.5, 3e-5), 7), round(draw.gauss(30.75, 4e-5), 7)


def timed_fixes(count):
    rows = positions(count)
    yield "time", *next(rows)
    for second, position in enumerate(rows):
        yield (START + timedelta(seconds=second)).isoformat(), *position


def nmea_log(count):
    rows = positions(count)
    next(rows)
    for second, (lat, lon) in enumerate(rows):
        when = START + timedelta(seconds=second)
        place = f"46{lat % 1 * 60:08.5f},N,030{lon % 1 * 60:08.5f},E"
        body = f"GPRMC,{when:%H%M%S}.00,A,{place},0.0,0.0,{when:%d%m%y},,,A"
        yield (f"${body}*{reduce(xor, body.encode()):02X}",)


def links(count):
    yield "source", "target", "p"
    for number in range(count):
        yield number, number + 1, 0.99


def pairs(count):
    yield "first", "second", "value"
    for number in range(count):
        yield number, number + 1, 3


def write_text(path, rows):
    with path.open("w") as file:
        file.writelines(",".join(map(str, row)) + "\n" for row in rows)


def write_workbook(path, rows):
    """Row by row: a child's peak memory counts its parent's, so this process must stay small."""
    main, office = f"{OPEN_XML}/spreadsheetml/2006/main", f"{OPEN_XML}/officeDocument/2006/relationships"
    media = "application/vnd.openxmlformats-officedocument.spreadsheetml"

    def relation(kind, target):
        return (
            f'<Relationships xmlns="{OPEN_XML}/package/2006/relationships">'
            f'<Relationship Id="rId1" Type="{office}/{kind}" Target="{target}"/></Relationships>'
        )

    def cell(place, value):
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{value}</t></is></c>'
        return f'<c r="{place}"><v>{value}</v></c>'

    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr(
            "[Content_Types].xml",
            f'<Types xmlns="{OPEN_XML}/package/2006/content-types">'
            '<Default Extension="rels" '
            'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
            f'<Override PartName="/xl/workbook.xml" ContentType="{media}.sheet.main+xml"/>'
            f'<Override PartName="/xl/worksheets/sheet1.xml" ContentType="{media}.worksheet+xml"/></Types>',
        )
        book.writestr("_rels/.rels", relation("officeDocument", "xl/workbook.xml"))
        book.writestr("xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/sheet1.xml"))
        book.writestr(
            "xl/workbook.xml",
            f'<workbook xmlns="{main}" xmlns:r="{office}"><sheets>'
            '<sheet name="Data" sheetId="1" r:id="rId1"/></sheets></workbook>',
        )
        with book.open("xl/worksheets/sheet1.xml", "w") as sheet:
            sheet.write(f'<worksheet xmlns="{main}"><sheetData>'.encode())
            for number, row in enumerate(rows, 1):
                cells = "".join(cell(f"{'ABC'[place]}{number}", value) for place, value in enumerate(row))
                sheet.write(f'<row r="{number}">{cells}</row>'.encode())
            sheet.write(b"</sheetData></worksheet>")


def cases():
    """Titles, files, their rows, the commands with FILE for the file, and whether they must refuse."""
    yield "fit, 1,000,000 delays", "delays.csv", delays(MILLION), "fit FILE", False
    yield "fit, 1,000,000 delays with events", "events.csv", censored_delays(MILLION), "fit FILE", False
    yield "fixes, table of 1,000,000 with times", "fixes.csv", timed_fixes(MILLION), "fixes FILE", False
    yield "fixes, NMEA log of 1,000,000", "log.nmea", nmea_log(MILLION), "fixes FILE", False
    for command, rows in (
        ("network FILE --source 0 --target 1", links),
        ("route --chart rock.csv --route FILE --safety-depth 5 --rms 10", positions),
        ("fit FILE", delays),
        ("fixes FILE", positions),
        ("judge FILE", pairs),
    ):
        for suffix in ("csv", "xlsx"):
            title = f"refuse {TOO_MANY:,} rows, {command.split()[0]}, {suffix}"
            yield title, f"long.{suffix}", rows(TOO_MANY), command, True


def measure(words, folder):
    """The exit status, the error message, wall and CPU seconds, and the peak of memory in MB."""
    start = time.perf_counter()
    with subprocess.Popen(
        [*RELIBENCH, *words, "--json"],
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as child:
        message = child.stderr.read().strip()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return child.returncode, message, time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak


def main(words):
    print(f"{'':40}{'wall, s':>9}{'CPU, s':>9}{'peak, MB':>10}")
    with tempfile.TemporaryDirectory() as folder:
        write_text(Path(folder, "rock.csv"), [("name", "lat", "lon", "radius"), ("Rock", 46.6, 30.8, 10)])
        for title, name, rows, command, refused in cases():
            if not all(word.casefold() in title.casefold() for word in words):
                continue
            (write_workbook if name.endswith(".xlsx") else write_text)(Path(folder, name), rows)
            status, message, wall, cpu, peak = measure(command.replace("FILE", name).split(), folder)
            right = (status == 2 and "limit" in message) if refused else status == 0
            remark = message[-90:] if right else f"UNEXPECTED, status {status}: {message[-200:]}"
            print(f"{title:40}{wall:9.1f}{cpu:9.1f}{peak:10.0f}  {remark}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
