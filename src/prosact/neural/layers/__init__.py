"""The layers from which the encoders and the network are built."""
