"""Finding, aligning and embedding faces: by two ONNX networks (``uwlla[photos]``), or by dlib (``uwlla[faces]``)."""
