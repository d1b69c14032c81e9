<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">wristhar</string>
    <!-- Names the model in benchmark rows. Change it if you export another than daily. -->
    <string name="model_name" translatable="false">daily</string>

    <string name="no_activity">–</string>
    <string name="confidence">%1$d%% confident</string>
    <string name="unlike_any">Unlike any activity that it knows</string>
    <string name="first_decision">The first decision takes a few seconds</string>
    <string name="timeline">The last five minutes</string>
    <string name="use_phone">This device</string>
    <string name="use_node">Wrist node</string>
    <string name="stop">Stop</string>
    <string name="share">Share</string>
    <string name="settings">Open settings</string>

    <string name="state_stopped">Choose where the motion comes from</string>
    <string name="state_searching">Looking for wrist nodes…</string>
    <string name="state_connecting">Connecting…</string>
    <string name="state_phone">Reading this device. Hold it at your wrist.</string>
    <string name="state_node">Reading the node: %1$d samples lost</string>
    <string name="state_lost">The node is out of reach. Trying again…</string>
    <string name="state_bluetooth_off">Bluetooth is off. It goes on once you switch it on.</string>
    <string name="state_location_off">This version of Android finds nodes only with location on.</string>
    <string name="state_no_permission">The app may not use nearby devices. Allow it, and try again.</string>
    <string name="state_missing_sensor">A sensor that the model needs is missing. Without a gyroscope, export daily-acc.</string>
    <string name="state_unsupported">This device has no Bluetooth, or that one is not a wrist node.</string>
    <string name="state_refused">The node would not start. Check its sensor.</string>
    <string name="state_newer_node">The node is newer than this app. Update the app.</string>
    <string name="unnamed_node">Wrist node</string>

    <string name="teach_heading">Teach it how you move</string>
    <string name="teach">Teach for 30 s</string>
    <string name="teach_note">Pick an activity, and do it for half a minute.</string>
    <string name="teaching">Keep going: %1$d s of %2$s left</string>
    <string name="taught">It has your lessons, and keeps them on this device.</string>
    <string name="teach_refused">Your lessons were damaged or for another model, so it starts afresh.</string>
    <string name="forget">Forget</string>
    <string name="forget_question">Forget everything that you taught it?</string>

    <string name="record_heading">Record labelled data</string>
    <string name="label_hint">What you are about to do</string>
    <string name="record">Record</string>
    <string name="recording">Recording %1$s: %2$d s</string>
    <string name="recordings">Recordings on this device: %1$d</string>
    <string name="delete">Delete</string>
    <string name="delete_question">Delete every recording on this device?</string>
    <string name="write_failed">Could not write the file: %1$s</string>

    <string name="benchmark_heading">Benchmark</string>
    <string name="benchmark">Run</string>
    <string name="benchmark_note">Times each runtime on this device. Share the rows for har-bench.</string>
    <string name="benchmark_running">Running…</string>
    <string name="benchmark_row">%1$s: %2$.0f µs a decision, %3$.0f µs at the 95th percentile</string>
    <string name="benchmark_missing">%1$s: not run. %2$s</string>

    <string name="running">Recognising activity</string>
</resources>
