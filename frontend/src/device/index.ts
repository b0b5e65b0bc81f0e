import { registerCard } from "../common/register";
import { DeviceCard } from "./card";

registerCard("device", DeviceCard);
