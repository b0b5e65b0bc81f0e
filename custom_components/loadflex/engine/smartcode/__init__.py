"""SmartCoDe: devices that plan for themselves against a cost profile."""
