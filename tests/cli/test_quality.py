"""The recipe of the page on quality is run as it is written."""

import re
import shlex
import subprocess

from tests.cli.test_docs import blocks
from tests.cli.test_recipes import STEP, is_shown


def test_judging_a_result_without_gold(run, capsys):
    for command, shown in STEP.findall("".join(blocks("quality.md", "console"))):
        program, *arguments = shlex.split(command)
        if program == "flora-store":
            printed = run(*arguments).stdout
        else:
            printed = subprocess.check_output(command, shell=True, encoding="utf-8-sig")
        assert is_shown(printed, shown), f"{command}\n{printed}"
    exec(compile("\n".join(blocks("quality.md", "python")), "quality.md", "exec"), {})
    assert re.fullmatch(r"0\nprecision 1.000, between 0.\d+ and 1.000 .*\n", capsys.readouterr().out)
    assert len(run("decisions").stdout.splitlines()) == 25


def test_options_that_need_a_gold_say_so(synced):
    assert "needs a gold file" in synced("evaluate", "--wrong", status=1).stderr
