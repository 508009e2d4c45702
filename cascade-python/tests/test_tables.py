"""Decay tables, and the cards that hold them."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import cascade_decay as cascade

COMMAND = Path(sys.executable).with_name("cascade")


def command(*arguments: str) -> str:
    return subprocess.run([COMMAND, *arguments], check=True, capture_output=True, encoding="utf-8").stdout


def test_a_table_is_that_of_the_command(sm: cascade.Model) -> None:
    [theirs] = json.loads(command("table", "H", "--set=m_h=140", "--gradient=m_h", "--json"))
    table = sm.table("H", m_h=140, gradient="m_h")
    assert [table.width.value, table.c_tau, table.derivatives] == [
        theirs[key] for key in ("width", "c_tau", "gradient")
    ]
    ours = [[list(own.daughters), own.branching_ratio, own.off_shell, own.ratio_derivatives] for own in table.channels]
    keys = ("daughters", "branching_ratio", "off_shell", "ratio_gradient")
    assert ours == [[channel[key] for key in keys] for channel in theirs["channels"]]


def test_a_channel_is_zero_where_it_is_closed(sm: cascade.Model) -> None:
    table = sm.table(25, m_h=[125, np.nan, 500], two_body=True, errors="nan")
    ratios = table.branching_ratio("t~ t")
    assert ratios[0] == 0 and np.isnan(ratios[1]) and list(table.failures) == [(1,)]
    assert ratios[2] == sm.table("H", m_h=500, two_body=True).branching_ratio(["t", "t~"]) > 0.1
    assert table.complete.tolist() == [True, False, True]


def test_a_misspelled_channel_is_not_closed(sm: cascade.Model) -> None:
    table = sm.table("Z")
    assert table.branching_ratio("e+ mu-") == 0 and table.channel("e+ mu-") is None
    for daughters in ("bb~", "b bbar", ""):
        with pytest.raises(cascade.ParticleError):
            table.branching_ratio(daughters)


def test_a_table_shows_and_converts(sm: cascade.Model) -> None:
    table = sm.table("Z", m_z=[90, 92], gradient="m_z")
    frame = table.to_pandas()
    assert frame.groupby("m_z")["branching_ratio"].sum().tolist() == pytest.approx([1, 1])
    assert frame.query("daughters == 'b b~'")["width"].tolist() == [
        channel.width.value for m_z in (90, 92) if (channel := sm.table("Z", m_z=m_z, gradient="m_z").channel("b b~"))
    ]
    assert table._repr_html_().count("<tr>") == 1 + len(table.channels) and "at 2 points" in repr(table)
    assert sm.table("e-").to_pandas().empty and "width 0 GeV" in repr(sm.table("e-"))


def test_names_stay_text_in_html() -> None:
    model = cascade.Model.from_text('param m = 9; scalar S { mass: m } scalar "<b>"; vertex S "<b>" "<b>" = i;')
    assert "&lt;b&gt; &lt;b&gt;" in model.table("S")._repr_html_()


@pytest.mark.filterwarnings("ignore::cascade_decay.CascadeWarning")
def test_all_massive_particles_have_tables(sm: cascade.Model) -> None:
    tables = sm.tables(m_t=170)
    assert "g" not in tables and tables["t"] == sm.table("t", m_t=170)


def test_a_written_card_is_that_of_the_command_and_reads_back(sm: cascade.Model, tmp_path: Path) -> None:
    path = tmp_path / "card.dat"
    sm.write_card(path, tables=["H", "t"], m_h=130.5, width_w="auto")
    assert path.read_text() == command("table", "H", "t", "--set=m_h=130.5", "--set=width_w=auto", "--slha")
    read = cascade.Model(card=path).parameters
    assert read["m_h"] == 130.5 and read["width_t"] == pytest.approx(sm.table("t").width.value, rel=1e-7)


def test_a_card_keeps_its_other_blocks(sm: cascade.Model) -> None:
    with pytest.warns(cascade.CascadeWarning, match="card: not"):
        model = sm.with_card(text="\ufeffblock mass\r\n 6 1.7D+02\r\nBLOCK MINE\r\n 1 7 # kept\r\n")
    assert model.particle("t").mass == 170 != sm.particle("t").mass
    with pytest.warns(cascade.CascadeWarning) as caught:
        assert " 1 7 # kept" in model.card(tables="Z", width_z=3.0)
    assert len(caught) == 2 and "not the 3.00000e0 that was set" in str(caught[-1].message)


def test_a_corrected_table_is_that_of_the_command(sm: cascade.Model) -> None:
    [theirs] = json.loads(command("table", "H", "--corrected", "--json"))
    table = sm.table("H", corrected=True)
    assert table.width.value == theirs["width"] and table.note is None
    assert [list(own.corrections) for own in table.channels] == [own["corrections"] for own in theirs["channels"]]
    assert "--corrected" in repr(sm.table("H")) and "corrected, by cascade" in sm.card(tables="H", corrected=True)

    gluons = sm.process("H -> g g")
    assert gluons.corrections == ["one loop", "running alpha_s", "QCD for gluons"]
    widths = [
        gluons.width(corrected=True),
        gluons.warm(corrected=True).width(),
        gluons.channels(corrected=True)[0].width,
    ]
    assert [own.value / table.width.value for own in widths] == pytest.approx([table.branching_ratio("g g")] * 3)
