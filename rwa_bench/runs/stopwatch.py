"""The wall and CPU time of a run."""

from rwa_bench.runtime import clock
from rwa_bench.runtime.outside import Usage
from rwa_bench.runtime.usage import children_cpu_seconds


class Stopwatch:
    def __init__(self, with_children: bool) -> None:
        self._with_children = with_children
        self.set_to(Usage(0.0, 0.0))

    def set_to(self, usage: Usage) -> None:
        """Go on from what the method has measured itself."""
        self._so_far = usage
        # The children's time is slow to read, so it is read outside the other two.
        self._children = self._children_cpu_seconds()
        self._wall, self._cpu = clock.seconds(), clock.cpu_seconds()

    @property
    def seconds(self) -> float:
        return self._so_far.seconds + clock.seconds() - self._wall

    def stop(self) -> Usage:
        seconds, own = self.seconds, clock.cpu_seconds() - self._cpu
        children = self._children_cpu_seconds()
        if children is None or self._children is None or self._so_far.cpu_seconds is None:
            return Usage(seconds, None)
        return Usage(seconds, self._so_far.cpu_seconds + own + max(children - self._children, 0.0))

    def _children_cpu_seconds(self) -> float | None:
        return children_cpu_seconds() if self._with_children else 0.0
