"""dlib's detector, landmarks and network, from ``uwlla[faces]``."""
