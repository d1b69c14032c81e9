"""Who in the user's data may be trained on, who guides choices, and who is only scored."""

from collections.abc import Sequence
from dataclasses import dataclass

from wristhar.data.recording import Recording
from wristhar.errors import DataError
from wristhar.model.description import Split
from wristhar.model.model import Model
from wristhar.training.settings import SplitSettings
from wristhar.training.split import choose_split, describe, partition
from wristhar.training.windows import cut


@dataclass(frozen=True)
class People:
    """Labelled recordings that each give at least one decision."""

    train: tuple[Recording, ...]
    validation: tuple[Recording, ...]
    test: tuple[Recording, ...]
    split: Split
    """What a model that is tuned on `train` has seen."""
    afresh: bool = False
    """The model knew none of them, so they were split here."""

    @property
    def judges(self) -> tuple[Recording, ...]:
        """Those on whom choices are made."""
        return self.validation or self.train

    @property
    def scored(self) -> tuple[Recording, ...]:
        """Those on whom accuracy is reported."""
        return self.test or self.judges

    @property
    def scored_on(self) -> str:
        """Who `scored` are, and what their score is worth."""
        if not self.test:
            part = "validation" if self.validation else "training"
            return (
                f"the model's own {part} data, as the data holds nothing that was held out. "
                "Expect less on a new person"
            )
        named = self.split.by in ("subject", "none") and all(r.subject for r in self.test)
        if named or (self.train and self.split.by != "subject"):
            return describe("subject" if named else self.split.by, self.test)
        count = len(self.test)
        return f"{count} recording{'s' * (count != 1)} that the model was not trained on"


def divide(model: Model, recordings: Sequence[Recording], *, tuning: bool) -> People:
    """Sort `recordings` by the model's own split. For `tuning`, strangers alone are split anew."""
    split = model.description.split
    train, validation, test = _parts(model, recordings, split)
    if train or not tuning:
        return People(train, validation, test, split)
    # Whoever is left of the validation people is too few to tune on, and may not be scored.
    strangers = test or validation
    if not strangers:
        where = recordings[0].dataset or recordings[0].name
        raise DataError(
            f"{where} has none of the model's labels ({', '.join(map(repr, model.labels[:8]))}), "
            "and pruning needs them to fine-tune on. Give the data that the model was trained on, "
            "or match the labels with --label-map."
        )
    fresh = choose_split(strangers, SplitSettings(), seed=0)
    train, guides, held_out = _parts(model, strangers, fresh)
    if not test:
        return People(train, guides + held_out, (), _joined(split, fresh), afresh=True)
    return People(train, validation + guides, held_out, _joined(split, fresh), afresh=True)


def _parts(
    model: Model, recordings: Sequence[Recording], split: Split
) -> list[tuple[Recording, ...]]:
    def usable(recording: Recording) -> bool:
        known = any(label in model.labels for label in recording.labels)
        return (
            known and len(cut([recording], model.description.front_end, model.labels).labelled) > 0
        )

    labelled = [recording for recording in recordings if recording.spans]
    return [tuple(filter(usable, part)) for part in partition(labelled, split)]


def _joined(old: Split, new: Split) -> Split:
    """Both splits as one, where they name the same kind of thing."""
    if old.by != new.by:
        return new
    moved = {*new.train, *new.validation, *new.test}
    parts = {
        part: (*(name for name in getattr(old, part) if name not in moved), *getattr(new, part))
        for part in ("train", "validation", "test")
    }
    return new.model_copy(update=parts)
