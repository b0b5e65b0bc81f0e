homeassistant:
  time_zone: Etc/GMT-1 # With summer time, one hour a year could not be named.
  country: DE
  currency: EUR

harness:
energy:
mobile_app:
automation: !include automations.yaml

input_boolean:
  relay:
  programme:
  grid_signal:
  robot_window:

input_datetime:
  wanted_start:
    has_date: true
    has_time: true

template:
  - switch:
      - name: Dishwasher plug
        state: "{{ is_state('input_boolean.relay', 'on') }}"
        turn_on:
          - action: input_boolean.turn_on
            target: { entity_id: input_boolean.relay }
        turn_off:
          - action: input_boolean.turn_off
            target: { entity_id: input_boolean.relay }
    sensor:
      - name: Dishwasher plug power
        device_class: power
        state_class: measurement
        unit_of_measurement: W
        state: >-
          {{ 2000 if is_state('input_boolean.relay', 'on')
             and is_state('input_boolean.programme', 'on') else 0 }}
