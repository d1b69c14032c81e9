"""Holds out people, or failing that whole recordings, or failing that the end of each one."""

import hashlib
from collections.abc import Callable, Sequence
from pathlib import PurePath

import numpy as np

from wristhar.data.recording import Recording
from wristhar.errors import SettingsError
from wristhar.model.description import Split
from wristhar.training.settings import SplitSettings

Parts = tuple[list[Recording], list[Recording], list[Recording]]
_TRAIN_END, _VALIDATION_END = 0.65, 0.78  # of each labelled span, when split by time


def person(recording: Recording) -> str:
    """Names a subject so that those of different data sets stay apart."""
    subject = recording.subject or ""
    return f"{PurePath(recording.dataset).name}/{subject}" if recording.dataset else subject


def fingerprint(recording: Recording) -> str:
    """Names a recording by its content, so that it is known again after it moved or was copied."""
    return hashlib.sha256(np.ascontiguousarray(recording.acc[:2000]).data).hexdigest()[:12]


def choose_split(recordings: Sequence[Recording], settings: SplitSettings, seed: int) -> Split:
    """Hold out the largest unit that still leaves every label in training."""
    rng = np.random.default_rng(seed)
    if all(recording.subject for recording in recordings):
        people = _groups(recordings, person)
        test = _named(people, settings.test_subjects)
        test = test or _draw(people, settings.test, rng, recordings)
        if test or not settings.test:
            rest = {name: labels for name, labels in people.items() if name not in test}
            validation = _draw(rest, settings.validation, rng, recordings) if len(rest) > 3 else []
            owners = {fingerprint(recording): person(recording) for recording in recordings}
            return _split("subject", people, validation, test).model_copy(
                update={"recordings": owners}
            )
    elif settings.test_subjects:
        raise SettingsError("split.test_subjects needs a subject for each recording in a manifest.")
    files = _groups(recordings, fingerprint)
    test = _draw_by_label(files, settings.test, rng, least=2)
    if settings.test and _labels(files, test) != _labels(files, list(files)):
        return Split(by="time", train=tuple(sorted(files)))
    rest = {name: labels for name, labels in files.items() if name not in test}
    return _split("recording", files, _draw_by_label(rest, settings.validation, rng, least=4), test)


def partition(recordings: Sequence[Recording], split: Split) -> Parts:
    """The training, validation and test recordings. Those that `split` does not know are test."""
    if split.by == "time":
        edges = (0.0, _TRAIN_END), (_TRAIN_END, _VALIDATION_END), (_VALIDATION_END, 1.0)
        seen = [recording for recording in recordings if fingerprint(recording) in split.train]
        train, validation, test = (_share_of_spans(seen, *pair) for pair in edges)
        return train, validation, test + [other for other in recordings if other not in seen]
    name = fingerprint if split.by == "recording" else person
    parts: Parts = [], [], []
    known = dict.fromkeys(split.train, 0) | dict.fromkeys(split.validation, 1)
    known |= dict.fromkeys(split.test, 2)
    # A folder may have been renamed or copied: its people are then known by their recordings.
    owner = {
        name(r): split.recordings[key]
        for r in recordings
        if (key := fingerprint(r)) in split.recordings
    }
    for recording in recordings:
        parts[known.get(owner.get(name(recording), name(recording)), 2)].append(recording)
    return parts


def describe(by: str, test: Sequence[Recording]) -> str:
    """Words for the `test` part of a split that went `by` subject, recording or time."""
    if by == "subject":
        names = [name.rpartition("/")[2] for name in sorted({person(each) for each in test})]
        return f"{len(names)} held-out subject{'s' * (len(names) != 1)} ({', '.join(names)})"
    if by == "recording":
        return (
            f"{len(test)} whole recordings held out. No subject could be held out, "
            "so expect less on a new person"
        )
    return (
        "the held-out end of each recording. Neither a subject nor a recording of each label "
        "could be held out, so expect much less on a new recording"
    )


def _groups(
    recordings: Sequence[Recording], name: Callable[[Recording], str]
) -> dict[str, set[str]]:
    groups: dict[str, set[str]] = {}
    for recording in recordings:
        groups.setdefault(name(recording), set()).update(recording.labels)
    return groups


def _labels(groups: dict[str, set[str]], names: Sequence[str]) -> set[str]:
    return set().union(*(groups[name] for name in names))


def _named(people: dict[str, set[str]], wanted: Sequence[str]) -> list[str]:
    chosen = []
    for subject in wanted:
        found = [name for name in people if name == subject or name.endswith(f"/{subject}")]
        if not found:
            known = ", ".join(sorted(people)[:20])
            raise SettingsError(f"split.test_subjects: no subject {subject!r}. There are: {known}.")
        chosen += found
    if _labels(people, [name for name in people if name not in chosen]) != _labels(
        people, list(people)
    ):
        raise SettingsError("split.test_subjects leaves a label with nobody to train on.")
    return chosen


def _draw(
    people: dict[str, set[str]],
    share: float,
    rng: np.random.Generator,
    recordings: Sequence[Recording],
) -> list[str]:
    """About `share` of the people of each data set, but never the last one with some label."""
    dataset = {person(recording): recording.dataset or "" for recording in recordings}
    chosen: list[str] = []
    for each in sorted({dataset[name] for name in people}) if share else ():
        names = sorted(name for name in people if dataset[name] == each)
        wanted = len(chosen) + max(round(share * len(names)), 1)
        for name in map(str, rng.permutation(names)):
            rest = [other for other in people if other != name and other not in chosen]
            if len(chosen) < wanted and people[name] <= _labels(people, rest):
                chosen.append(name)
    return chosen


def _draw_by_label(
    files: dict[str, set[str]], share: float, rng: np.random.Generator, least: int
) -> list[str]:
    """About `share` of the recordings of each label that has at least `least` of them."""
    counts: dict[str, int] = {}
    for labels in files.values():
        for label in labels:
            counts[label] = counts.get(label, 0) + 1
    wanted = {
        label: min(max(round(share * n), 1), n - 1) if share and n >= least else 0
        for label, n in counts.items()
    }
    chosen = []
    for name in map(str, rng.permutation(sorted(files))):
        if any(wanted[label] > 0 for label in files[name]) and all(
            counts[x] > 1 for x in files[name]
        ):
            chosen.append(name)
            for label in files[name]:
                wanted[label] -= 1
                counts[label] -= 1
    return chosen


def _split(by: str, groups: dict[str, set[str]], validation: list[str], test: list[str]) -> Split:
    train = set(groups) - set(validation) - set(test)
    parts = {"train": train, "validation": validation, "test": test}
    return Split.model_validate({"by": by} | {part: sorted(names) for part, names in parts.items()})


def _share_of_spans(recordings: Sequence[Recording], first: float, last: float) -> list[Recording]:
    pieces = (
        recording.between(start + first * (end - start), start + last * (end - start))
        for recording in recordings
        for start, end, _ in recording.spans
    )
    return [piece for piece in pieces if len(piece) > 1]
