"""Running a library in a child process, and the ILP back ends."""
