"""The manual covers the whole surface, and its examples run."""

import re
import shlex
from pathlib import Path

import pytest
import typer

import flora_store
from flora_store._api.ready import unfilled
from flora_store._cli.app import make_app
from tests.cli.test_recipes import STEP, is_shown

DOCS = Path(__file__).parents[2] / "docs"
COMMANDS = typer.main.get_command(make_app()).commands


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def blocks(name, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", page(name), re.MULTILINE | re.DOTALL)
    assert found
    return found


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_and_option_is_documented(name):
    introduction, *sections = re.split(r"^## ", page("commands.md"), flags=re.MULTILINE)
    [text] = [section for section in sections if name in section.partition("\n")[0].split(", ")]
    text += (
        introduction
        + sections[-1] * ("#reading-files" in text)
        + (page("service.md") if name == "serve" else "")
    )
    options = {
        flag for each in COMMANDS[name].params for flag in each.opts + each.secondary_opts if flag[0] == "-"
    }
    assert options - set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", text)) == set()


def test_every_ready_query_method_type_and_error_is_documented():
    assert [query.name for query in unfilled() if f"| `{query.name}` |" not in page("commands.md")] == []
    public = [*flora_store.__all__, *vars(flora_store.FloraStore), *vars(flora_store.errors)]
    mentioned = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", page("python.md")))))
    assert [name for name in public if name[0] != "_" and name not in mentioned] == []


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_python_examples_run(examples, monkeypatch):
    monkeypatch.chdir(examples.parent)
    exec(compile("\n".join(blocks("python.md", "python")), "python.md", "exec"), {})


def test_the_commands_of_the_readme_run(run, examples, monkeypatch):
    monkeypatch.chdir(examples.parent)
    for command, shown in STEP.findall(blocks("../README.md", "console")[0]):
        program, *arguments = shlex.split(command)
        printed = Path(*arguments).read_text() if program == "cat" else run(*arguments).stdout
        assert is_shown(printed, shown), printed
    lines = [shlex.split(line, comments=True) for line in blocks("../README.md", "sh")[0].splitlines()]
    # The recipes run the service.
    commands = [line[1:] for line in lines if line[0] == "flora-store" and line[1] != "serve"]
    printed = "".join(run(*command).stdout for command in commands)
    assert "“George Eliot” and “Mary Ann Evans” are linked" in printed
    assert printed.count("Links unchanged") == 2
