"""Labels and subjects from the names of folders and files."""

import re
import unicodedata
from typing import NamedTuple

_SUBJECT = (
    r"(?:s|p|u|sub|subj|subject|user|participant|person|volunteer|wearer|proband)[ _-]?\d{1,6}"
)
_SUBJECT_IN_NAME = re.compile(rf"(?<![^\W_]){_SUBJECT}(?![^\W_])", re.IGNORECASE)
_NEUTRAL = re.compile(
    r"(?:train(?:ing)?|test(?:ing)?|val|valid(?:ation)?|data(?:sets?)?|raw|recordings?|exports?"
    r"|csv|json|logs?|(?:session|trial|take|day|rep)[ _-]?\d+)",
    re.IGNORECASE,
)
_DATE = re.compile(r"[ _-]*(?:MetaWear.*|(?<!\d)(?:20\d\d[-_]\d\d[-_]\d\d|20\d{6}(?!\d)).*)")
_COUNTER = re.compile(
    r"(?:[ _-]*\(\d{1,9}\)|[ _-]+(?:take|trial|rep|session|copy)[ _-]?\d{0,9}|[ _-]*\d{1,20})$",
    re.IGNORECASE,
)


class Naming(NamedTuple):
    """What a recording's place says of it."""

    label: str | None
    subject: str | None
    by_folder: bool


def naming_of(place: tuple[str, ...]) -> Naming:
    """The label is the innermost folder that is no subject, date or split; else the file's name."""
    *folders, name = (unicodedata.normalize("NFC", part).strip() for part in place or ("",))
    subjects = [found[0] for part in (*folders, name) if (found := _SUBJECT_IN_NAME.search(part))]
    subject = re.sub(r"[ _-]", "", subjects[0].lower()) if subjects else None
    for folder in reversed(folders):
        label = _DATE.sub("", _SUBJECT_IN_NAME.sub("", folder)).strip(" _-")
        if label and not _NEUTRAL.fullmatch(label):
            return Naming(label, subject, True)
    # Edge Impulse ends the label at the first dot.
    label = _DATE.sub("", _SUBJECT_IN_NAME.sub("", name.partition(".")[0])).strip(" _-")
    while (shorter := _COUNTER.sub("", label)) != label:
        label = shorter
    label = re.sub(r"^\d+[ _-]+", "", label)
    return Naming(None if _NEUTRAL.fullmatch(label) else label or None, subject, False)
