blueprint:
  name: "LoadFlex: start a robot in its planned window"
  description: >-
    Sends a robot vacuum or mower out when LoadFlex has planned it, and home again
    afterwards. First create a Toggle helper, and add that to LoadFlex as the control
    of a daily runtime device. Its limits say how long and between which hours the
    robot works.
  domain: automation
  author: LoadFlex
  input:
    toggle:
      name: Toggle
      description: The helper that LoadFlex switches.
      selector:
        entity:
          filter:
            domain: input_boolean
    robot:
      name: Robot
      selector:
        entity:
          filter:
            domain: [vacuum, lawn_mower]
    only_if:
      name: Start only if
      description: Such as that nobody is at home, or that it is dry.
      default: []
      selector:
        condition:
    send_home:
      name: Send it home when the window ends
      description: Turn this off to let it finish its round.
      default: true
      selector:
        boolean:

mode: queued

variables:
  robot: !input robot
  send_home: !input send_home
  mows: "{{ robot.startswith('lawn_mower.') }}"
  working: "{{ states(robot) in ['cleaning', 'mowing'] }}"

triggers:
  - trigger: state
    entity_id: !input toggle
    from: "off"
    to: "on"
  - trigger: state
    entity_id: !input toggle
    from: "on"
    to: "off"
    id: ended
  # LoadFlex may open the window before automations listen.
  - trigger: homeassistant
    event: start

actions:
  - choose:
      - conditions:
          - condition: state
            entity_id: !input toggle
            state: "on"
          - "{{ not working }}"
          - condition: and
            conditions: !input only_if
        sequence:
          - action: "{{ 'lawn_mower.start_mowing' if mows else 'vacuum.start' }}"
            target:
              entity_id: !input robot
      - conditions:
          - condition: trigger
            id: ended
          - "{{ send_home and working }}"
        sequence:
          - action: "{{ 'lawn_mower.dock' if mows else 'vacuum.return_to_base' }}"
            target:
              entity_id: !input robot
