"""Write commands.md, and the signatures in python-api.md, from the program itself."""

import inspect
import re
import textwrap
from pathlib import Path
from typing import Any

from typer.main import get_command

import rwa_bench as rwa
from rwa_bench.cli import app
from rwa_bench.cli.options import READING_OPTIONS

FOLDER = Path(__file__).parent
MARK = "<!-- write_reference.py writes the rest of this page. -->\n"
FUNCTIONS = ("read_instance", "read_network", "generate", "solve", "bound", "verify", "save", "bench", "online")
TYPES = ("Network", "Demand", "Instance", "Lightpath")


def table(headings: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    lines = [headings, ("---",) * len(headings), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def option_row(parameter: Any) -> tuple[str, str]:
    is_argument = parameter.param_type_name == "argument"
    names = "" if is_argument else ", ".join([*parameter.opts, *parameter.secondary_opts])
    has_default = parameter.default not in (None, False) and not getattr(parameter, "is_flag", False)
    default = f" The default is `{parameter.default}`." if has_default and not parameter.required else ""
    meaning = f"{parameter.help or ''}{default}{' It is required.' * (parameter.required and not is_argument)}"
    usage = " ".join(filter(None, [names, parameter.metavar]))
    return f"`{usage}`", meaning.strip()


def commands_page() -> str:
    commands = get_command(app).commands  # type: ignore[attr-defined]
    shared = {each.name: option_row(each) for each in commands["info"].params if each.name in READING_OPTIONS}
    parts = [
        f"# Commands\n\n{MARK}\n`rwa-bench COMMAND --help` shows the same. `rwa-bench --version` shows the version.\n"
    ]
    for name, command in commands.items():
        rows = {each.name: option_row(each) for each in command.params}
        reading = [option for option, row in rows.items() if shared.get(option) == row]
        parts.append(f"## {name}\n\n{' '.join(command.help.split())}\n")
        parts.append(table(("argument or option", "meaning"), [rows[each] for each in rows if each not in reading]))
        if len(reading) >= len(shared) - 1:
            parts.append("It also takes [the options for reading](#options-for-reading).\n")
        elif reading:
            names = ", ".join(f"`--{option.replace('_', '-')}`" for option in reading)
            parts.append(f"It also takes these [options for reading](#options-for-reading): {names}.\n")
    parts += ["## Options for reading\n", table(("option", "meaning"), list(shared.values()))]
    return "\n".join(parts)


def signature_of(name: str) -> str:
    shown, has_keywords = [], False
    for parameter in inspect.signature(getattr(rwa, name)).parameters.values():
        if f"    {parameter.name}: Internal." in (inspect.getdoc(getattr(rwa, name)) or ""):
            continue
        if parameter.kind == parameter.KEYWORD_ONLY and not has_keywords:
            shown, has_keywords = [*shown, "*"], True
        default = "{}" if repr(parameter.default) == "<factory>" else repr(parameter.default)
        shown.append(parameter.name if parameter.default is parameter.empty else f"{parameter.name}={default}")
    return textwrap.fill(f"{name}({', '.join(shown)})", 110, subsequent_indent="    ")


def described(name: str) -> str:
    """From a docstring with the sections Args, Returns and Raises."""
    summary, *sections = re.split(r"^(Args|Returns|Raises):\n", inspect.getdoc(getattr(rwa, name)) or "", flags=re.M)
    text = re.sub(r"docs/([\w-]+\.md)", r"[\1](\1)", summary.strip())
    parts = [f"### {name}\n\n```text\n{signature_of(name)}\n```\n\n{text}\n"]
    for heading, body in zip(sections[::2], sections[1::2], strict=True):
        if heading == "Args":
            entries = re.split(r"^    (\w+): ", body, flags=re.M)[1:]
            rows = [(f"`{key}`", " ".join(own.split())) for key, own in zip(entries[::2], entries[1::2], strict=True)]
            parts.append(table(("argument", "meaning"), [row for row in rows if not row[1].startswith("Internal.")]))
        else:
            parts.append(f"**{heading}:** {' '.join(body.split())}\n")
    return "\n".join(parts)


def pages() -> dict[str, str]:
    introduction = (FOLDER / "python-api.md").read_text(encoding="utf-8").partition(MARK)[0]
    reference = ["## Functions\n", *map(described, FUNCTIONS), "## Types\n", *map(described, TYPES)]
    return {"commands.md": commands_page(), "python-api.md": introduction + "\n".join([MARK, *reference])}


if __name__ == "__main__":
    for file, content in pages().items():
        (FOLDER / file).write_text(content, encoding="utf-8")
