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
