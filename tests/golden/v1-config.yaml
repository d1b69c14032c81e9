arch: msfe
preset: paper
width: 0.5
seed: 3
strictness: 0.1
input:
  channels: raw
  direction: true
  pressure: true
  magnetometer: true
  rate_hz: 25.0
  window_s: 2.0
  hop_s: 1.0
  segments: 4
augment:
  rotation_deg: 30.0
  mirror: false
  pace: 0.1
  vigour: 0.2
  bandwidth: 0.3
  bias: 0.5
  noise: 2.0
fit:
  steps: 100
  batch: 128
  learning_rate: 0.006
  weight_decay: 0.05
  dropout: 0.05
  drop_key: 0.1
  cosine_weight: 0.5
  label_smoothing: 0.05
  changes: 0.4
split:
  test: 0.2
  validation: 0.1
  test_subjects:
  - a
  - b
  everyone: true
