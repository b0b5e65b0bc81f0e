get_offers:
  fields:
    device_id:
      selector:
        device:
          integration: loadflex
          entity:
            domain: event
    format:
      default: native
      selector:
        select:
          translation_key: format
          options:
            - native
            - goflex
            - flexoffer
            - time_shifter
            - efi_xml

set_schedule:
  fields:
    offer_id:
      selector:
        text:
    device_id:
      selector:
        device:
          integration: loadflex
          entity:
            domain: event
    start:
      required: true
      example: '2027-03-01 13:00:00'
      selector:
        datetime:
    energy_kwh:
      example: '[0.4, 0.1, 0.3]'
      selector:
        object:
    temperature:
      example: '[21.5, 21.5, 20]'
      selector:
        object:
    part:
      example: Dry
      selector:
        text:

reject_offer:
  fields:
    offer_id:
      required: true
      selector:
        text:

cancel_schedule:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: loadflex
          entity:
            domain: event

request_run:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: loadflex
          entity:
            domain: event
    finish_by:
      selector:
        datetime:
    profiles:
      example: '[{"name": "Wash", "duration": "01:30:00", "energy_kwh": 1.1}, {"name": "Dry", "duration": "01:00:00", "energy_kwh": 2, "max_gap": "02:00:00"}]'
      selector:
        object:
    latency:
      selector:
        duration:

get_plan:

set_prices:
  fields:
    prices:
      required: true
      example: '[{"start": "2027-03-01 13:00", "end": "2027-03-01 14:00", "price": 0.21}]'
      selector:
        object:
    export_prices:
      selector:
        object:

set_power_limit:
  fields:
    limit_kw:
      required: true
      example: 4.2
      selector:
        number:
          min: 0
          max: 1000
          step: any
          unit_of_measurement: kW
          mode: box
    duration:
      selector:
        duration:
    start:
      selector:
        datetime:

clear_power_limit:

set_cost_profile:
  fields:
    start:
      required: true
      selector:
        datetime:
    steps:
      required: true
      example: '[{"level": 5, "minutes": 120}, {"level": 1, "minutes": 240}]'
      selector:
        object:
    device_id:
      selector:
        device:
          integration: loadflex
          entity:
            domain: event
    target_kw:
      example: '[0, 2.5]'
      selector:
        object:
    commit:
      default: true
      selector:
        boolean:

get_load_plans:
  fields:
    device_id:
      selector:
        device:
          integration: loadflex
          entity:
            domain: event
    format:
      default: native
      selector:
        select:
          options:
            - native
            - hex

get_flexibility:
  fields:
    starts:
      default: 4
      selector:
        number:
          min: 1
          max: 96
          mode: box
    durations:
      default: 5
      selector:
        number:
          min: 1
          max: 96
          mode: box

activate_flexibility:
  fields:
    direction:
      required: true
      selector:
        select:
          translation_key: direction
          options:
            - up
            - down
    start:
      required: true
      example: '2027-03-01 21:00:00'
      selector:
        datetime:
    duration:
      required: true
      selector:
        duration:
    power_kw:
      selector:
        number:
          min: 0
          max: 1000
          step: any
          unit_of_measurement: kW
          mode: box

end_activation:

receive_message:
  fields:
    format:
      required: true
      selector:
        select:
          translation_key: message_format
          options:
            - goflex
            - flexoffer
            - time_shifter
            - efi_xml
            - cost_profile
            - load_control_event
    message:
      required: true
      example: '"01 00 00 00 04 00 00 00 00 00 00 3c 00 02 ff ff 00 80 00 80 80 32 00"'
      selector:
        object:
