"""The executor that --jobs or --scheduler asks for."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from symrel.errors import SymrelError


@contextmanager
def executor_for(jobs: int | None, scheduler: str | None) -> Iterator[Executor | None]:
    if jobs and scheduler:
        raise SymrelError("give --jobs or --scheduler, not both")
    if scheduler:
        from symrel.core.extras import optional

        try:
            client = optional("distributed", "dask").Client(scheduler, timeout=10)
        except (OSError, ValueError) as error:
            raise SymrelError(f"cannot reach the Dask scheduler at {scheduler}: {error}") from None
        with client:
            yield client.get_executor()
    elif jobs and jobs > 1:
        from concurrent.futures import ProcessPoolExecutor

        with ProcessPoolExecutor(jobs) as pool:
            yield pool
    else:
        yield None
