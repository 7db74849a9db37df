"""Made-up task networks without loops."""

from hypothesis import strategies as st


@st.composite
def task_lists(draw):
    """Durations and links, in tenths. The tasks are named by their positions."""
    durations = draw(st.lists(st.integers(0, 30).map(lambda tenths: tenths / 10), min_size=1, max_size=7))
    rank = draw(st.permutations(range(len(durations))))
    tasks = st.sampled_from(rank)
    links = draw(st.lists(st.tuples(tasks, tasks, st.sampled_from(["FS", "SS", "FF", "SF"]), st.integers(-20, 20))))
    return durations, [(*sorted((a, b), key=rank.index), kind, lag / 10) for a, b, kind, lag in links if a != b]
