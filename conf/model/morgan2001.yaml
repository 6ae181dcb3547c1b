name: classic
title: Morgan et al. (2001), speech detection
output: hmm
parts:
  own_channel: {name: mixture, features: {cues: [level, voicing]}}
  all_channels: {name: mixture, features: {cues: [level, voicing, lead]}}
  without_crosstalk_cue: {name: durations, evidence: {own_channel: [0.25, 0.5, 1]}}
  hmm: {name: durations, evidence: {all_channels: [0.25, 0.5, 1]}}
