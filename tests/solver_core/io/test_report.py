import csv
from html.parser import HTMLParser

from solver_core import deform, read_result, write_report, write_result, write_tables
from tests.structures import build, chain

NAME = '=1+1 <script>alert("x")</script>'


def solved():
    model = build(
        [[0, 0, 0], [5, 0, 0], [10, 0, 0]],
        chain(2),
        [0, 2],
        kind="cable",
        weight=10,
        member={"name": NAME, "rest_length": 5.5},
    )
    return model, deform(model, steps=3)


def test_report_has_its_parts_and_names_stay_text(tmp_path):
    write_report(*solved(), tmp_path / "a.html", title=NAME)
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.append(tag), texts.append
    parser.feed((tmp_path / "a.html").read_text(encoding="utf-8"))
    assert "script" not in tags
    assert tags.count("svg") == 2
    assert {NAME, "Findings", "Warnings", "Assumptions", "Model", "Cutting list"} <= set(texts)


def test_names_in_csv_are_not_formulas(tmp_path):
    write_tables(solved()[1], tmp_path)
    with (tmp_path / "cutting_list.csv").open(encoding="utf-8-sig") as file:
        assert [(row["type"], row["clamp mark (m)"]) for row in csv.DictReader(file)] == [
            (f"'{NAME}", "5.5"),
            (f"'{NAME}", "11.0"),
        ]


def test_result_file_comes_back_whole(tmp_path):
    result = solved()[1]
    write_result(result, tmp_path / "a.json")
    assert read_result(tmp_path / "a.json").to_dict() == result.to_dict()
