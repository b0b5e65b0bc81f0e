# LoadFlex's own record against Home Assistant's Integration Quality Scale.
# Only Home Assistant awards tiers, and not to custom integrations, so none is claimed.
rules:
  # Bronze
  action-setup: done
  appropriate-polling:
    status: done
    comment: >-
      No entity polls. Sources that can only be asked (some prices, forecasts and a
      FlexOffer manager) are asked at the intervals that their pages give.
  brands:
    status: done
    comment: The icons ship in brand/.
  common-modules: done
  config-flow: done
  config-flow-test-coverage:
    status: done
    comment: scripts/test requires every line of the dialogs and the repairs.
  dependency-transparency:
    status: done
    comment: >-
      Every requirement is open source and on PyPI. They have bounds and not pins, so
      as not to clash with Home Assistant's own.
  docs-actions: done
  docs-conditions:
    status: exempt
    comment: LoadFlex has no conditions of its own.
  docs-high-level-description: done
  docs-installation-instructions: done
  docs-removal-instructions: done
  docs-triggers:
    status: exempt
    comment: LoadFlex has no triggers of its own. Each device has an event entity.
  entity-event-setup: done
  entity-unique-id: done
  has-entity-name: done
  runtime-data:
    status: done
    comment: >-
      The claims on wrapped entities are in hass.data, since they must outlive the
      config entry to be given back.
  test-before-configure:
    status: done
    comment: The dialogs read each entity and price source, and sign in to each link.
  test-before-setup:
    status: exempt
    comment: >-
      Set-up must not wait for a source or a peer, since a held machine has to get its
      power back without them. One that keeps failing raises a repair issue.
  unique-config-entry: done

  # Silver
  action-exceptions: done
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable:
    status: exempt
    comment: >-
      The entities show LoadFlex's own state and records, and limits must stay
      adjustable while a device is away. The status sensor's reason names a missing
      control or sensor, and each link has a connection sensor.
  integration-owner:
    status: todo
    comment: The source names no code owner. A release's zip names the repository's.
  log-when-unavailable:
    status: done
    comment: Once when a source or a link has failed for a while, once when it is back.
  parallel-updates: done
  reauthentication-flow:
    status: done
    comment: For each link that signs in.
  test-coverage:
    status: done
    comment: scripts/test requires 95 % of all lines. A few modules alone have less.

  # Gold
  devices: done
  diagnostics: done
  discovery:
    status: exempt
    comment: >-
      LoadFlex wraps other integrations' entities and has nothing to find on a network.
      Set-up suggests the entities that fit.
  discovery-update-info:
    status: exempt
    comment: Nothing is discovered. A renamed entity is followed.
  docs-data-update: done
  docs-examples: done
  docs-known-limitations: done
  docs-supported-devices: done
  docs-supported-functions: done
  docs-troubleshooting: done
  docs-use-cases: done
  dynamic-devices:
    status: exempt
    comment: A device is switched only once its owner has added it, as a subentry.
  entity-category: done
  entity-device-class: done
  entity-disabled-by-default:
    status: exempt
    comment: No entity is noisy, and a device has only the limits that apply to it.
  entity-translations: done
  exception-translations: done
  icon-translations: done
  reconfiguration-flow: done
  repair-issues: done
  stale-devices:
    status: done
    comment: >-
      A device goes with its subentry. One whose wrapped entity is gone raises a repair
      issue, and keeps what it has learned.

  # Platinum
  async-dependency:
    status: done
    comment: All network I/O is aiohttp or aiomqtt. The solver runs in the executor.
  inject-websession: done
  strict-typing: done
