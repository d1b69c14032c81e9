<?xml version="1.0" encoding="utf-8"?>
<resources>
    <color name="accent">#0B6E75</color>
    <color name="on_accent">#FFFFFF</color>
    <color name="page">#EEF2F3</color>
    <color name="card">#FFFFFF</color>
    <color name="track">#DDE4E6</color>
    <color name="problem">#B3261E</color>
</resources>
