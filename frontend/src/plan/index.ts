import { define, registerCard } from "../common/register";
import { PlanCard } from "./card";
import { PlanChart } from "./chart";
import { PlanLegend } from "./legend";

define("loadflex-plan-chart", PlanChart);
define("loadflex-plan-legend", PlanLegend);
registerCard("plan", PlanCard);
