"""What a schedule is judged by."""

OBJECTIVES = ("makespan",)
