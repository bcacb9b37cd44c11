"""`uwlla`, `uwlla-paper`, `uwlla-report` and `uwlla-tune`. They parse and print."""
