"""The package as a user installs it, away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SHIPPED = ("cli", "docs", "domain", "gui", "resources")


def run(*words, **options):
    done = subprocess.run(words, capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def files_under(folder):
    paths = (path for name in SHIPPED for path in (folder / name).rglob("*"))
    return {path.relative_to(folder) for path in paths if path.is_file() and "__pycache__" not in path.parts}


@pytest.mark.skipif(os.name != "posix", reason="written for a POSIX environment's layout")
def test_an_installed_wheel_holds_every_file_and_writes_a_report(tmp_path):
    source, home = tmp_path / "source", tmp_path / "environment"
    for name in SHIPPED:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source)
    venv.create(home)
    python, program = home / "bin" / "python", home / "bin" / "relibench"
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        python,
        "install",
        "--no-deps",
        "--no-index",
        "--no-compile",
        *tmp_path.glob("*.whl"),
    )
    packages = next(home.glob("lib/*/site-packages"))
    assert files_under(packages / "relibench") == files_under(source)

    # The dependencies are borrowed. A path file does not activate the editable install among them.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    shutil.rmtree(source)
    assert run(python, "-c", "import relibench.gui as g; print(g.__file__)", cwd=home).startswith(
        str(packages)
    )
    run(program, "example", "judgement-failure-situations", "a.relibench", cwd=home)
    result = json.loads(
        run(program, "run", "a.relibench", "--json", "--report", "a.pdf", "--plots", "plots", cwd=home)
    )
    assert result["judgement"]["term"] == "below medium"
    assert (home / "a.pdf").read_bytes().startswith(b"%PDF")
    assert len(list((home / "plots").glob("*.svg"))) > 3


@pytest.mark.skipif(sys.platform != "linux", reason="the libraries are Linux's")
def test_the_start_script_prints_the_line_that_it_may_not_run(tmp_path):
    (tmp_path / "packaging").mkdir()
    shutil.copy(ROOT / "packaging" / "start", tmp_path / "packaging")
    (tmp_path / "pyproject.toml").touch()
    stand_ins = {
        "bin/id": "echo 1000",
        "bin/sudo": "exit 1",
        "bin/apt-get": "echo ran; exit 1",
        "bin/ldconfig": 'printf "\\tlibEGL.so.1 (libc6) => /lib/libEGL.so.1\\n"',
        ".venv/bin/python": "exit 0",
    }
    for name, script in stand_ins.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    environment = os.environ | {"PATH": f"{tmp_path / 'bin'}:{os.environ['PATH']}"}
    done = subprocess.run(
        [tmp_path / "packaging" / "start", "--setup"], capture_output=True, text=True, env=environment
    )
    assert done.returncode == 0
    assert 'sudo sh -c "apt-get update && apt-get install -y libgl1 libglib2.0-0 ' in done.stderr
    assert "ran\n" not in done.stderr
