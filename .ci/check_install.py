"""Install the committed tree from a wheel and from a git URL, and use each as a stranger would.

Each installation is read-only, has no cache folder of its own, and is run from a folder that holds a user's
`models.py` and `heuristics.py`. The wheel gets the oldest libraries that are allowed, and the other the newest.
"""

import csv
import os
import re
import shutil
import stat
import subprocess
import sys
import tempfile
import tomllib
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
TEST_LIBRARIES = ("hypothesis", "odfpy", "pytest", "xlwt")
OWN_HEURISTIC = (
    "import rwa_bench\n\ndef mine(instance, run):\n    return rwa_bench.solve(instance, 'gr', seed=run.seed)\n"
)


def run(*command: object, **options: object) -> subprocess.CompletedProcess[str]:
    finished = subprocess.run([str(part) for part in command], capture_output=True, text=True, **options)
    if finished.returncode:
        sys.exit(f"{command} failed:\n{finished.stdout}{finished.stderr}")
    return finished


def files_under(folder: Path) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def oldest_libraries() -> list[str]:
    """Each dependency at the lowest version that pyproject.toml allows."""
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    floors = (re.match(r"([\w-]+)>=([\d.]+)", requirement) for requirement in project["dependencies"])
    return [f"{floor[1]}=={floor[2]}" for floor in floors if floor]


def check(kind: str) -> str:
    with tempfile.TemporaryDirectory() as name:
        base = Path(name)
        venv.create(base / "env", with_pip=True)
        scripts = base / "env" / ("Scripts" if os.name == "nt" else "bin")
        pip, requirement = [scripts / "python", "-m", "pip"], f"git+{CHECKOUT.as_uri()}"
        if kind == "wheel":
            run("git", "clone", CHECKOUT, base / "source")
            run(*pip, "wheel", "--no-deps", "--wheel-dir", base / "dist", base / "source")
            (requirement,) = (base / "dist").glob("*.whl")
        run(*pip, "install", "--no-compile", requirement, *(oldest_libraries() if kind == "wheel" else []))
        (package,) = (base / "env").glob("**/site-packages/rwa_bench")
        assert not [name for name in ("models", "heuristics", "instances") if (package.parent / name).exists()]
        for path in [package, *package.rglob("*")]:
            path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
        before = files_under(package)  # root ignores permissions, so also see that nothing is written
        use(scripts / "rwa-bench", base)
        assert files_under(package) == before
        if kind == "wheel":
            run(*pip, "install", "--no-compile", *TEST_LIBRARIES)
            test_readers_and_reports(scripts / "python", base)
    return f"{kind}: installed, and ran bench and check"


def test_readers_and_reports(python: Path, base: Path) -> None:
    """These tests lean most on the libraries. They use the installed package, and the kernels that `use` compiled."""
    shutil.copytree(base / "source" / "tests", base / "work" / "tests")
    for name in ("examples", "pyproject.toml"):
        (base / "work" / name).symlink_to(base / "source" / name)
    run(python, "-P", "-m", "pytest", "-q", "-m", "not slow", "tests/instances", "tests/report", **options_for(base))


def options_for(base: Path) -> dict[str, object]:
    dropped = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "NUMBA_CACHE_DIR")
    environment = {key: value for key, value in os.environ.items() if key not in dropped}
    environment |= {"XDG_CACHE_HOME": str(base / "work" / "models.py"), "TMPDIR": str(base / "tmp")}
    return {"cwd": base / "work", "env": environment | {"PYTHONPYCACHEPREFIX": str(base / "bytecode")}}


def use(program: Path, base: Path) -> None:
    (work := base / "work").mkdir()
    (base / "tmp").mkdir()
    (work / "models.py").write_text("raise SystemExit('the user\\'s models.py was imported')")
    (work / "heuristics.py").write_text(OWN_HEURISTIC)
    options = options_for(base)
    assert "compiling" in run(program, "bench", **options).stderr
    with (work / "results" / "gaps.csv").open(encoding="utf-8") as file:
        assert {row["proven"] for row in csv.DictReader(file)} == {"true"}
    assert "Missing argument" in subprocess.run([program, "solve"], capture_output=True, text=True, **options).stderr
    assert "passed" in run(program, "check", **options).stdout
    again = run(program, "bench", "polska-50", "--methods", "gr+,heuristics:mine", "--no-report", **options)
    assert "heuristics:mine" in again.stdout
    assert "compiling" not in again.stderr


if __name__ == "__main__":
    with ThreadPoolExecutor() as threads:
        print(*threads.map(check, ["wheel", "git"]), sep="\n")
