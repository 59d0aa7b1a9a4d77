"""The six hand methods behind `System.explain`. None of them uses the engine."""
