"""Jobs and joints that wait for one another in a loop."""

from collections.abc import Iterator

import numpy as np

from fastplan._core.frozen import Indexes
from fastplan._core.tables import Table
from fastplan._core.wording import excerpt
from fastplan.shop._input.tables.routes import Steps
from fastplan.shop._problem.data import Jobs

_MOST_LINKS_SHOWN = 12


def report_loops(jobs: Jobs, table: Table, steps: Steps, job: Indexes, step: Indexes, joint: Indexes) -> None:
    """The nodes are the ends of the jobs and then the joints. Each waits for what its jobs do just before it."""
    job_count = len(jobs.names)
    members = np.flatnonzero(joint >= 0)
    node, owner = joint[members] + job_count, job[members]
    is_last = np.diff(owner, append=-1) != 0
    is_first = np.diff(owner, prepend=-1) != 0
    first_node = np.arange(job_count)
    first_node[owner[is_first]] = node[is_first]
    successor = np.repeat(np.arange(job_count), np.diff(jobs.after_first))
    waiting = np.concatenate([first_node[successor], np.where(is_last, owner, np.roll(node, -1))]).tolist()
    awaited = np.concatenate([jobs.after_job, node]).tolist()

    def name(of_job: int) -> str:
        return excerpt(jobs.names[of_job])

    def label(member: int) -> str:
        return excerpt(steps.labels[steps.label[step[members[member]]]])

    def describe(link: int) -> str:
        if link < len(successor):
            return f"{name(successor[link])} waits for {name(awaited[link])}"
        member = link - len(successor)
        later = "its end" if is_last[member] else f"joint {label(member + 1)}"
        return f"{name(owner[member])} needs joint {label(member)} before {later}"

    reported = set()
    for loop in _loops(waiting, awaited):
        rest = f", and so on through {len(loop):,} links" if len(loop) > _MOST_LINKS_SHOWN else ""
        spelled = ", ".join(map(describe, loop[:_MOST_LINKS_SHOWN])) + rest
        if max(loop) < len(successor):
            table.report(successor[loop[0]], "after", f"jobs wait for each other in a loop: {spelled}")
        elif loop[0] < len(successor):
            table.report(successor[loop[0]], "after", f"joint steps deadlock in a loop: {spelled}")
        elif (row := steps.first_row(step[members[loop[0] - len(successor)]])) not in reported:
            reported.add(row)  # the next jobs of the same routes have the same fault
            steps.table.report(row, "joint", f"joint steps deadlock in a loop: {spelled}")


def _loops(waiting: list[int], awaited: list[int]) -> Iterator[list[int]]:
    """Loops that share no node, each as its links in order from the lowest. There is one if the graph has any."""
    links_into: dict[int, list[int]] = {}
    unmet: dict[int, int] = {}
    for link, (node, other) in enumerate(zip(waiting, awaited, strict=True)):
        links_into.setdefault(other, []).append(link)
        unmet[node] = unmet.get(node, 0) + 1
    free = [node for node in links_into if node not in unmet]
    while free:
        for link in links_into.get(free.pop(), ()):
            unmet[waiting[link]] -= 1
            if not unmet[waiting[link]]:
                free.append(waiting[link])
    # Every node that is left waits for another that is left, so following such links comes round.
    onward = {node: link for link, node in enumerate(waiting) if unmet.get(awaited[link])}
    for node in list(onward):
        path: dict[int, int] = {}
        while node in onward:
            path[node] = onward.pop(node)
            node = awaited[path[node]]
        if node in path:
            loop = list(path.values())[list(path).index(node) :]
            lowest = loop.index(min(loop))
            yield loop[lowest:] + loop[:lowest]
