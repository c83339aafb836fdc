"""The manual's examples work. In a `console` block, lines after a command must be in its output, up to any '...'.

A command in an `sh` block needs more than a folder, so each has a test of its own here, or is run by `.ci/run`.
"""

import re
import runpy
import shlex
import shutil
import socket
import subprocess
import sys
from itertools import chain
from pathlib import Path

import pytest
from typer.main import get_command

from rwa_bench import read_instance, verify
from rwa_bench.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    return [(language, text) for language, text in found if language in languages]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console", "python")], ids=lambda p: p.name)
@pytest.mark.slow
def test_commands_and_examples(cli, page):
    shutil.copytree(ROOT / "examples", cli.folder / "examples")
    for language, text in blocks(page, "console", "python"):
        if name := re.match(r"# (\w+\.py)\n", text):
            (cli.folder / name[1]).write_text(text, encoding="utf-8")
        elif language == "python":
            subprocess.run([sys.executable, "-c", text], cwd=cli.folder, check=True, capture_output=True)
        for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
            command, *expected = step.splitlines()
            program, *arguments = shlex.split(command)
            if program == "g++" and not shutil.which(program):
                pytest.skip("needs g++")
            if program == "rwa-bench":
                output = cli(*arguments).stdout
                assert all(line.removesuffix("...") in output for line in expected), output
            else:
                subprocess.run(command, shell=True, cwd=cli.folder, check=True)


def shell_commands(page):
    lines = (line.partition(" # ")[0].strip() for _, text in blocks(page, "sh") for line in text.splitlines())
    return list(filter(None, lines))


def test_ci_runs_every_command_that_no_test_does():
    script = (ROOT / ".ci" / "run").read_text(encoding="utf-8")
    tested_here = ("campaigns.md", "traffic.md")
    for command in chain(*(shell_commands(page) for page in PAGES if page.name not in tested_here)):
        assert command in script


@pytest.mark.slow
def test_the_commands_for_a_cluster(cli):
    pytest.importorskip("distributed")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = str(probe.getsockname()[1])
    scheduler, worker, bench = (
        re.sub("SCHEDULER|WORKER", "127.0.0.1", command).replace("8786", port).split()
        for command in shell_commands(ROOT / "docs" / "campaigns.md")
    )
    quiet = {"cwd": cli.folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    servers = [subprocess.Popen([sys.executable, "-m", *words], **quiet) for words in (scheduler, worker)]
    try:
        assert "gr+ has the least mean gap" in cli(*bench[1:], "--no-report").stdout
    finally:
        for server in reversed(servers):
            server.terminate()
            server.wait()


@pytest.mark.slow
def test_the_command_for_measured_traffic(cli, cases):
    (command,) = shell_commands(ROOT / "docs" / "traffic.md")
    (cli.folder / "geant-2005-05-05").symlink_to((cases / "traffic" / "public" / "geant-2005-05-05").resolve())
    assert "optimum 52 proven" in cli(*command.split()[1:], "--no-report").stdout


def test_the_reference_is_what_the_program_says():
    for name, text in runpy.run_path(str(ROOT / "docs" / "write_reference.py"))["pages"]().items():
        assert (ROOT / "docs" / name).read_text(encoding="utf-8") == text, "run docs/write_reference.py"


def test_the_index_lists_every_page():
    listed = re.findall(r"\]\(([\w-]+\.md)", (ROOT / "docs" / "README.md").read_text(encoding="utf-8"))
    assert {page.name for page in PAGES} == {"README.md", *listed}


def test_the_files_shown_are_valid(write):
    instance, solution, certificate = (text for _, text in blocks(ROOT / "docs" / "formats.md", "json"))
    tiny = read_instance(write("i.json", instance))
    assert verify(tiny, write("s.json", solution)) == verify(tiny, write("b.json", certificate)) == 1


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings], anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_option_that_the_manual_names_exists(page):
    """After a command's name it must be that command's. Alone, it may be any command's or benchmark's."""
    commands = {
        name: {option for each in command.params for option in (*each.opts, *each.secondary_opts)} | {"--help"}
        for name, command in get_command(app).commands.items()
    }
    others = "".join(path.read_text("utf-8") for path in (*ROOT.glob("benchmarks/*.py"), ROOT / "tests/conftest.py"))
    anywhere = {"--version", *chain(*commands.values())}
    text = page.read_text(encoding="utf-8")
    inline = re.findall(r"`([^`\n]+)`", re.sub(r"^```.*?^```", "", text, flags=re.MULTILINE | re.DOTALL))
    for code in (*inline, *re.findall(r"^(?:\$ )?(rwa-bench [^#\n]*)", text, re.MULTILINE)):
        first = code.removeprefix("rwa-bench ").split()[0]
        for option in re.findall(r"(?<![\w-])--[a-z][a-z-]*", re.sub(r"'[^']*'", "", code)):
            is_a_benchmarks = first not in commands and re.search(f'"(--)?{option[2:]}"', others)
            assert option in commands.get(first, anywhere) or is_a_benchmarks, code


@pytest.mark.slow
def test_the_contributors_method_and_format_need_one_file_and_one_table_each(cli, copy_of_package):
    (_, method), (_, entry), (_, reader) = blocks(ROOT / "docs" / "contributing.md", "py")
    for code in (method, reader):
        (copy_of_package / code.split()[1].removeprefix("rwa_bench/")).write_text(code, encoding="utf-8")
    for table, old, new in (
        ("methods/table.py", "METHODS = {\n", f"METHODS = {{\n{entry}"),
        ("instances/formats/readers.py", "FORMATS = (", "from .networks import arrows\nFORMATS = (arrows.FORMAT,"),
    ):
        (copy_of_package / table).write_text((copy_of_package / table).read_text("utf-8").replace(old, new), "utf-8")
    (cli.folder / "net.txt").write_text("ARROWS\na <-> b\nb <-> c\n")
    (cli.folder / "demands.csv").write_text("source,target\na,b\nb,c\n")
    assert "W = 2" in cli("solve", "demands.csv", "--network", "net.txt", "--method", "one-each[offset=1]").stdout
