"""A model's costs on emulated microcontrollers. Instructions are counted; they are not cycles."""

from typing import Any

import numpy as np

from wristhar.model.model import Model
from wristhar_bench.entrants import Entrant
from wristhar_bench.firmware import benchmark_image, checked, find_report
from wristhar_bench.rows import Layer, Row
from wristhar_export.machines.catalogue import CORTEX_M4, Machine
from wristhar_export.machines.image import read_image
from wristhar_export.machines.replay import replay_image
from wristhar_export.machines.run import how_run, run
from wristhar_export.targets.mcu import firmware_sources, measure

_MOST_LAYERS = 512  # as in support/benchmark.c


def emulated_rows(entrant: Entrant, machine: Machine, clock_mhz: float) -> list[Row]:
    """The total is what an export reports. The front end is all of it but the network."""
    model = entrant.model
    whole = measure(model, machine)
    output = run(machine, benchmark_image(machine, model)).output
    report = checked(find_report(output), f"{entrant.name} on {machine.name}")
    arena = int.from_bytes(output[-4:], "little")
    total = np.array([whole.instructions, whole.flash_bytes, whole.ram_bytes])
    network = np.array(
        [round(report.network.mean()), _network_flash(model, machine), arena + whole.stack_bytes]
    )

    def fields(instructions: int, flash: int, ram: int) -> dict[str, Any]:
        estimate_us = instructions / clock_mhz
        return {
            "instructions": instructions,
            "flash_bytes": flash,
            "ram_bytes": ram,
            "estimated_latency_us": round(estimate_us, 1),
            "estimated_duty": estimate_us / 1e6 / model.description.front_end.hop_s,
            "estimated_at_mhz": clock_mhz,
            "device": how_run(machine).partition("(")[2].rstrip(")"),
            "variant": "int8",
        }

    layers = layer_costs(model) if machine == CORTEX_M4 else None
    return [
        entrant.row("native", machine.name, "total", "emulated", **fields(*total.tolist())),
        entrant.row(
            "native", machine.name, "front-end", "emulated", **fields(*(total - network).tolist())
        ),
        entrant.row(
            "native",
            machine.name,
            "network",
            "emulated",
            layers=layers,
            **fields(*network.tolist()),
        ),
    ]


def layer_costs(model: Model, machine: Machine = CORTEX_M4) -> list[Layer]:
    """A layer that is fused into a later one has no instructions of its own."""
    output = run(machine, benchmark_image(machine, model, by_layer=True)).output
    counts = np.frombuffer(output[-4 * (_MOST_LAYERS + 1) : -4], "<u4").astype(np.int64)
    counts = np.maximum(counts - counts[-1], 0)
    graph = model.description.graph
    macs = graph.macs(model.tensors, model.window_shape)
    return [
        Layer(
            name=node.name,
            op=node.op,
            params=sum(
                model.tensors[name].size
                for name in (f"{node.name}.weight", f"{node.name}.bias")
                if name in model.tensors
            ),
            macs=macs[node.name],
            instructions=int(count),
        )
        for node, count in zip(graph.nodes, counts, strict=False)
    ]


def _network_flash(model: Model, machine: Machine) -> int:
    """What model.c and the kernels put in the image."""
    image = read_image(replay_image(machine, firmware_sources(model)))
    sizes = {
        symbol.address: symbol.size
        for symbol in image.symbols
        if symbol.size and (symbol.file == "model.c" or "kernel" in symbol.file + symbol.name)
    }
    return sum(sizes.values())
