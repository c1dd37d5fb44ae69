import io

import pytest

from asynplex import InputError, Problem, solve_sync
from asynplex.adapters.settings import IgnoredOptionWarning, settings_from
from asynplex.options import RULES

pytestmark = pytest.mark.filterwarnings("error")


def test_every_option_of_solve_passes():
    defaults = {name: rule.default for name, rule in RULES.items()}
    assert settings_from(defaults).options == defaults


@pytest.mark.parametrize(
    ("layers", "expected"),
    [
        ([{"Threads": 3}], {"cores": 3}),
        ([{"num_threads": 2.0}], {"cores": 2}),
        ([{"threads": 0}, {"threads": None}, {"gapRel": 0.1, "logPath": None}], {}),
        ([{"cores": 4, "threads": 2}], {"cores": 4}),
        ([{"cores": 4}, {"threads": 2}], {"cores": 2}),
        ([{"TimeLimit": 2.5}, {"presolve": "off"}], {"time_limit": 2.5, "presolve": False}),
        ([{"maxiter": 1e4, "simplex_iteration_limit": 1e5}], {"iteration_limit": 10_000}),
        ([{"OptimalityTol": 1e-8, "primal_feasibility_tolerance": 1e-6}], {"tolerance": 1e-8}),
        ([{"maxiter": 5}, {"max_iters": float("inf")}], {"iteration_limit": None}),
        ([{"max_iters": 5, "maxiter": None}], {"iteration_limit": 5}),
        ([{"kkt_tolerance": "1e-5", "threads": "4"}], {"tolerance": 1e-5, "cores": 4}),
        ([{"Presolve": -1}], {"presolve": True}),
        ([{"Presolve": 0, "run_crossover": "on", "Crossover": -1, "MIPFocus": 1}], {"presolve": False}),
        ([{"objective_bound": 7}], {"objective_limit": 7}),
        ([{"Cutoff": float("-inf")}], {"objective_limit": None}),
    ],
)
def test_other_names(layers, expected):
    assert settings_from(*layers).options == expected


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"max_iters": -1}, "max_iters must be"),
        ({"threads": 1.5}, "threads must be"),
        ({"presolve": "maybe"}, "presolve must be"),
        ({"time_limt": 1}, "no option 'time_limt'; it has .*time_limit"),
        ({"run_crosover": "off"}, "did you mean 'run_crossover'"),
        ({"mip_rel_gpa": 0.1}, "did you mean 'mip_rel_gap'"),
        ({"solver": "ipn"}, "solver must be 'choose' or"),
        ({"solver": ["ipm"]}, "solver must be"),
        ({"simplex_strategy": 9}, "simplex_strategy must be"),
        ({"Method": 2.5}, "Method must be"),
        ({"OutputFlag": "loud"}, "OutputFlag must be"),
        ({"LogFile": 3}, "LogFile must be a path"),
    ],
)
def test_errors_use_the_callers_name(given, message):
    with pytest.raises(InputError, match=message):
        settings_from(given)


@pytest.mark.parametrize(
    ("given", "method"),
    [
        *(({"solver": name}, "barrier") for name in ("ipm", "ipx", "hipo")),
        ({"solver": "choose"}, "auto"),
        ({"solver": "simplex"}, "dual"),
        ({"solver": "simplex", "simplex_strategy": 0}, "dual"),
        ({"solver": "simplex", "simplex_strategy": 4}, "primal"),
        ({"solver": "ipm", "simplex_strategy": 4}, "barrier"),
        ({"simplex_strategy": "1"}, "dual"),
        ({"solver": "ipm", "method": "primal"}, "primal"),
        *(({"Method": k}, name) for k, name in enumerate(["auto", "primal", "dual", "barrier", "auto"], -1)),
        ({"method": 2}, "barrier"),
    ],
)
def test_methods(given, method):
    assert settings_from({"method": "paper"}, given).options == {"method": method}


def test_one_warning_names_each_option_without_effect_and_says_why():
    highs = {"solver": "simplex", "run_crossover": "off", "small_matrix_value": "1e-6", "random_seed": 123}
    gurobi = {"Threads": 2, "Crossover": 0, "BarConvTol": 1e-6, "GURO_PAR_BARDENSETHRESH": 200}
    with pytest.warns(IgnoredOptionWarning) as caught:
        assert settings_from(highs, gurobi).options == {"method": "dual", "cores": 2}
    (message,) = [str(warning.message) for warning in caught]
    assert "run_crossover, Crossover (crossover always follows" in message
    assert [name for name in highs | gurobi if name not in message] == ["solver", "Threads"]
    with pytest.warns(IgnoredOptionWarning, match="no such method"):
        assert settings_from({"solver": "pdlp"}).options == {}


def test_every_option_of_highs_is_taken_with_its_default_value(tmp_path):
    highs = pytest.importorskip("highspy").Highs()
    highs.setOptionValue("output_flag", False)
    highs.writeOptions(str(tmp_path / "options.txt"))
    lines = (tmp_path / "options.txt").read_text().splitlines()
    given = dict(map(str.strip, line.split("=")) for line in lines if "=" in line and line[0] != "#")
    with pytest.warns(IgnoredOptionWarning):
        options = settings_from(given).options
    assert len(given) > 80 and options["tolerance"] == 1e-7 and options["time_limit"] is None
    assert solve_sync(Problem([-1], [[1]], row_upper=3), **options).objective == -3


@pytest.mark.parametrize(
    ("given", "switch", "in_console", "in_file"),
    [
        ({}, False, False, True),
        ({}, True, True, True),
        ({"output_flag": True}, False, True, True),
        ({"LogToConsole": 1}, False, True, True),
        ({"log_to_console": True}, True, True, True),
        ({"output_flag": True, "log_to_console": "false"}, True, False, True),
        ({"OutputFlag": 0, "log_to_console": True}, True, False, False),
    ],
)
def test_where_the_log_goes(given, switch, in_console, in_file, tmp_path, capsys):
    path, always = tmp_path / "solve.log", io.StringIO()
    with settings_from(given, {"LogFile": path}).logging(switch, always):
        solve_sync(Problem([-1], [[1]], row_upper=3))
    assert "optimal" in always.getvalue()
    assert capsys.readouterr().out == always.getvalue() * in_console
    assert path.read_text() == always.getvalue() if in_file else not path.exists()


@pytest.mark.parametrize(
    ("given", "is_logged"),
    [
        ({}, True),
        ({"log_to_console": True}, False),
        ({"log_to_console": False}, False),
        ({"OutputFlag": 0}, False),
    ],
)
def test_the_logger_gets_the_log_unless_an_option_speaks_of_the_console(given, is_logged, caplog):
    for always in ([], [io.StringIO()]):
        caplog.clear()
        with caplog.at_level("INFO", "asynplex.solve"), settings_from(given).logging(False, *always):
            solve_sync(Problem([-1], [[1]], row_upper=3))
        assert ("optimal" in caplog.text) == is_logged
