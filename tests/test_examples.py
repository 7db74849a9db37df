from collections import Counter

from examples import melting_shop


def test_from_a_log_of_heats_to_a_tapping_schedule(capsys):
    day = melting_shop.main()
    assert Counter(day.table()["grade"]) == melting_shop.ORDERS
    assert day.gap.min() > day.gap.mean() / 3
    assert "tube 1.1" in capsys.readouterr().out
