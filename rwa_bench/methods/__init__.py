"""The methods: `table.py` lists them, and `choice.py` finds the one that a user names."""
