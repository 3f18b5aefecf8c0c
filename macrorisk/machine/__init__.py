"""What the library needs of the computer: its disk, its compiler, its terminal, and hashes."""
