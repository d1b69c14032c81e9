from dataclasses import replace

import pytest

from support import generated_people
from wristhar import SettingsError
from wristhar.data.synthetic import generated_motion
from wristhar.training.settings import SplitSettings
from wristhar.training.split import choose_split, describe, partition


def parts(recordings, seed=0, **settings):
    split = choose_split(recordings, SplitSettings(**settings), seed)
    return split, partition(recordings, split)


def labels(recordings):
    return {label for recording in recordings for label in recording.labels}


@pytest.mark.parametrize("seed", range(4))
def test_no_person_is_on_two_sides(seed):
    split, sides = parts(generated_people(10, 2), seed)
    people = [{recording.subject for recording in side} for side in sides]
    assert split.by == "subject"
    assert [len(side) for side in people] == [7, 1, 2]
    assert len(set.union(*people)) == 10


@pytest.mark.parametrize("seed", range(6))
def test_the_only_person_with_a_label_stays_in_training(seed):
    recordings = [*generated_people(3, 2), generated_motion(2, seed=1).labelled("rare")]
    _, (train, _, test) = parts(recordings, seed)
    assert "rare" in labels(train)
    assert test


def test_equal_subject_names_in_two_data_sets_are_two_people():
    both = [replace(r, dataset=name) for name in "ab" for r in generated_people(5, 2)]
    split, _ = parts(both)
    assert sorted(name[0] for name in split.test) == ["a", "b"]


def test_with_one_subject_whole_recordings_are_held_out_and_it_says_so():
    recordings = [replace(r, subject="me") for r in generated_people(3, 2)]
    split, (train, _, test) = parts(recordings)
    assert (len(train), len(test)) == (8, 4)
    assert labels(train) == labels(test)
    assert "whole recordings held out" in describe(split.by, test)


def test_with_one_recording_of_each_label_its_end_is_held_out():
    split, (train, _, test) = parts(generated_people(1, 10))
    assert split.by == "time"
    assert all(early.t[-1] < late.t[0] for early, late in zip(train, test, strict=True))
    stranger = generated_motion(3, seed=9)
    assert partition([stranger], split) == ([], [], [stranger])


def test_test_subjects_can_be_named():
    _, (_, _, test) = parts(generated_people(4, 2), test_subjects=["generated-2"])
    assert {recording.subject for recording in test} == {"generated-2"}
    with pytest.raises(SettingsError, match=r"no subject 'nobody'.*generated-0"):
        parts(generated_people(4, 2), test_subjects=["nobody"])


def test_people_are_known_again_after_their_folder_is_renamed():
    split, sides = parts([replace(r, dataset="before") for r in generated_people(5, 2)])
    renamed = partition([replace(r, dataset="after") for r in generated_people(5, 2)], split)
    assert [[r.name for r in side] for side in renamed] == [
        [r.name for r in side] for side in sides
    ]
