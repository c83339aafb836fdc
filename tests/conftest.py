import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from rwa_bench.runtime.sources import package_folders

settings.register_profile(
    "quick", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")
# A shell starts background jobs with Ctrl-C ignored, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--cases", type=Path, help="a folder with min-rwa/ and networks/, for the tests of outside files")


@pytest.fixture
def cases(request):
    return request.config.getoption("--cases") or pytest.skip("needs --cases")


@pytest.fixture
def write(tmp_path):
    def write(name, content, encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def plant(tmp_path, monkeypatch):
    """Change the code of every process that the test starts."""

    def plant(code):
        (tmp_path / "planted").mkdir()
        (tmp_path / "planted" / "sitecustomize.py").write_text(code)
        monkeypatch.setenv("PYTHONPATH", str(tmp_path / "planted"), prepend=os.pathsep)

    return plant


@pytest.fixture
def copy_of_package(tmp_path, monkeypatch):
    """An installation that a test may edit, and that the processes which it starts use."""
    for package, folder in package_folders().items():
        copy = tmp_path.joinpath("installed", *package.split("."))
        shutil.copytree(folder, copy, ignore=shutil.ignore_patterns("__pycache__"), dirs_exist_ok=True)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "installed"), prepend=os.pathsep)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "installed" / "rwa_bench"


class CommandLine:
    """The real program, in a folder of its own."""

    def __init__(self, folder):
        self.folder = folder

    def start(self, *arguments):
        command = [sys.executable, "-P", "-m", "rwa_bench", *map(str, arguments)]
        pipe = subprocess.PIPE
        return subprocess.Popen(command, cwd=self.folder, stdout=pipe, stderr=pipe, encoding="utf-8")

    def __call__(self, *arguments, status=0):
        process = self.start(*arguments)
        output, errors = process.communicate(timeout=240)
        assert process.returncode == status, output + errors
        assert "Traceback" not in errors
        return subprocess.CompletedProcess(arguments, status, output, errors)


@pytest.fixture
def cli(tmp_path):
    return CommandLine(tmp_path)
