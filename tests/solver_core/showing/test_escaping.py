import pytest

from asynplex.solver_core.showing.escaping import for_csv, for_html, for_terminal


@pytest.mark.parametrize("name", ["flow[a,b]", "x[red]", "größe", "流量", "a b"])
def test_an_ordinary_name_is_unchanged(name):
    assert (for_terminal(name), for_csv(name), for_html(name)) == (name, name, f"<code>{name}</code>")


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("\x1b[2Jx", r"'\x1b[2Jx'"),
        ("\x9b2Jx", r"'\x9b2Jx'"),
        ("a\nstatus optimal", r"'a\nstatus optimal'"),
        ("a\u202eb", r"'a\u202eb'"),
        ("\udcff", r"'\udcff'"),
        ("", "''"),
        (" ", "' '"),
    ],
)
def test_control_characters_and_blank_names_are_escaped(name, shown):
    assert for_terminal(name) == shown


@pytest.mark.parametrize("name", ["=1+1", "+x", "-x", "@x", "＝x", "\t=1", " =1", "\0=1", "'x"])
def test_no_name_is_a_formula(name):
    assert for_csv(name) == "'" + name


def test_no_name_is_markup():
    assert for_html('</code><img src="x">&') == "<code>&lt;/code&gt;&lt;img src=&quot;x&quot;&gt;&amp;</code>"
