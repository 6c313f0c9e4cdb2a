"""What all stages share: working out what is missing or outdated, building it, publishing it."""
