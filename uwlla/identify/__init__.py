"""Galleries of people. A picture takes one path: picture, detected face, embedding or crop, scores, answer."""
