"""From the variables of a user's files to labelled images."""
