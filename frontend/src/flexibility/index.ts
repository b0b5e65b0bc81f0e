import { define, registerCard } from "../common/register";
import { FlexibilityCard } from "./card";
import { HeatMap } from "./heat-map";

define("loadflex-heat-map", HeatMap);
registerCard("flexibility", FlexibilityCard);
