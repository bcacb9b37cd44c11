"""The spatial mixture and a face network as one method. It is this project's own, and not from the paper."""
