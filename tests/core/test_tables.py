import pytest

from fastplan import InputError
from fastplan._core.tables import Schema, csv_table, read_table
from fastplan._core.tables.encoding import decode_all

SCHEMA = Schema(("name", "time"), ("weight",))


def times(text):
    table = csv_table(text, "parts.csv", SCHEMA)
    table.settle_decimal_mark(["time"])
    values = table.numbers("time").tolist()
    table.problems.refuse_if_any()
    return values


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name,time\na,1.125", [1.125]),
        ("name;time\na;1,125", [1.125]),
        ("name;time\na;1.125\nb;0.5", [1.125, 0.5]),
        ("name;time\na;1.125\nb;0,5", [1125, 0.5]),
        ("name\ttime\na\t1\xa0234,5", [1234.5]),
        ('name,time\na,"1,234.5"', [1234.5]),
        ("sep=|\nname|time\na|2", [2]),
    ],
)
def test_decimal_marks(text, expected):
    assert times(text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name;time\na;1.125", "row 2, column time: '1.125' may be a fraction or thousands"),
        ("name;time\na;1,5\nb;2.5", "row 3, column time: .*decimal mark is ','"),
        ("name,time\na,1,5", "row 2: 3 cells, but the header has 2"),
        ("name,time\na,1_0", "expected a finite number"),
        ("name,time\na,nan", "expected a finite number"),
        ('name,time\n"a,1\nb,2', "row 2: a quote is misplaced"),
        ("name,time,Time\na,1,2", "2 columns named time"),
        ("name,time,wieght\na,1,2", "did you mean 'weight' for 'wieght'"),
        ("name,hours\na,1", "row 1: missing column: .* no time"),
    ],
)
def test_what_could_be_misread_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        times(text)


def test_names_stay_text():
    table = csv_table('name,time\n007,1\n="008",1\n1e3,1\nNA,1\n\'=A1,1\n', "parts.csv", SCHEMA)
    assert table.names("name") == ["007", "008", "1e3", "NA", "=A1"]
    assert read_table({"name": [7.0, "007"], "time": [1, 1]}, "parts", SCHEMA).names("name") == ["7", "007"]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *[("cp1251", name) for name in ("Вал", "Ось 1", "16К20", "Ёрш", "Мотор 5 кВт", "№п/п", "«Ось»")],
        *[
            ("cp1252", name)
            for name in ("Fräse", "Größe", "Pièce", "Ø 20", "Fundição", "Öl 5°C", "l’arbre fileté", "nœud", "Benešov")
        ],
        *[(encoding, "Вал é") for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")],
    ],
)
def test_the_encoding_of_a_file_of_two_rows(encoding, name):
    text = f"name,time\n{name},1\n"
    assert decode_all({"parts.csv": text.encode(encoding)}, None) == {"parts.csv": text}


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gb2312", "车床 铣床 主轴 齿轮 法兰"),
        ("big5", "車床 銑床 主軸 齒輪 法蘭 螺絲 墊圈 軸承"),
        ("cp932", "旋盤 フライス盤 歯車 主軸"),
        ("euc-kr", "선반 밀링 기어 주축"),
        ("cp866", "Вал Шестерня Корпус Фланец"),
        ("koi8-r", "Вал Шестерня Корпус Фланец"),
        ("cp1250", "Wałek Łożysko Koło Śruba"),
    ],
)
def test_names_in_another_code_page_are_refused_rather_than_garbled(encoding, names):
    text = "name,time\n" + "".join(f"{name},1\n" for name in names.split())
    files = {"parts.csv": text.encode(encoding)}
    with pytest.raises(InputError, match=rf"^parts\.csv: cp125. gives .* may be .*{encoding}.*encoding="):
        decode_all(files, None)
    assert decode_all(files, encoding) == {"parts.csv": text}


def test_one_code_page_serves_all_files():
    texts = {"one": "name\nД\n", "other": "name\nСтанок\n"}
    files = {name: text.encode("cp1251") for name, text in texts.items()}
    assert decode_all(files, None) == texts
    with pytest.raises(InputError, match=r"may be cp1251 or cp1252.*encoding="):
        decode_all({"one": files["one"]}, None)


@pytest.mark.parametrize("data", ["name,time\nД,1\n".encode("cp1251"), "name,time\nGröße,1\n".encode() + b"\xe4,2\n"])
def test_a_call_without_the_option_is_not_told_to_name_an_encoding(tmp_path, data):
    (tmp_path / "parts.csv").write_bytes(data)
    with pytest.raises(InputError, match=r"; save the file as UTF-8$"):
        read_table(tmp_path / "parts.csv", "parts", SCHEMA)


def test_a_stray_byte_does_not_turn_utf8_into_a_code_page():
    with pytest.raises(InputError, match="row 3: the encoding is not utf-8"):
        decode_all({"parts.csv": "name\nGröße\n".encode() + b"Fr\xe4se\n"}, None)


def test_an_unknown_encoding_is_refused():
    with pytest.raises(InputError, match="expected the name of an encoding"):
        decode_all({}, "klingon")
