"""The `zha` integration and its libraries, down to the frames on the air."""

import asyncio
import time

from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockConfigEntry
from zigpy import types as t
from zigpy.application import ControllerApplication
from zigpy.device import Status
from zigpy.endpoint import Status as EndpointStatus
from zigpy.profiles.zha import PROFILE_ID, DeviceType
from zigpy.state import NodeInfo
from zigpy.zcl import foundation
from zigpy.zcl.clusters.general import Basic, OnOff
from zigpy.zcl.clusters.homeautomation import ElectricalMeasurement
from zigpy.zcl.clusters.hvac import Thermostat
from zigpy.zcl.foundation import GeneralCommand
from zigpy.zdo.types import LogicalType, NodeDescriptor

from tests.integration.house import MINUTE, SECOND

from .stack import MeteringPlug, Stack

_COORDINATOR, _NODE = 0x0000, 0x0001
_SUCCESS = foundation.Status.SUCCESS
_OFFLINE = {
    "ota": {"enabled": False},
    "backup_enabled": False,
    "database_path": None,
    "topology_scan_enabled": False,
    "watchdog_enabled": False,
}
# Each of these would look for a USB stick or its firmware.
_NO_HARDWARE = {
    "usb_device_from_path": None,
    "async_register_firmware_info_provider": None,
    "async_is_firmware_update_in_progress": False,
    "homeassistant_hardware.get_firmware_info": None,
}


def _ieee(nwk):
    return t.EUI64([nwk, *range(7)])


class Node:
    """A device with one endpoint, which answers from the values of its attributes."""

    def __init__(self, device_type, values):
        self.device_type = device_type
        self.values = {Basic: {}} | values
        """By cluster and attribute name."""
        self.on_command = self.on_write = None
        self.radio = None
        self._sequence = 0

    def join(self, radio, nwk):
        """Appear as a device does that ZHA has in its database."""
        self.radio = radio
        device = radio.add_device(_ieee(nwk), nwk)
        role = LogicalType.Router if nwk else LogicalType.Coordinator
        device.node_desc = NodeDescriptor(
            role, 0, 0, 0, 0, 8, 0x8E, 0, 82, 82, 0, 82, 0
        )
        device.manufacturer, device.model = "Simulated", f"Node {nwk}"
        device.status, device.last_seen = Status.ENDPOINTS_INIT, time.time()
        endpoint = device.add_endpoint(1)
        endpoint.profile_id, endpoint.device_type = PROFILE_ID, self.device_type
        endpoint.status = EndpointStatus.ZDO_INIT
        for kind, values in self.values.items():
            cluster = endpoint.add_input_cluster(kind.cluster_id)
            for each in kind.AttributeDefs if values else ():
                if each.name in values:
                    cluster.update_attribute(each.id, values[each.name])
                else:
                    cluster.add_unsupported_attribute(each.id)

    def report(self, kind, *names):
        self._sequence = (self._sequence + 1) % 256
        records = [
            foundation.Attribute(kind.attributes_by_name[x].id, self._typed(kind, x))
            for x in names
        ]
        self._send(kind, self._sequence, GeneralCommand.Report_Attributes, records)

    def receive(self, cluster_id, frame):
        (kind,) = (each for each in self.values if each.cluster_id == cluster_id)
        header, body = foundation.ZCLHeader.deserialize(frame)
        command, reply = header.command_id, GeneralCommand.Default_Response
        answer = command, _SUCCESS
        if header.frame_control.is_cluster:
            self.on_command(kind.server_commands[command].name)
        elif command == GeneralCommand.Read_Attributes:
            asked, _ = t.List[t.uint16_t].deserialize(body)
            reply = GeneralCommand.Read_Attributes_rsp
            answer = ([self._read(kind, each) for each in asked],)
        elif command == GeneralCommand.Write_Attributes:
            for each in t.List[foundation.Attribute].deserialize(body)[0]:
                self.on_write(kind.attributes[each.attrid].name, each.value.value)
            reply = GeneralCommand.Write_Attributes_rsp
            answer = ([foundation.WriteAttributesStatusRecord(_SUCCESS)],)
        self._send(kind, header.tsn, reply, *answer)

    def _read(self, kind, key):
        name = key in kind.attributes and kind.attributes[key].name
        if name in self.values[kind]:
            return foundation.ReadAttributeRecord(
                key, _SUCCESS, self._typed(kind, name)
            )
        unknown = foundation.Status.UNSUPPORTED_ATTRIBUTE
        return foundation.ReadAttributeRecord(key, unknown, None)

    def _typed(self, kind, name):
        attribute = kind.attributes_by_name[name]
        value = attribute.type(self.values[kind][name])
        return foundation.TypeValue(attribute.zcl_type, value)

    def _send(self, kind, sequence, command, *fields):
        header = foundation.ZCLHeader.general(
            sequence, command, direction=foundation.Direction.Server_to_Client
        )
        body = foundation.GENERAL_COMMANDS[command].schema(*fields)
        packet = t.ZigbeePacket(
            src=t.AddrModeAddress(t.AddrMode.NWK, _NODE),
            src_ep=1,
            dst=t.AddrModeAddress(t.AddrMode.NWK, _COORDINATOR),
            dst_ep=1,
            tsn=sequence,
            profile_id=PROFILE_ID,
            cluster_id=kind.cluster_id,
            data=t.SerializableBytes(header.serialize() + body.serialize()),
            lqi=255,
            rssi=-40,
        )
        asyncio.get_running_loop().call_soon(self.radio.packet_received, packet)


class Radio(ControllerApplication):
    """A coordinator whose network is formed, and has one node."""

    node = None

    async def _nothing(self, *_, **__):
        pass

    connect = disconnect = start_network = add_endpoint = force_remove = _nothing
    permit = permit_ncp = permit_with_link_key = _nothing
    write_network_info = reset_network_info = _nothing

    async def load_network_info(self, **_):
        self.state.node_info = NodeInfo(
            nwk=t.NWK(_COORDINATOR),
            ieee=_ieee(_COORDINATOR),
            logical_type=LogicalType.Coordinator,
        )
        Node(DeviceType.HOME_GATEWAY, {}).join(self, _COORDINATOR)
        self.node.join(self, _NODE)

    async def send_packet(self, packet):
        to_node = packet.dst == t.AddrModeAddress(t.AddrMode.NWK, _NODE)
        if to_node and packet.profile_id == PROFILE_ID:
            self.node.receive(packet.cluster_id, packet.data.serialize())


class Zha(Stack):
    domain = "zha"

    async def _pair(self, node):
        async def new_radio(config, **options):
            return await Radio.new({"device": config["device"]} | _OFFLINE, **options)

        zha = "homeassistant.components.zha"
        self._patch(f"{__name__}.Radio.node", node)
        self._patch("bellows.zigbee.application.ControllerApplication.new", new_radio)
        for name, result in _NO_HARDWARE.items():
            self._patch(f"{zha}.{name}", return_value=result)
        # On a stopped clock these pauses would never end.
        self._patch(f"{zha}.radio_manager.CONNECT_DELAY_S", 0)
        self._patch("zha.application.gateway.SHUT_DOWN_DELAY_S", 0)
        self.hass.config.components.update({"usb", "homeassistant_hardware"})
        # Quirks take seconds to load, and none is for these nodes.
        config = {"zha": {"enable_quirks": False}}
        assert await async_setup_component(self.hass, "zha", config)
        port = {"path": "/simulated", "baudrate": 115200, "flow_control": None}
        data = {"device": port, "radio_type": "ezsp"}
        await self.set_up(
            MockConfigEntry(domain="zha", data=data, version=5, minor_version=2)
        )

    async def add_plug(self):
        plug = Plug(self.house)
        await self._pair(plug.node)
        plug.entity_id = self.entity("switch")
        plug.power_entity = self.entity("sensor", "_power")
        return plug

    async def add_thermostat(self):
        thermostat = WallThermostat(self)
        await self._pair(thermostat.node)
        thermostat.entity_id = self.entity("climate")
        return thermostat


class Plug(MeteringPlug):
    """It reports as ZHA asks it to, and is polled besides."""

    def __init__(self, house):
        self._meter = {"measurement_type": 1}
        self._switch = {"on_off": True}
        self.node = Node(
            DeviceType.SMART_PLUG,
            {OnOff: self._switch, ElectricalMeasurement: self._meter},
        )
        self.node.on_command = self._take
        super().__init__(house, self._report, watts=1, gaps=(5, 900))

    @property
    def load(self):
        return self._meter["active_power"]

    @load.setter
    def load(self, watts):
        self._meter["active_power"] = watts

    def _report(self, _watts):
        self.node.report(ElectricalMeasurement, "active_power")

    def _take(self, command):
        self.switch(command == "on")
        self._switch["on_off"] = self.relay
        self.node.report(OnOff, "on_off")


class WallThermostat:
    """It keeps whole degrees, and tells what it made of a setpoint 30 s later."""

    _SETPOINT = "occupied_heating_setpoint"

    def __init__(self, stack):
        self._stack = stack
        self.settings = {
            self._SETPOINT: 2100,
            "local_temperature": 2100,
            "system_mode": Thermostat.SystemMode.Heat,
            "ctrl_sequence_of_oper": Thermostat.ControlSequenceOfOperation.Heating_Only,
        }
        self.entity_id = None
        self.node = Node(DeviceType.THERMOSTAT, {Thermostat: self.settings})
        self.node.on_write = self._take
        stack.every(15 * MINUTE, self._report)

    @property
    def setpoint(self):
        return self.settings[self._SETPOINT] / 100

    def _take(self, name, value):
        self.settings[name] = round(int(value), -2) if name == self._SETPOINT else value
        self._stack.after(30 * SECOND, self._report)

    def _report(self):
        self.node.report(Thermostat, "local_temperature", self._SETPOINT)
