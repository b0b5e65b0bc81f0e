"""What a member of an energy community needs: its messages and its offers."""
