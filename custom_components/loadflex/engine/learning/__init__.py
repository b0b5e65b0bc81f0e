"""What LoadFlex learns from its measurements."""
