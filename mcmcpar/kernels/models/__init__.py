"""The compiled built-in models. They are plain C libraries, not Python modules."""
