from collections.abc import Callable

class Budget:
    work: int
    exhausted: bool
    error: BaseException | None
    def __init__(
        self, seconds: float | None = None, work: int | None = None, watcher: Callable[[], bool] | None = None
    ) -> None: ...
    def charge(self, work: int) -> bool: ...
