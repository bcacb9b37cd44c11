"""Finding, aligning and embedding faces in photographs. Using it needs the extra ``uwlla[faces]``."""
