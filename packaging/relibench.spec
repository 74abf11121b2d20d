# PyInstaller's recipe for the standalone program; packaging/build-app runs it.
from PyInstaller.utils.hooks import collect_data_files, collect_submodules

PACKAGES = [f"relibench.{name}" for name in ("cli", "docs", "domain", "gui", "resources")]

analysis = Analysis(
    ["launch.py"],
    # Tabs and engines are imported by name, and pyogrio's compiled modules import each other.
    hiddenimports=[
        module
        for package in (*PACKAGES, "pyogrio")
        for module in collect_submodules(package, filter=lambda name: ".tests" not in name)
    ],
    datas=[
        *collect_data_files("relibench.docs"),
        # lazy_loader reads a package's names from its stub.
        *collect_data_files("relibench.domain", includes=["**/*.pyi"]),
        *collect_data_files("relibench.resources"),
        *collect_data_files("pyogrio", excludes=["tests"]),
    ],
    excludes=["tkinter", "PySide6.QtQml", "PySide6.QtQuick"],
    # numba dates its cached kernels by their source files.
    module_collection_mode={"relibench": "py"},
)
program = EXE(PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name="relibench")
COLLECT(program, analysis.binaries, analysis.datas, name="relibench")
