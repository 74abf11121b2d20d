"""The first run on a machine, with kernels small enough to compile at once."""

import importlib.util
import sys
import threading

import pytest
from numba.core import caching, config, event

from relibench.domain.errors import Cancelled
from relibench.domain.network.engine.compiling import Clock
from relibench.domain.progress import Progress

SOURCE = """
from relibench.domain.network.engine.compiling import kernel

@kernel
def double(number):
    return 2 * number
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Imports the kernel afresh from a folder of its own, as a new process would."""
    monkeypatch.setattr(config, "CACHE_DIR", "")
    monkeypatch.setattr(caching.AppDirs, "user_cache_dir", str(tmp_path / "user" / "cache"))
    (tmp_path / "doubling.py").write_text(SOURCE)

    def load():
        spec = importlib.util.spec_from_file_location("doubling", tmp_path / "doubling.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "doubling", module)
        spec.loader.exec_module(module)
        return module.double

    return load


class Gate(Progress, event.Listener):
    """Holds the compiler until the job has said that it is compiling."""

    def __init__(self, cancel=False):
        super().__init__()
        self.messages, self.opened, self.cancels = [], threading.Event(), cancel

    def report(self, fraction=None, message=None):
        super().report(fraction, message)
        self.messages.append(message)
        if message == "Compiling…":
            self.cancel() if self.cancels else self.opened.set()

    def on_start(self, happening):
        self.opened.wait(60)

    def on_end(self, happening):
        pass


def test_only_the_first_run_says_that_it_is_compiling(install):
    for first in (True, False):
        gate = Gate()
        gate.report(message="Solving…")
        with event.install_listener("numba:run_pass", gate):
            assert Clock(gate).run(install(), 21) == 42
        assert ("Compiling…" in gate.messages) == first
        assert gate.state.message == "Solving…"


def test_cancel_does_not_wait_for_the_compiler(install):
    gate, double = Gate(cancel=True), install()
    with event.install_listener("numba:run_pass", gate):
        with pytest.raises(Cancelled):
            Clock(gate).run(double, 21)
        assert not double.signatures
        gate.opened.set()
        assert Clock(Progress()).run(double, 21) == 42
