name: link
speakers: 5  # the most recent so many are candidates
