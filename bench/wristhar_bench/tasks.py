"""Long jobs, run here or on a Dask cluster, whose results outlive an interruption."""

import base64
import importlib.metadata
import json
import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import joblib
import platformdirs

from wristhar.errors import WristharError
from wristhar.files import check_writable, write_atomically

_log = logging.getLogger(__name__)
_CONNECT_TIMEOUT_S = 10
_WORKER_TIMEOUT_S = 60
_one_at_a_time = threading.Lock()  # training seeds generators that a whole process shares
_shared_here: Mapping[str, Any] = {}

_Results = Generator[tuple[int, str], None, None]


@dataclass(frozen=True)
class Task:
    """One call: `function(**arguments, **shared)`.

    The function is at the top level of an installed module, and opens no file of the caller's, as
    it may run on another machine. It returns JSON values, among which there may be `bytes`.
    """

    name: str
    """For people. It is no part of what identifies a result."""
    function: Callable[..., Any]
    arguments: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Runner:
    folder: Path | None = None
    """Where results are kept. None keeps nothing."""
    workers: int = 1
    """Local processes. With one, tasks run in this process."""
    scheduler: str | None = None
    """The address of a Dask scheduler, in place of local processes."""
    fresh: bool = False
    """Runs even the tasks whose results are kept."""

    def run(self, tasks: Sequence[Task], **shared: Any) -> list[Any]:
        """The result of each task, in order. `shared` values travel once to each worker."""
        files = self._files(tasks, shared)
        results: dict[int, Any] = {}
        for index, file in enumerate([] if self.fresh else files):
            try:
                results[index] = _decode(file.read_text(encoding="utf-8"))
            except (OSError, ValueError):
                continue  # not run yet, or damaged
        if results:
            _log.info(f"{len(results)} of {len(tasks)} results were kept in {self.folder}")
        waiting = {index: task for index, task in enumerate(tasks) if index not in results}
        if waiting:
            with closing(self._start(waiting, shared)) as finishing:
                for index, text in finishing:
                    if files:
                        write_atomically(files[index], text)
                    results[index] = _decode(text)
                    _log.info(f"[{len(results)}/{len(tasks)}] {tasks[index].name}")
        return [results[index] for index in range(len(tasks))]

    def _files(self, tasks: Sequence[Task], shared: Mapping[str, Any]) -> list[Path]:
        if self.folder is None:
            return []
        check_writable(self.folder / "result.json")
        common = (_version(), joblib.hash(shared, "sha1"))
        calls = ((t.function.__module__, t.function.__qualname__, dict(t.arguments)) for t in tasks)
        return [self.folder / f"{joblib.hash((common, call), 'sha1')}.json" for call in calls]

    def _start(self, tasks: Mapping[int, Task], shared: Mapping[str, Any]) -> _Results:
        if self.scheduler:
            return _on_cluster(tasks, shared, self.scheduler)
        if (workers := min(self.workers, len(tasks))) > 1:
            return _on_processes(tasks, shared, workers)
        return ((index, _perform(task, _Parcel(shared))) for index, task in tasks.items())


def results_folder() -> Path:
    """The usual place for results: under `WRISTHAR_CACHE`, or the user's cache folder."""
    root = os.environ.get("WRISTHAR_CACHE") or platformdirs.user_cache_dir("wristhar", False)
    return Path(root) / "wristhar-results"


class _Parcel:
    """Hides its content from Dask, which would look through dicts and lists for its own keys."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _perform(task: Task, shared: _Parcel | None = None) -> str:
    with _one_at_a_time:
        values = _shared_here if shared is None else shared.content
        return json.dumps(task.function(**task.arguments, **values), default=_encode)


def _perform_parcel(task: _Parcel, shared: _Parcel) -> str:
    return _perform(task.content, shared)


def _encode(value: Any) -> Any:
    if isinstance(value, bytes):
        return {"$bytes": base64.b64encode(value).decode()}
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays
        return value.tolist()
    raise TypeError(f"a task returned a {type(value).__name__}, which JSON cannot hold")


def _decode(text: str) -> Any:
    def restore(value: dict[str, Any]) -> Any:
        return base64.b64decode(value["$bytes"]) if value.keys() == {"$bytes"} else value

    return json.loads(text, object_hook=restore)


def _prepare_process(shared: _Parcel) -> None:
    global _shared_here
    _shared_here = shared.content
    os.environ["OMP_NUM_THREADS"] = "1"
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _on_processes(tasks: Mapping[int, Task], shared: Mapping[str, Any], workers: int) -> _Results:
    others = set(multiprocessing.active_children())
    spawn = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(workers, spawn, _prepare_process, (_Parcel(shared),))
    try:
        futures = {pool.submit(_perform, task): index for index, task in tasks.items()}
        for future in as_completed(futures):
            yield futures[future], future.result()
    except BrokenProcessPool:
        raise WristharError(
            "a worker process died, perhaps for want of memory. Run the command again with fewer "
            "--workers: what was finished is kept."
        ) from None
    finally:
        for process in set(multiprocessing.active_children()) - others:
            process.terminate()
        pool.shutdown(cancel_futures=True)


def _on_cluster(tasks: Mapping[int, Task], shared: Mapping[str, Any], address: str) -> _Results:
    try:
        import distributed
    except ImportError:
        raise WristharError('--scheduler needs Dask. Install the "bench" extra.') from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise WristharError(
            f"{address}: no Dask scheduler answers there ({error}). "
            "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
        ) from None
    with client:
        _check_workers(client, address)
        [parcel] = client.scatter([_Parcel(shared)], broadcast=True, hash=False)
        futures = {
            client.submit(_perform_parcel, _Parcel(task), parcel, pure=False): index
            for index, task in tasks.items()
        }
        try:
            for future in dask.as_completed(futures, loop=client.loop):
                yield futures[future], future.result()
        except (dask.KilledWorker, dask.CancelledError) as error:
            raise WristharError(
                f"{address}: the cluster lost a task ({error}). "
                "Run the command again: what was finished is kept."
            ) from None


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_WORKER_TIMEOUT_S)
    except TimeoutError:
        raise WristharError(
            f"{address} has no workers. Start some with `dask worker {address} --nthreads 1`."
        ) from None
    versions = client.run(importlib.metadata.version, "wristhar", on_error="return")
    for worker, version in versions.items():
        if version != _version():
            raise WristharError(f"worker {worker} lacks wristhar {_version()}. Install it there.")


def _version() -> str:
    return importlib.metadata.version("wristhar")
