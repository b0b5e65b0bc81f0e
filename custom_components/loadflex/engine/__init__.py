"""The engine: no Home Assistant, no I/O and no clock.

Times are aware UTC datetimes, power is in kW, energy in kWh, temperature in °C and
prices are per kWh. Consumption is positive.
"""
