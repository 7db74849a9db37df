import subprocess
import sys
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fastplan import InputError, shop
from fastplan._core import limits
from fastplan.shop._input.benchmark_text import parse_benchmark
from tests.shop_contents import FIXTURES, routes_of

SAMPLES = {
    "job_shop.txt": [[{"0": 3}, {"1": 2}, {"2": 2}], [{"0": 2}, {"2": 1}, {"1": 4}], [{"1": 4}, {"2": 3.5}]],
    "flexible_shop.txt": [[{"1": 3, "2": 4}, {"3": 2}], [{"2": 5}, {"1": 1, "3": 2.5}]],
}
SPELLINGS = {
    "as it is": lambda text: text.encode(),
    "comments": lambda text: ("# 9 9\n" + text.replace("\n", " # 1 2\n#\n")).encode(),
    "titles": lambda text: f" ++++\n instance ab06\n ++++\n Smith 6x6, table 1 2\n1963\n{text} ++++\n".encode(),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "blank lines": lambda text: text.replace("\n", "  \n\n ").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "UTF-8 mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "legacy comment": lambda text: f"Цех\n# участок 2\n{text}".encode("cp1251"),
}


@pytest.fixture
def read(tmp_path):
    def read_content(content):
        path = tmp_path / "instance"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return shop.read(path)

    return read_content


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("sample", SAMPLES)
def test_every_spelling_gives_the_same_shop(read, sample, spelling):
    assert routes_of(read(SPELLINGS[spelling]((FIXTURES / sample).read_text()))) == SAMPLES[sample]


def test_reads_a_zip(tmp_path):
    with zipfile.ZipFile(tmp_path / "shop.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(FIXTURES / "job_shop.txt", "shop")
    assert routes_of(shop.read(str(tmp_path / "shop.zip"))) == SAMPLES["job_shop.txt"]


def test_jobs_may_differ_revisit_and_have_any_times(read):
    problem = read("2 3\n0 0 1 .25 0 1e3 -1 -1\n1 123456789012 -1 -1\n")
    assert routes_of(problem) == [[{"0": 0}, {"1": 0.25}, {"0": 1000}], [{"1": 123456789012}]]
    assert (problem.job_names, problem.machine_names) == (("0", "1"), ("0", "1", "2"))


@pytest.mark.parametrize(
    ("header", "machine", "names"),
    [("1 3", 0, "012"), ("1 3", 3, "123"), ("1 3", 2, "012"), ("1 3 1,15", 2, "123"), ("1 3 2", 0, "012")],
)
def test_flexible_machines_count_from_zero_or_one(read, header, machine, names):
    problem = read(f"{header}\n2 1 {machine} 7 1 1 8\n")
    assert routes_of(problem) == [[{str(machine): 7}, {"1": 8}]]
    assert problem.machine_names == tuple(names)


def test_rows_valid_in_both_formats(read):
    assert routes_of(read("1 2\n1 1 0 5\n")) == [[{"1": 1}, {"0": 5}]]  # each machine once: a classic job shop
    with pytest.raises(InputError, match=r"both as a job shop and as a flexible shop.*-1 -1.*third number"):
        read("1 2\n1 1 1 5\n")
    assert routes_of(read("1 2\n1 1 1 5 -1 -1\n")) == [[{"1": 1}, {"1": 5}]]
    assert routes_of(read("1 2 1\n1 1 1 5\n")) == [[{"1": 5}]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: the file ends without a header"),
        ("title\n0 3 1 2\n", "line 2: expected a header"),
        ("0 2\n", "line 1: expected a whole number of jobs"),
        ("1 2.5\n0 1\n", "line 1: expected a whole number of machines"),
        ("5000000000 2\n0 1\n", "line 1: 5,000,000,000 jobs, but the limit"),
        pytest.param("1 " + "9" * 5000 + "\n0 1\n", "line 1: over 10.21 machines", id="endless count"),
        ("3 2\n0 1\n0 1\n", "line 3: the file ends after 2 jobs"),
        ("1 2\n0 1\n0 1\n", "line 3: one row too many"),
        ("2 2\n0 1 1 2\n0 1 1", "line 3, job 1: expected pairs"),
        ("4 2\n" + "0 1 1 2\n" * 3 + "0 1", "line 5, job 3: the row seems to be cut off"),
        ("4 2\n" + "0 1 -1 -1\n" * 3 + "0 1", "line 5, job 3: the row seems to be cut off"),
        ("1 2\n0 1 -1 -", "line 2: expected a number, got '-'"),
        ("# note\n2 2\n\n0 1\n0 1 1 -2\n", "line 5, job 1, step 2: expected a finite time of at least 0, got -2"),
        ("1 2\n0 nan\n", "line 2, job 0, step 1: .* got nan"),
        ("1 2\n0 1e999\n", "line 2, job 0, step 1: .* got inf"),
        ("1 2\n0 2,5\n", "line 2: .* with a point"),
        ("1 2\n0 1 2 1\n", "line 2, job 0, step 2: expected a machine from 0 to 1, got 2"),
        ("1 2\n0.5 1\n", "expected a machine from 0 to 1, got 0.5"),
        ("1 2\n0 1 -1 -1 1 1\n", "step 2: expected a machine from 0 to 1, got -1"),
        ("2 2\n0 1\n-1 -1\n", "line 3, job 1: the job has no steps"),
        ("1 2 1\n0\n", "line 2, job 0: the job has no steps"),
        ("1 2 1\n1 0\n", "line 2, job 0: expected a whole number of machines for step 1"),
        ("1 2 1\n1 inf 1 1\n", "expected a whole number of machines for step 1"),
        ("1 2 1\n1e15 1 1 5\n", "the row ends before step 2"),
        ("1 2 1\n1 1 1 5 6\n", "line 2, job 0: 1 number too many"),
        ("1 2 1\n1 1 3 5\n", "step 1: expected a machine from 1 to 2, got 3"),
        ("1 2 1\n1 2 0 5 2 5\n", "step 1: expected a machine from 1 to 2, got 0"),
        ("1 2 1\n2 1 1 1 2 2 5 2 6\n", "step 2: machine 2 is listed twice"),
        ("2 2\n2 1 0 5 1 1 6\n2 1 0 5 1 1\n", "line 3, job 1: the row ends before step 2"),
        ("1 2\n2 1 0 5 1 1 -6\n", "step 2: expected a finite time"),
    ],
)
def test_refusals_name_the_file_and_line(read, text, message):
    with pytest.raises(InputError, match=rf"instance, .*{message}"):
        read(text)


@pytest.mark.parametrize("row", ["0", "2 1 1 5", "1 2 1 5", "1 1 1 5 6", "1 nan 1 5", "1.5 1 1 5", "1 0.5 1", "1"])
def test_one_bad_row_among_many_flexible_ones_is_named(read, row):
    with pytest.raises(InputError, match="line 201, job 199: "):
        read("200 2 1\n" + "1 1 1 5\n" * 199 + row)


@pytest.mark.parametrize("sample", SAMPLES)
def test_the_limit_on_operations_holds(monkeypatch, sample):
    monkeypatch.setattr(limits, "OPERATIONS", limits.Limit(3, "operations"))
    with pytest.raises(InputError, match="operations, but the limit is 3"):
        shop.read(FIXTURES / sample)


steps = st.dictionaries(st.sampled_from("1234"), st.integers(0, 10**6), min_size=1)


@given(st.lists(st.lists(steps, min_size=1, max_size=4), min_size=1, max_size=4), st.sampled_from([1, 60]))
def test_any_flexible_shop_reads_back(routes, copies):
    routes = routes * copies  # many rows are read side by side

    def spelled(step):
        return f"{len(step)} " + " ".join(f"{machine} {time}" for machine, time in step.items())

    text = f"{len(routes)} 4 1\n" + "\n".join(f"{len(route)} " + " ".join(map(spelled, route)) for route in routes)
    assert routes_of(shop.Shop._from_data(parse_benchmark(text, "f"))) == routes


@given(st.lists(st.sampled_from(["0", "1", "1", "2", "3", "-1", "1.5", "nan", "inf", "1e30", "x", "\n"]), max_size=14))
def test_any_rows_give_a_sound_shop_or_an_input_error(words):
    try:
        data = parse_benchmark("1 3\n" + " ".join(words), "f")
    except InputError:
        return
    assert set(data.operations.mode_machine) <= {0, 1, 2}
    assert (data.operations.mode_time >= 0).all()


def test_importing_leaves_the_file_libraries_unloaded():
    code = "import sys; old = {*sys.modules}; import fastplan.shop; print(*({*sys.modules} - old))"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "fastplan.shop" in loaded
    assert not {"msgspec", "zipfile", "csv", "click", "rich"} & set(loaded)


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("jobshop/ft06.txt", (6, 6, 36)),
        ("jobshop/dct-short-1000-100000-1.zip", (21_280, 1000, 100_000)),
        ("jobshop/tai_1000_1000_1.zip", (1000, 1000, 1_000_000)),
        ("flexible/mk01.txt", (10, 6, 55)),
        ("flexible/dpp18a.txt", (20, 10, 387)),
    ],
)
def test_public_instances(instances, name, sizes):
    problem = shop.read(instances / name)
    assert (len(problem.job_names), len(problem.machine_names), problem.operation_count) == sizes
