"""Why a recording gave no decisions, or gave some that deserve less trust."""

from wristhar.data.recording import Recording
from wristhar.errors import DataError
from wristhar.model.description import FrontEnd
from wristhar.runtime.predict import Decisions

_SLOW = 0.7  # of the model's rate


def check_decided(recording: Recording, decisions: Decisions, front_end: FrontEnd) -> None:
    """Raise `DataError`, with the reason, if there is not one decision."""
    if len(decisions):
        return
    window = f"the model's window of {front_end.window_s:.3g} s"
    if recording.duration < front_end.window_s:
        raise DataError(
            f"{recording.name} lasts {recording.duration:.3g} s, which is shorter than {window}. "
            "Record for longer; if it is longer, check --time-unit and --rate."
        )
    if 2 * decisions.counters.refused >= len(recording) or not decisions.counters.restarts:
        raise DataError(
            f"{recording.name}: {_refused(recording, decisions)}, and the rest do not fill "
            f"{window}. Check the sensor, and the units with har-data inspect."
        )
    raise DataError(
        f"{recording.name} has no stretch as long as {window} without a gap of over "
        f"{front_end.max_gap_s:g} s; it has {recording.rate_hz:.3g} samples a second. "
        f"Record at {front_end.rate_hz:g} Hz or more, or check --time-unit."
    )


def doubts(recording: Recording, decisions: Decisions, front_end: FrontEnd) -> list[str]:
    """What a user should know before trusting the decisions."""
    found = []
    if decisions.counters.refused:
        found.append(f"{_refused(recording, decisions)}, and were left out.")
    if restarts := decisions.counters.restarts:
        gaps = "a gap" if restarts == 1 else f"each of {restarts} gaps"
        found.append(f"the window began anew after {gaps} of over {front_end.max_gap_s:g} s.")
    elif recording.rate_hz < _SLOW * front_end.rate_hz:
        found.append(
            f"it has {recording.rate_hz:.3g} samples a second, and the model works at "
            f"{front_end.rate_hz:g}. Quick motion is lost, so record faster."
        )
    return found


def _refused(recording: Recording, decisions: Decisions) -> str:
    return (
        f"{decisions.counters.refused} of {len(recording)} samples are all zero, not finite, "
        "out of range or out of order"
    )
