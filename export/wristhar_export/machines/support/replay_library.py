"""Does what replay.c does, with the shared library whose path it is given.

It is a process of its own, so that a damaged library cannot bring its caller down, and the file
is read afresh and never held open.
"""

import ctypes
import struct
import sys
from ctypes import c_char_p, c_size_t, c_void_p

SAMPLE_SIZE, DECISION = 56, 1

library = ctypes.CDLL(sys.argv[1])
for name, result, arguments in (
    ("bundle_model", c_void_p, []),
    ("model_label_count", ctypes.c_int32, [c_void_p]),
    ("recognizer_size", c_size_t, [c_void_p]),
    ("recognizer_init", c_void_p, [c_void_p, c_void_p, c_size_t]),
    ("recognizer_push", ctypes.c_int, [c_void_p, c_char_p, c_void_p]),
    ("recognizer_logits", c_void_p, [c_void_p]),
):
    function = getattr(library, f"wristhar_{name}")
    function.restype, function.argtypes = result, arguments

model = library.wristhar_bundle_model()
logits_size = 4 * library.wristhar_model_label_count(model)
memory = ctypes.create_string_buffer(library.wristhar_recognizer_size(model))
decision = ctypes.create_string_buffer(64)
given, output = sys.stdin.buffer, sys.stdout.buffer
while header := given.read(4):
    recognizer, first = library.wristhar_recognizer_init(model, memory, len(memory)), True
    for _ in range(int.from_bytes(header, "little")):
        sample = given.read(SAMPLE_SIZE)
        if library.wristhar_recognizer_push(recognizer, sample, decision) == DECISION:
            time_us, _name, *verdict = struct.unpack_from("qPiiII", decision)
            output.write(struct.pack("<qQiiIIII", time_us, 0, *verdict, 0, first))
            output.write(
                ctypes.string_at(library.wristhar_recognizer_logits(recognizer), logits_size)
            )
            first = False
