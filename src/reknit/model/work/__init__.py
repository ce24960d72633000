"""The work: its repairs, the crews and their hours, what is asked of them, and a timetable."""
