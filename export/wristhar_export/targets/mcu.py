"""The `mcu` bundle: the model as a C library for Arduino, PlatformIO, CMake and Zephyr."""

import importlib.metadata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from wristhar.data.recording import Recording
from wristhar.model.model import Model
from wristhar_export.compress.quantise import quantise
from wristhar_export.job import Check, ExportError, Figure, Findings, Job
from wristhar_export.machines import replay
from wristhar_export.machines.catalogue import CORTEX_M4, Machine
from wristhar_export.machines.compiler import Sources, program, read_sources
from wristhar_export.machines.image import read_image
from wristhar_export.machines.run import how_run, run
from wristhar_export.native.source import c_sources
from wristhar_export.targets import host
from wristhar_export.targets.golden import golden_sources, input_rate_hz, steady_motion
from wristhar_export.templating import render

_TEMPLATES = Path(__file__).parents[1] / "templates" / "mcu"
_COSTED_DECISIONS = 8
_EMULATED_MACS = 150_000_000  # about three seconds of Unicorn


@dataclass(frozen=True)
class Footprint:
    """The costs of the least firmware that makes a recogniser and pushes samples to it."""

    flash_bytes: int
    """Of the whole linked image."""
    ram_bytes: int
    """Its variables, the recogniser's memory among them, and `stack_bytes`."""
    stack_bytes: int
    """The deepest that the recogniser's calls went."""
    instructions: int
    """From one decision to the next, with the front end's work on every sample between."""


def write(job: Job, folder: Path) -> None:
    values = host.template_values(job) | {"version": importlib.metadata.version("wristhar")}
    files = {f"src/{name}": text for name, text in firmware_sources(job.model, job.name).items()}
    for template in sorted(_TEMPLATES.glob("bundle/**/*.j2")):
        place = template.relative_to(_TEMPLATES / "bundle").as_posix()
        files[place.removesuffix(".j2")] = render(f"mcu/bundle/{place}", **values)
    host.write_files(files, folder)


def verify(job: Job, folder: Path) -> Findings:
    findings = host.verify_sources(job, folder / "src")
    probes, how = _shortened(job.probes, job.model), how_run(CORTEX_M4)

    def replayed() -> replay.Records:
        image = replay.replay_image(CORTEX_M4, read_sources(folder / "src"), job.name)
        return replay.replay(CORTEX_M4, image, job.model, probes)

    expected = replay.expected_records(job.model, probes)
    findings.checks.append(replay.compare("Cortex-M4F", how, expected, replayed))
    findings.checks.append(_check_self_test(job.name, folder / "src"))
    if all(check.passed for check in findings.checks):
        cost = _footprint(job.model, CORTEX_M4, read_sources(folder / "src"), job.name)
        rate = f"{input_rate_hz(job.model):g} Hz"
        findings.figures += [
            Figure("flash_bytes", cost.flash_bytes, "the linked Cortex-M4F image (clang -O2)"),
            Figure("ram_bytes", cost.ram_bytes, "that image's variables and its stack"),
            Figure("stack_bytes", cost.stack_bytes, f"painted; {how}"),
            Figure("instructions", cost.instructions, f"a decision, from samples at {rate}; {how}"),
        ]
    return findings


def measure(model: Model, machine: Machine = CORTEX_M4) -> Footprint:
    """Build the model for a microcontroller, and run it in the emulator."""
    model = quantise(model)
    return _footprint(model, machine, firmware_sources(model), "model")


def firmware_sources(model: Model, name: str = "model") -> dict[str, str]:
    """The bundle's src/: the model, the core, the self-test and the benchmark."""
    return c_sources(model, name) | golden_sources(model, name) | read_sources(_TEMPLATES)


def _footprint(model: Model, machine: Machine, sources: Sources, name: str) -> Footprint:
    path = replay.replay_image(machine, sources, name)
    records = replay.replay(machine, path, model, [steady_motion(model, 1 + _COSTED_DECISIONS)])
    image, stack = read_image(path), int(records["stack"].max())
    instructions = round(float(records["count"][1:].mean()))  # the first waits for a whole window
    return Footprint(image.flash_bytes, image.static_ram_bytes + stack, stack, instructions)


def _shortened(probes: Sequence[Recording], model: Model) -> list[Recording]:
    """The beginnings of some probes, as many as the emulator gets through in a few seconds."""
    front_end = model.description.front_end
    decisions = min(max(_EMULATED_MACS // model.macs, 8), 300)
    usable = [probe for probe in probes if probe.duration >= front_end.window_s] or list(probes)
    chosen = usable[:: max(len(usable) * 8 // decisions, 1)][: decisions // 8]
    seconds = front_end.window_s + decisions / max(len(chosen), 1) * front_end.hop_s
    return [probe.between(probe.t[0], probe.t[0] + seconds) for probe in chosen]


def _check_self_test(name: str, folder: Path) -> Check:
    title, how = "self-test on Cortex-M4F", how_run(CORTEX_M4)
    main = render("mcu/self_test.c.j2", name=name, memory_size=replay.memory_macro(name))
    try:
        image = program(CORTEX_M4, read_sources(folder) | {"self-test-main.c": main})
        passed = run(CORTEX_M4, image, check=False).status == 0
    except (ExportError, OSError) as error:
        return Check(title, False, how, detail=str(error))
    detail = f"the golden input {'gives' if passed else 'does not give'} the golden decisions"
    return Check(title, passed, how, detail=detail)
