"""Package data: the occluder, the published figures and the report's style sheet."""
