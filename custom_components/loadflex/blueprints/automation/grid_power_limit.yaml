blueprint:
  name: "LoadFlex: power limit from the grid operator"
  description: >-
    Keeps the home's import under a limit while the grid operator's signal is active,
    such as a control box's contact under §14a EnWG. While the signal is unavailable,
    nothing changes. It does not replace wiring that your grid operator requires.
  domain: automation
  author: LoadFlex
  input:
    signal:
      name: Signal
      description: The entity that shows the grid operator's contact.
      selector:
        entity:
          filter:
            domain: [binary_sensor, input_boolean, switch]
    active_when_off:
      name: The limit applies while the signal is off
      description: For a contact that opens to ask for the limit.
      default: false
      selector:
        boolean:
    limit_kw:
      name: Limit
      description: For the whole home's import.
      default: 4.2
      selector:
        number:
          min: 0
          max: 1000
          step: 0.1
          unit_of_measurement: kW
          mode: box

mode: restart

variables:
  signal: !input signal
  active_when_off: !input active_when_off
  limit_kw: !input limit_kw

triggers:
  - trigger: state
    entity_id: !input signal
    to: ["on", "off"]
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded

conditions:
  - condition: state
    entity_id: !input signal
    state: ["on", "off"]

actions:
  - variables:
      active: "{{ is_state(signal, 'off' if active_when_off else 'on') }}"
  - alias: Wait up to ten minutes for LoadFlex, if it is loading
    repeat:
      sequence:
        - delay: "{{ 0 if repeat.first else 10 }}"
        - action: loadflex.get_plan
          response_variable: plan
          continue_on_error: true
      until: "{{ plan is defined or repeat.index > 60 }}"
  - choose:
      - conditions: "{{ active }}"
        sequence:
          - action: loadflex.set_power_limit
            data:
              limit_kw: !input limit_kw
      - alias: End only this limit, and not one that something else has set
        conditions: >-
          {% set limit = plan.power_limit %}
          {{ limit is not none and limit.end is none and limit.limit_kw == limit_kw }}
        sequence:
          - action: loadflex.clear_power_limit
