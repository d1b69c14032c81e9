"""Opening a model to run it: a `.har` file, a model in the package, or an exported host bundle."""

import logging
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wristhar._core import ffi, lib
from wristhar.data.recording import Recording
from wristhar.errors import ModelError
from wristhar.files import StrPath
from wristhar.model.description import Description
from wristhar.model.file import BUILT_IN, load_model
from wristhar.model.model import Model
from wristhar.runtime.bundle import LIBRARY_FILE, MODEL_FILE, BundleLibrary
from wristhar.runtime.descriptor import Descriptor

if TYPE_CHECKING:
    from wristhar.runtime.float_network import FloatNetwork

_log = logging.getLogger(__name__)


class Runnable:
    """A model that is ready to run. Any number of recognisers can share one."""

    def __init__(
        self, model: Model, source: StrPath | None = None, library: BundleLibrary | None = None
    ) -> None:
        self.model = model
        self._source = source
        self._core: Any = library or lib
        self._owner = library or self._describe()
        self._struct: Any = self._owner.struct

    @property
    def labels(self) -> tuple[str, ...]:
        return self.model.labels

    @property
    def description(self) -> Description:
        return self.model.description

    @cached_property
    def _float_network(self) -> "FloatNetwork":
        from wristhar.runtime.float_network import FloatNetwork

        return FloatNetwork(self.model)

    def _address(self, name: str) -> Any:
        """A function of wristhar.h, for C to call."""
        return ffi.addressof(lib, name) if self._core is lib else getattr(self._core, name)

    def _describe(self) -> Descriptor:
        if not self.description.quantised:
            return Descriptor(self.model)
        from wristhar.runtime.network import NativeNetwork

        self._native = NativeNetwork(self.model)
        return Descriptor(self.model, self._native.fields)


ModelSource = Runnable | Model | StrPath


def open_model(source: ModelSource) -> Runnable:
    """Open a `.har` file, a host bundle's folder, `daily`, `daily-acc`, or a model in memory.

    A bundle holds a native library, which is run: open only those that you trust.
    """
    if isinstance(source, Runnable):
        return source
    if isinstance(source, Model):
        return Runnable(source)
    if source in BUILT_IN or not Path(source).is_dir():
        return Runnable(load_model(source), source)
    folder = _bundle_folder(Path(source))
    model = load_model(folder / MODEL_FILE)
    return Runnable(model, source, BundleLibrary(folder, model.id))


def model_for(source: ModelSource, recordings: Iterable[Recording]) -> Runnable:
    """`open_model`, but `daily` gives way to `daily-acc` if a recording has no gyroscope."""
    if (source._source if isinstance(source, Runnable) else source) == "daily":
        without = next((recording for recording in recordings if recording.gyro is None), None)
        if without is not None:
            _log.info("%s has no gyroscope, so daily-acc is used in place of daily.", without.name)
            return open_model("daily-acc")
    return open_model(source)


def _bundle_folder(folder: Path) -> Path:
    for candidate in (folder, folder / "host"):
        if (candidate / LIBRARY_FILE).is_file():
            return candidate
    mend = "Give a .har file"
    if (folder / MODEL_FILE).is_file():
        mend = f"Give {folder / MODEL_FILE}, which decides the same"
    raise ModelError(
        f"{folder} is not a host bundle for this system: it has no {LIBRARY_FILE}. "
        f"{mend}, or a folder from har-export --target host."
    )
