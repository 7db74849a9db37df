"""The size limits of a fleet's deployment."""

from fastplan._core.limits import Limit

FLEET_DAYS = Limit(10_000, "days in a fleet's plan")
FLEET_CELLS = Limit(100_000_000, "days times grounds times the vessels, months and species of a fleet")
