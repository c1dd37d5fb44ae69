import json
import re
import shlex
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import asynplex
from asynplex.cli import main

PAGE = (Path(__file__).parents[2] / "docs/explaining.md").read_text()


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bakery.lp").write_text(blocks("lp")[0])


@pytest.fixture
def run(capsys, monkeypatch):
    monkeypatch.setattr("asynplex.cli.explain_verdict.SEARCH_SECONDS", 600)

    def run(line, status=0):
        assert main(shlex.split(line)) == status
        return capsys.readouterr()

    return run


def test_the_manual_shows_what_a_shell_does():
    for command, shown in re.findall(
        r"^\$ (.*)\n((?:[^$\n].*\n|\n)*)", "".join(blocks("console")), re.MULTILINE
    ):
        command = command.replace("asynplex", f"{shlex.quote(sys.executable)} -m asynplex")
        done = subprocess.run(command, shell=True, capture_output=True, text=True)
        pattern = ".*".join(map(re.escape, shown.split("...\n")))
        assert done.returncode == 0 and re.fullmatch(pattern, done.stdout, re.DOTALL), (
            done.stdout + done.stderr
        )
    assert asynplex.read("repaired.lp").row_lower[3] == 120


def test_json_holds_a_proof(run):
    answer = json.loads(
        run("explain bakery.lp --json --write-conflict conflict.mps").out, parse_constant=pytest.fail
    )
    assert (answer["version"], answer["status"], answer["stopped"]) == (1, "infeasible", None)
    sums = Counter()
    for member in answer["conflict"]["members"]:
        factor = member["factor"] * (1 if member["side"] == "lower" else -1)
        sums.update({name: factor * value for name, value in member["terms"].items()})
        sums[None] += factor * member[member["side"]]
    assert dict(sums) == pytest.approx({"bread": 0, "cake": 0, "buns": 0, None: 30})
    assert answer["conflict"]["margin"] == pytest.approx(30)
    assert answer["repair"]["moves"] == [
        {"kind": "row", "name": "oven", "side": "upper", "old": 24, "new": 27}
    ]
    assert asynplex.read("conflict.mps").row_names == ("oven", "cafes", "wedding")


def test_json_of_other_verdicts(run):
    asynplex.write(asynplex.Problem([-1], None), "open.lp")
    asynplex.write(asynplex.Problem([-1], None, col_upper=2), "closed.lp")
    runaway = json.loads(run("explain open.lp --json").out)["runaway"]
    assert runaway == {
        "minimal": True,
        "gain": -1,
        "columns": [{"name": "C0", "step": 1, "missing_bound": "upper"}],
    }
    out, err = run("explain closed.lp --json --write-repaired same.lp")
    assert json.loads(out)["objective"] == -2 and "nothing for --write-repaired" in err


def test_the_last_rule_to_match_wins(run):
    answer = json.loads(run("explain bakery.lp --json --keep '*' --weight 'wed*=2'").out)
    assert (answer["repair"]["total"], answer["repair"]["moves"][0]["name"]) == (20, "wedding")
    answer = json.loads(run("explain bakery.lp --json --weight 'wed*=2' --keep '*'").out)
    assert answer["repair"] is None and len(answer["obstacle"]["members"]) == 3


def test_brackets_in_a_name_are_no_pattern(run):
    asynplex.write(asynplex.Problem([0], [[1]], row_upper=-1, row_names=["r[1]"]), "model.mps")
    assert "C0 (bound)" in run("explain model.mps --keep r[1]").out


def test_stopping_early(run):
    assert "repair" not in run("explain bakery.lp --no-repair").out
    assert "ran out before a verdict" in run("explain bakery.lp --time-limit 0", 1).out
    assert json.loads(run("explain bakery.lp --time-limit 0 --json", 1).out)["status"] == "time_limit"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--keep ovn", "no row or column named 'ovn'"),
        ("--write-repaired bakery.lp", "would overwrite the model"),
        ("--write-repaired new.lp --no-repair", "--no-repair leaves out"),
        ("--tolerance 2", "tolerance must be"),
    ],
)
def test_bad_flags(run, flags, message):
    out, err = run(f"explain bakery.lp {flags}", 2)
    assert message in err and not out


@pytest.mark.parametrize("weight", ["oven", "oven=0", "oven=nan", "=2", "oven=heavy"])
def test_bad_weights(capsys, weight):
    with pytest.raises(SystemExit):
        main(["explain", "bakery.lp", "--weight", weight])
    assert "a number above 0" in capsys.readouterr().err


def test_solve_shows_a_small_reason_and_names_the_command_for_a_large_one(run):
    assert run("solve bakery.lp").out.endswith(
        "0 >= 30.\n\nFor the least repair, run: asynplex explain bakery.lp\n"
    )
    assert json.loads(run("solve bakery.lp --json").out)["status"] == "infeasible"
    asynplex.write(asynplex.Problem([-1], None), "open.lp")
    assert "this column runs away" in run("solve open.lp").out
    asynplex.write(asynplex.Problem(np.ones(20), np.ones((1, 20)), row_upper=-1), "a b.lp")
    assert run("solve 'a b.lp' --relax").out.endswith(
        "\n\nTo see why, run: asynplex explain 'a b.lp' --relax\n"
    )


@pytest.mark.parametrize("command", ["solve", "explain"])
def test_a_small_model_imports_nothing_heavy(command):
    code = f"import sys, asynplex.cli; asynplex.cli.main([{command!r}, 'bakery.lp']); print(*sys.modules)"
    modules = set(subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split())
    assert "asynplex.explaining.conflict" in modules and not modules & {"asyncio", "scipy", "rich"}
