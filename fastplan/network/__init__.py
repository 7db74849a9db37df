"""Project networks: the critical path, schedule risk, and cycles."""

from fastplan.network._network import Network
from fastplan.network._risk import Risk, simulate
from fastplan.network._timing import Timing, critical_path

__all__ = ["Network", "Risk", "Timing", "critical_path", "simulate"]
