"""The publishers' files, turned into vintages."""
