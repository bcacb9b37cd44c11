"""`uwlla-identify` and `uwlla-verify`. They parse and print, and every choice is made in the library."""
