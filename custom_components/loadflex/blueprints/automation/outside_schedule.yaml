blueprint:
  name: "LoadFlex: start at a time from outside"
  description: >-
    Starts a waiting LoadFlex device at the time that another entity gives, such as
    your supplier's cheapest hour or a time helper. The device's own limits still
    hold.
  domain: automation
  author: LoadFlex
  input:
    status:
      name: Device
      description: The Status sensor of the LoadFlex device.
      selector:
        entity:
          filter:
            integration: loadflex
            domain: sensor
            device_class: enum
    start_time:
      name: Start time
      description: >-
        A time without a date means the next such time. A date and time that has
        passed is ignored.
      selector:
        entity:
          filter:
            - domain: sensor
              device_class: timestamp
            - domain: [input_datetime, datetime, time]

mode: restart

variables:
  status: !input status
  start_time: !input start_time

triggers:
  - trigger: state
    entity_id: !input status
    not_from: [waiting, scheduled]
    to: [waiting, scheduled]
  - trigger: state
    entity_id: !input start_time
    not_to: [unavailable, unknown]
  - trigger: homeassistant
    event: start

conditions:
  - condition: state
    entity_id: !input status
    state: [waiting, scheduled]

actions:
  - variables:
      wanted: >-
        {% set given = states(start_time) %}
        {% if given is match('[0-9]{2}:') %}
          {% set today = today_at(given) %}
          {{ as_timestamp(today if today > now() else today + timedelta(days=1)) }}
        {% else %}
          {% set moment = as_datetime(given, none) %}
          {{ as_timestamp(as_local(moment)) if moment else 0 }}
        {% endif %}
  - alias: The time is still to come
    condition: template
    value_template: "{{ wanted > as_timestamp(now()) }}"
  - action: loadflex.get_offers
    data:
      device_id: "{{ device_id(status) }}"
    response_variable: found
  - alias: The device takes a schedule
    condition: template
    value_template: "{{ found.offers | count > 0 }}"
  - action: loadflex.set_schedule
    data:
      device_id: "{{ device_id(status) }}"
      start: >-
        {% set offer = found.offers[0] %}
        {% set first = as_timestamp(offer.earliest_start) %}
        {% set last = as_timestamp(offer.latest_start) %}
        {# An offer with one start, as a car's with Ready by, does not bound ours. #}
        {% set nearest = [first, wanted, last] | median if first < last else wanted %}
        {% set start = namespace(at=nearest) %}
        {% for quiet in offer.closed_starts %}
          {% set after, before = as_timestamp(quiet.after), as_timestamp(quiet.before) %}
          {% if after < start.at < before %}
            {% set start.at = before if before <= last else after %}
          {% endif %}
        {% endfor %}
        {{ as_datetime(start.at).isoformat() }}
