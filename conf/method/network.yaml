_target_: uwlla.baselines.Network
meta:
  label: Network
  note: not from the paper, trained on outside faces
  ranges:
    zoom: {choices: [0.94, 1.0, 1.06]}
    padding: {choices: [both, reflect, black]}
    mirror: {choices: [true, false]}
    nearest: {low: 0.0, high: 1.0}
model: null      # SFace; or any ONNX file that embeds a face of 112x112, with the next three as it was trained
channels: RGB
offset: 0.0      # it is given (value - offset) / scale, for values from 0 to 255
scale: 1.0
zoom: 1.0
padding: both
mirror: true
brighten: true
nearest: 0.0
dtype: float32
n_jobs: -1
