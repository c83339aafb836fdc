"""Find today's code for the methods of a stored campaign."""

import os
import sys
from dataclasses import replace

from rwa_bench.campaign.storage.folder import Folder
from rwa_bench.methods.choice import Choice, choose
from rwa_bench.methods.method import Program
from rwa_bench.methods.users.programs import check_executable
from rwa_bench.runtime.errors import InputError, quoted


def stored_choices(folder: Folder, replacements: list[Program]) -> dict[str, Choice]:
    """By label. A function that was sent from a notebook's memory cannot be found, and is left out."""
    manifest, beside = folder.manifest, folder.path.resolve().parent
    sys.path.append(str(beside))  # a stored campaign usually lies beside its heuristic
    given = {program.name: program for program in replacements}
    if unknown := given.keys() - {definition.get("program") for definition in manifest.definitions.values()}:
        raise InputError(f"--program: {folder.path} has no program {quoted(min(unknown))}")
    choices = {}
    for label in manifest.methods:
        definition, programs = manifest.definitions.get(label, {}), []
        if "function" in definition:
            continue
        if name := definition.get("program"):
            files = [file for file, digest in manifest.files.get(label, {}).items() if digest]
            is_beside = sum((beside / file).exists() for file in files) > sum(map(os.path.exists, files))
            programs = [
                given.get(name) or Program(name, definition.get("command", ""), str(beside) if is_beside else ".")
            ]
            check_executable(programs[0])
        choices[label] = replace(choose(manifest.text_of(label), programs), label=label)
    return choices
