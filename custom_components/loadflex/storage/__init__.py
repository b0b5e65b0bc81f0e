"""The stored files: reading, writing, migrating and setting aside."""
