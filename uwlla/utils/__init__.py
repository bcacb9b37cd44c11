"""Small helpers that know nothing of faces: threads, progress, messages, memory, paths and figures."""
