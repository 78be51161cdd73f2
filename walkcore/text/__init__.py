"""Every sentence that describes a result, and the one vocabulary."""
