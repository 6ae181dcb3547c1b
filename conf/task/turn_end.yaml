name: turn_end
delay: 0.5  # seconds; the mean wait at true ends that dev is set to
