"""The limit on a table's parts holds inside zips."""

import io
import zipfile

import pytest

import clearinglib as cl
from clearinglib.inputs import limits
from clearinglib.inputs.files.archives import Allowance, unzipped


def make_zip(names):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name in names:
            archive.writestr(name, f"member,fund\n{name.removesuffix('.csv')},5000000\n")
    return data.getvalue()


def test_a_zip_with_too_many_files_is_refused_before_any_is_unpacked():
    data = make_zip(f"{number}.csv" for number in range(limits.PARTS + 1))
    with pytest.raises(cl.InputError, match=r"members\.zip: .*limit of 5,000"):
        next(unzipped("members.zip", data, Allowance()))


def test_the_limit_is_shared_by_a_tables_zips_and_litter_does_not_count(load, monkeypatch):
    monkeypatch.setattr(limits, "PARTS", 4)
    tables = {"a.zip": make_zip(["A.csv", "B.csv", ".DS_Store"]), "b.zip": make_zip(["C.csv", "D.csv"])}
    files = {"members": ["inputs/a.zip", "inputs/b.zip"]}
    assert len(load("x.ipynb", tables, files=files).members) == 4
    with pytest.raises(cl.InputError, match=r"b\.zip: .*limit of 4"):
        load("x.ipynb", tables | {"b.zip": make_zip(["C.csv", "D.csv", "E.csv"])}, files=files)
