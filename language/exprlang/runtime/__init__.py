"""What the evaluators share: the sandbox, its budget, the host's data, and showing values."""
