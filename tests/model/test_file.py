import json
import pickle

import numpy as np
import pytest
import safetensors.numpy
from hypothesis import given
from hypothesis import strategies as st

from wristhar import ModelError, load_model, save_model
from wristhar.model.file import model_bytes, parse_model


@pytest.mark.parametrize("name", ["float_model", "quantised_model"])
def test_a_model_comes_back_whole_and_is_plain_safetensors(name, request, tmp_path):
    model, path = request.getfixturevalue(name), tmp_path / "m ü.har"
    save_model(model, path)
    opened = load_model(path)
    assert (opened.description, opened.id) == (model.description, model.id)
    assert safetensors.numpy.load_file(path).keys() == model.tensors.keys()


@given(place=st.floats(0, 1, exclude_max=True))
def test_a_truncated_file_is_refused_by_name(quantised_model, place):
    content = model_bytes(quantised_model)
    with pytest.raises(ModelError, match=r"m\.har"):
        parse_model(content[: int(place * len(content))], "m.har")


@given(place=st.floats(0, 1, exclude_max=True), bit=st.integers(0, 7))
def test_a_flipped_bit_is_refused_or_changes_nothing(quantised_model, place, bit):
    content = bytearray(model_bytes(quantised_model))
    content[int(place * len(content))] ^= 1 << bit
    try:
        model = parse_model(bytes(content), "m.har")
    except ModelError as error:
        assert "m.har" in str(error)
    else:
        assert (model.description, model.id) == (quantised_model.description, quantised_model.id)


def test_a_newer_file_asks_for_an_upgrade():
    content = safetensors.numpy.save({}, {"wristhar": json.dumps({"version": 2})})
    with pytest.raises(ModelError, match=r"m\.har has format version 2.*Upgrade"):
        parse_model(content, "m.har")


@pytest.mark.parametrize("content", [b"", pickle.dumps({"a": 1}), b"t,ax,ay,az\n", b"\xff" * 64])
def test_another_kind_of_file_is_refused(content):
    with pytest.raises(ModelError, match=r"m\.har is (empty|not a \.har)"):
        parse_model(content, "m.har")


@pytest.mark.parametrize(
    ("tensors", "fields"),
    [
        ({"logits.bias": np.zeros(9, np.float32)}, {}),
        ({"input.mean": np.zeros(3, np.float32)}, {}),
        ({"classes.radius": np.zeros(4, np.float32)}, {}),
        ({"classes.threshold": np.full(51, np.nan, np.float32)}, {}),
        ({}, {"labels": ("a", "a", "b", "c")}),
        ({}, {"labels": ("a", "b")}),
        ({}, {"ranges": {}}),
        ({}, {"quantised": True}),
    ],
)
def test_parts_that_do_not_fit_are_refused_even_with_a_right_checksum(float_model, tensors, fields):
    with pytest.raises(ModelError, match="no valid model"):
        parse_model(model_bytes(float_model.changed(tensors, **fields)), "m.har")
