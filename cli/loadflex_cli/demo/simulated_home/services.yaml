add_appliance:
  name: Add appliance
  description: Adds a simulated machine on a smart plug, which LoadFlex does not know yet.
  fields:
    name:
      name: Name
      description: What the machine is called.
      required: true
      example: Second dishwasher
      selector:
        text:
    programme:
      name: Programme
      description: What it draws after Start, as a list of seconds and watts. Without one, it is a dishwasher.
      example: '[{"seconds": 600, "watts": 2000}, {"seconds": 1800, "watts": 80}]'
      selector:
        object:
