<?xml version="1.0" encoding="utf-8"?>
<resources>
    <color name="accent">#6FD3DA</color>
    <color name="on_accent">#00363A</color>
    <color name="page">#101415</color>
    <color name="card">#1E2527</color>
    <color name="track">#323C3F</color>
    <color name="problem">#F2B8B5</color>
</resources>
