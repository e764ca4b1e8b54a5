"""PocketSphinx with its stock model, at the best settings that `tuning` found for each set."""
