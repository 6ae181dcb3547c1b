"""One module for each command: arguments in, a library call, a message out."""
