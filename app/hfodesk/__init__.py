"""HFO Desk: review high-frequency oscillations in intracranial EEG."""
