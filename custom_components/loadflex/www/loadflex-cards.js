var e=Object.assign({"../locales/de/common.json":{loading:`Wird geladen …`,not_set_up:`LoadFlex ist noch nicht eingerichtet. Füge es unter Einstellungen → Geräte & Dienste hinzu.`,time_tomorrow:`{time} (morgen)`,time_on_day:`{time} ({day})`},"../locales/de/device.json":{card_name:`LoadFlex-Gerät`,card_description:`Wann ein Gerät läuft, was das spart, und seine Grenzen.`,option_device_id:`Gerät`,option_hide_limits:`Grenzen ausblenden`,bad_device_id:`device_id muss die ID eines LoadFlex-Geräts sein.`,bad_hide_limits:`hide_limits muss true oder false sein.`,no_devices:`Noch keine Geräte. Füge LoadFlex unter Einstellungen → Geräte & Dienste eines hinzu.`,choose:`Bearbeite diese Karte, um ein Gerät zu wählen.`,not_found:`Dieses Gerät ist nicht in LoadFlex, oder du darfst es nicht sehen.`,run_now:`Jetzt starten`,charge_now:`Jetzt laden`,let_through:`Starte es innerhalb von 15 Minuten, dann muss es nicht warten.`,failed:`Das hat nicht geklappt. Prüfe die Verbindung und versuche es noch einmal.`,out_of_range:`{name} muss zwischen {least} und {most} liegen.`,more:`Weitere Einstellungen`,unavailable:`Nicht erreichbar.`,idle:`Nichts geplant.`,normal:`Arbeitet wie gewohnt.`,off:`Ausgeschaltet.`,not_charging:`Lädt nicht.`,yours:`Du steuerst selbst.`,press_start:`Drücke Start am Gerät.`,waiting:`Wartet auf den Start.`,waiting_until:`Startet spätestens um {start}.`,starts:`Startet um {start}.`,starts_done:`Startet um {start}, fertig um {end}.`,charges:`Lädt ab {start}.`,charges_done:`Lädt ab {start}, fertig um {end}.`,discharges:`Entlädt ab {start}.`,pauses:`Macht um {start} Pause.`,holds:`Hält die Ladung ab {start}.`,lowers:`Wird um {start} gedrosselt.`,heats:`Heizt ab {start} vor.`,cools:`Kühlt ab {start} vor.`,running:`Läuft.`,running_done:`Läuft, fertig um {end}.`,running_until:`Läuft bis {end}.`,charging:`Lädt.`,charging_done:`Lädt, fertig um {end}.`,charging_until:`Lädt bis {end}.`,discharging:`Entlädt.`,discharging_until:`Entlädt bis {end}.`,holding:`Hält die Ladung.`,holding_until:`Hält die Ladung bis {end}.`,paused:`Macht Pause.`,paused_until:`Macht Pause bis {end}.`,lowered:`Gedrosselt.`,lowered_until:`Gedrosselt bis {end}.`,heating:`Heizt vor.`,heating_until:`Heizt bis {end} vor.`,cooling:`Kühlt vor.`,cooling_until:`Kühlt bis {end} vor.`,saves:`Spart {amount}.`,saves_normal_operation:`Spart {amount} durch Verschieben.`,saves_cheapest_time:`Spart {amount} mit günstigerem Strom.`,saves_cheapest_estimate:`Spart nach geschätzten Preisen {amount}.`,saves_solar_power:`Spart {amount} mit Solarstrom.`,would_start:`Sonst würde es das Gerät um {start} starten.`,would_steer:`Sonst würde es um {start} eingreifen.`,no_forecast:`Noch keine Prognose`,at_risk:`Es wird nicht rechtzeitig fertig.`,at_risk_by:`Es wird nicht bis {end} fertig.`,hours:`{hours} Std.`,minutes:`{minutes} Min.`,price:`Preis`,estimated:`Geschätzt`,no_prices:`Noch keine Preise`,may_move:`Spielraum`,window:`Steuerzeit`,deadline:`Frist`,band:`Deine Grenzen`,target:`Ziel`,reserve:`Reserve`,legend_runs:`Läuft`,legend_charges:`Lädt`,legend_discharges:`Entlädt`,legend_pauses:`Pause`,legend_holds:`Hält`,legend_lowers:`Gedrosselt`,legend_heats:`Heizt vor`,legend_cools:`Kühlt vor`,timeline:`Der Plan und der Preisverlauf.`,trial:`Ein kurzer Test.`,ran_today:`{time} heute`,span:`{what} von {start} bis {end}.`,hint_max_start_delay:`Wie lange es warten darf`,hint_start_charging_in:`Wie lange es warten darf`,hint_comfort_below:`Wie viel kühler es werden darf`,hint_comfort_above:`Wie viel wärmer es werden darf`,hint_price_limit:`Darüber wird gedrosselt, 0 heißt automatisch`,hint_window_end:`Gleiche Zeiten bedeuten ganztägig`,hint_latest_notification:`Danach startet es ohne Zeitplan`,hint_use_quiet_hours:`Dann läuft nichts Aufgeschobenes`,hint_max_pauses_per_run:`0 heißt nie mitten im Programm`,hint_reserve:`Tiefer wird nicht entladen`,hint_wear_cost:`Je abgegebener kWh`,hint_max_curtailment:`So lange am Stück`,hint_min_interruption_distance:`Zeit zwischen zwei Pausen`,hint_fuel_cost:`Je erzeugter kWh`,hint_offer_flexibility:`Darf verschoben werden, um dem Netz zu helfen`,hint_optimize:`LoadFlex wählt die Zeiten`,hint_external:`Eine Automation wählt die Zeiten`,hint_cost_profile:`Es folgt einem Kostenprofil`,hint_observe:`LoadFlex schaut nur zu`,reason_ready:`Es ist bereit für den nächsten Durchlauf.`,reason_ready_generator:`Der Betrieb lohnt sich gerade nicht.`,reason_switched_off:`Jemand hat es ausgeschaltet, also lässt LoadFlex es aus.`,reason_disabled:`LoadFlex ist ausgeschaltet.`,reason_observing:`LoadFlex schaut nur zu.`,reason_no_cost_profile:`Es hat kein Kostenprofil.`,reason_sensor_unavailable:`Einer seiner Sensoren antwortet nicht.`,reason_control_unavailable:`LoadFlex kann es erst schalten, wenn es wieder da ist.`,reason_control_lost:`Es wurde geschaltet, während LoadFlex nicht lief.`,reason_command_failed:`LoadFlex konnte es nicht schalten.`,reason_outside_window:`Zu dieser Tageszeit lässt LoadFlex es in Ruhe.`,reason_no_room:`Deine Grenzen lassen keinen Spielraum.`,reason_no_prices:`Es sind keine Preise bekannt.`,reason_no_gain:`Warten würde zu wenig sparen.`,reason_already_running:`Es lief schon.`,reason_no_request:`Es wurde am Gerät gestartet.`,reason_forgets_programme:`Ohne Strom vergisst es sein Programm, also wartet es nicht.`,reason_planning:`LoadFlex sucht die beste Zeit.`,reason_awaiting_schedule:`Es wartet auf einen Zeitplan.`,reason_trial:`LoadFlex prüft, ob es nach einer kurzen Pause weiterläuft.`,reason_cheapest_time:`Dann ist der Strom am günstigsten.`,reason_cheapest_time_now:`Das ist die günstigste Zeit dafür.`,reason_cheapest_estimate:`Das ist nach geschätzten Preisen die günstigste Zeit.`,reason_solar_power:`Es wird deinen Solarstrom nutzen.`,reason_solar_power_now:`Es nutzt deinen Solarstrom.`,reason_making_room:`Das passt am besten zu den anderen Geräten.`,reason_outside_schedule:`Es folgt dem Zeitplan einer Automation oder eines Anbieters.`,reason_rejected:`Sein Angebot zu warten wurde abgelehnt.`,reason_no_response:`Der Zeitplan kam nicht rechtzeitig.`,reason_limits_changed:`Seine Grenzen wurden geändert.`,reason_run_now:`Jemand hat es sofort starten lassen.`,reason_started_by_hand:`Jemand hat es von Hand gestartet.`,reason_did_not_start:`Es ist nicht von selbst gestartet.`,reason_did_not_start_charger:`Es fließt kein Strom. Wecke das Fahrzeug oder stecke es neu ein.`,reason_normal_operation:`LoadFlex greift gerade nicht ein.`,reason_dear_time:`Strom ist gerade teuer.`,reason_changed_by_hand:`Jemand hat es verstellt, also lässt LoadFlex es vorerst in Ruhe.`,reason_too_cold:`Es darf nicht kälter werden.`,reason_too_warm:`Es darf nicht wärmer werden.`,reason_hot_cycle:`Einmal pro Woche wird das Wasser gegen Legionellen extra heiß.`,reason_minimum_on_time:`Es muss noch etwas an bleiben.`,reason_minimum_off_time:`Es muss noch etwas ruhen.`,reason_daily_limit:`Es darf heute keine Pause mehr machen.`,reason_too_soon:`Es ist zu früh für die nächste Pause.`,reason_learning:`LoadFlex lernt noch, wie es sich verhält.`,reason_not_plugged_in:`Es ist nichts eingesteckt.`,reason_target_reached:`Es hat sein Ziel erreicht.`,reason_target_reached_runtime:`Es ist für heute genug gelaufen.`,reason_target_out_of_reach:`Die Zeit reicht nicht für sein Ziel.`,reason_deadline_near:`Es bleibt keine Zeit zum Warten.`,reason_battery_full:`Die Batterie ist voll.`,reason_battery_reserve:`Die Batterie hat ihre Reserve erreicht.`,reason_self_consumption:`Vorerst folgt die Batterie dem Verbrauch im Haus.`,reason_saving_for_later:`Die Energie ist später mehr wert.`,reason_price_above_limit:`Der Preis liegt über deiner Grenze.`,reason_kept_on:`Es wird gerade gebraucht, also bleibt es an.`,reason_longest_reached:`Die Pause war so lang, wie du erlaubst.`,reason_cheaper_than_grid:`Der Kraftstoff ist günstiger als Strom aus dem Netz.`,reason_no_fuel_cost:`Gib zuerst die Kraftstoffkosten an.`,reason_power_limit:`So bleibt das Haus unter seiner Leistungsgrenze.`,reason_solar_surplus:`Es ist Solarstrom übrig.`,reason_cost_profile:`Das ist die günstigste Zeit in seinem Kostenprofil.`,reason_fail_safe:`Zur Sicherheit regelt sein eigener Thermostat.`,reason_flexibility_event:`Es hilft, das Netz auszugleichen.`,reason_load_control_event:`Dein Versorger hat darum gebeten.`},"../locales/de/flexibility.json":{card_name:`LoadFlex-Flexibilität`,card_description:`Wie viel weniger oder mehr Strom dein Haus verbrauchen könnte und was das eingebracht hat.`,title:`Flexibilität`,option_title:`Titel`,bad_title:`title muss ein Text sein.`,introduction:`Wie dein Haus dem Netz auf Abruf helfen könnte: ab wann und wie lange.`,not_allowed:`Du darfst die Flexibilität des Hauses nicht sehen.`,disabled:`LoadFlex ist ausgeschaltet und verschiebt nichts.`,no_devices:`Füge LoadFlex ein Gerät hinzu, um zu sehen, was sich verschieben lässt.`,show:`Gezeigte Leistung`,possible:`Möglich`,firm:`Sicher`,up:`Weniger verbrauchen`,down:`Mehr verbrauchen`,no_up:`In den nächsten Stunden lässt sich nichts drosseln.`,no_down:`In den nächsten Stunden kann nichts mehr Strom aufnehmen.`,map_label:`{title}. Links und rechts wählen den Beginn, oben und unten die Dauer.`,up_by:`{power} weniger`,down_by:`{power} mehr`,sure:`Ab {time} für {length}: sicher {change}.`,partly_sure:`Ab {time} für {length}: bis zu {change}, davon {certain} sicher.`,unsure:`Ab {time} für {length}: bis zu {change}, aber nicht sicher.`,no_room:`Ab {time} für {length}: nicht möglich.`,activations:`Abrufe für dein Haus`,period:`Von {start} bis {end}.`,period_measured:`Von {start} bis {end}. Gemessen: {change}.`,never_began:`Um {start} abgesagt, noch vor dem Beginn.`,scheduled:`Steht bevor`,running:`Läuft`,done:`Erledigt`,cancelled:`Abgebrochen`,offers:`Was deine Geräte anbieten`,can_wait:`Braucht {most} kWh und kann bis {time} warten.`,needs:`Braucht {most} kWh, zeitlich flexibel.`,takes:`Kann {least} bis {most} kWh nutzen.`,gives:`Kann bis zu {least} kWh liefern.`,gives_or_takes:`Kann bis zu {least} kWh liefern oder {most} kWh speichern.`,assigned:`Eingeplant`,answer_by:`Antwort bis {time}`,show_all:`Alle {count} anzeigen`,show_fewer:`Weniger anzeigen`,savings:`Bisher gespart`,reward:`Verdiente Vergütung`,offered_flexibility:`Anderen angeboten`,activated_flexibility:`Auf Abruf verschoben`},"../locales/de/plan.json":{card_name:`LoadFlex-Plan`,card_description:`Preise, Solarstrom und was jedes Gerät in den nächsten zwei Tagen verbraucht.`,title:`Energieplan`,hours:`{hours} Std.`,now:`Jetzt`,price_axis:`Preis pro kWh`,power_axis:`Leistung in kW`,estimated:`Geschätzt`,price:`Preis`,price_estimated:`Geschätzter Preis`,export_price:`Einspeisevergütung`,base_load:`Übriger Haushalt`,solar:`Solarstrom`,supplies:`Liefert Strom`,grid:`Aus dem Netz`,to_grid:`Ins Netz`,limit:`Netzgrenze`,other_devices:`Andere Geräte`,more_devices:`{count} weitere Geräte`,fewer:`Weniger anzeigen`,chart_label:`Der Plan je Viertelstunde`,legend_label:`Im Diagramm angezeigt`,not_allowed:`Dein Konto darf den Plan nicht sehen.`,disabled:`LoadFlex ist aus. Deine Geräte laufen wie sonst auch.`,no_prices:`Es sind keine Preise bekannt, daher wird nichts auf eine günstigere Zeit verschoben.`,nothing_planned:`In dieser Zeit ist kein Gerät eingeplant.`,no_devices:`Es gibt noch keine Geräte. Füge eines unter Einstellungen → Geräte & Dienste → LoadFlex hinzu.`,option_title:`Titel`,option_hours:`Angezeigte Stunden`,bad_title:`„title“ muss ein Text sein.`,bad_hours:`„hours“ muss eine Zahl von {least} bis {most} sein.`},"../locales/de/strategy.json":{description:`Der Plan und eine Karte für jedes flexible Gerät. Hält sich selbst aktuell.`,price:`Aktueller Preis`,savings:`Bisher gespart`,devices:`Geräte`,no_devices:`Noch keine Geräte`,add_first:`Füge LoadFlex einen Geschirrspüler, eine Wärmepumpe oder eine Wallbox hinzu, dann erscheint das Gerät hier.`,ask_administrator:`Bitte einen Administrator, LoadFlex ein Gerät hinzuzufügen oder es für dich freizugeben.`,add_device:`Gerät hinzufügen`,set_up:`LoadFlex einrichten`},"../locales/en/common.json":{loading:`Loading…`,not_set_up:`LoadFlex is not set up yet. Add it under Settings → Devices & services.`,time_tomorrow:`{time} tomorrow`,time_on_day:`{time} on {day}`},"../locales/en/device.json":{card_name:`LoadFlex device`,card_description:`When a device will run, what that saves, and its limits.`,option_device_id:`Device`,option_hide_limits:`Hide the limits`,bad_device_id:`device_id must be the ID of a LoadFlex device.`,bad_hide_limits:`hide_limits must be true or false.`,no_devices:`No devices yet. Add one to LoadFlex under Settings → Devices & services.`,choose:`Edit this card to choose a device.`,not_found:`This device is not in LoadFlex, or you may not see it.`,run_now:`Run now`,charge_now:`Charge now`,let_through:`Start it within 15 minutes, and it will not have to wait.`,failed:`That did not work. Check the connection and try again.`,out_of_range:`{name} must be between {least} and {most}.`,more:`More settings`,unavailable:`Cannot be reached.`,idle:`Nothing planned.`,normal:`Working as usual.`,off:`Switched off.`,not_charging:`Not charging.`,yours:`Under your control.`,press_start:`Press Start on the machine.`,waiting:`Waiting to start.`,waiting_until:`Starts at {start} at the latest.`,starts:`Starts at {start}.`,starts_done:`Starts at {start}, done by {end}.`,charges:`Charges from {start}.`,charges_done:`Charges from {start}, ready by {end}.`,discharges:`Discharges from {start}.`,pauses:`Takes a break at {start}.`,holds:`Holds its charge from {start}.`,lowers:`Turns down at {start}.`,heats:`Heats ahead from {start}.`,cools:`Cools ahead from {start}.`,running:`Running.`,running_done:`Running, done by {end}.`,running_until:`Running until {end}.`,charging:`Charging.`,charging_done:`Charging, ready by {end}.`,charging_until:`Charging until {end}.`,discharging:`Discharging.`,discharging_until:`Discharging until {end}.`,holding:`Holding its charge.`,holding_until:`Holding its charge until {end}.`,paused:`Taking a break.`,paused_until:`Taking a break until {end}.`,lowered:`Turned down.`,lowered_until:`Turned down until {end}.`,heating:`Heating ahead.`,heating_until:`Heating ahead until {end}.`,cooling:`Cooling ahead.`,cooling_until:`Cooling ahead until {end}.`,saves:`Saves {amount}.`,saves_normal_operation:`Saves {amount} by shifting its use.`,saves_cheapest_time:`Saves {amount} on cheaper power.`,saves_cheapest_estimate:`Should save {amount}, by estimated prices.`,saves_solar_power:`Saves {amount} on solar power.`,would_start:`It would start it at {start}.`,would_steer:`It would step in at {start}.`,no_forecast:`No forecast yet`,at_risk:`It will not be ready in time.`,at_risk_by:`It will not be ready by {end}.`,hours:`{hours} h`,minutes:`{minutes} min`,price:`Price`,estimated:`Estimated`,no_prices:`No prices yet`,may_move:`Can move`,window:`Control hours`,deadline:`Deadline`,band:`Your limits`,target:`Target`,reserve:`Reserve`,legend_runs:`Runs`,legend_charges:`Charges`,legend_discharges:`Discharges`,legend_pauses:`Break`,legend_holds:`Holds`,legend_lowers:`Turned down`,legend_heats:`Heats ahead`,legend_cools:`Cools ahead`,timeline:`The plan over the price.`,trial:`A short test.`,ran_today:`{time} today`,span:`{what} from {start} to {end}.`,hint_max_start_delay:`How long it may wait`,hint_start_charging_in:`How long it may wait`,hint_comfort_below:`How much cooler it may get`,hint_comfort_above:`How much warmer it may get`,hint_price_limit:`Turned down above it. 0 is automatic`,hint_window_end:`Equal times mean all day`,hint_latest_notification:`How long it waits for a schedule`,hint_use_quiet_hours:`No delayed run in these hours`,hint_max_pauses_per_run:`0 means it is never paused mid-run`,hint_reserve:`It is not discharged below this`,hint_wear_cost:`Of each kWh that it delivers`,hint_max_curtailment:`Longest time turned down`,hint_min_interruption_distance:`Time between two breaks`,hint_fuel_cost:`Of each kWh that it makes`,hint_offer_flexibility:`May be moved to help the grid`,hint_optimize:`LoadFlex picks the times`,hint_external:`An automation picks the times`,hint_cost_profile:`It follows a cost profile`,hint_observe:`LoadFlex only watches`,reason_ready:`It is ready for its next run.`,reason_ready_generator:`Running it does not pay right now.`,reason_switched_off:`Someone switched it off, so LoadFlex leaves it off.`,reason_disabled:`LoadFlex is switched off.`,reason_observing:`LoadFlex only watches.`,reason_no_cost_profile:`It has no cost profile to follow.`,reason_sensor_unavailable:`One of its sensors does not respond.`,reason_control_unavailable:`LoadFlex cannot switch it until it is back.`,reason_control_lost:`It was switched while LoadFlex was away.`,reason_command_failed:`LoadFlex could not switch it.`,reason_outside_window:`LoadFlex leaves it alone at this time of day.`,reason_no_room:`Your limits leave no room to move it.`,reason_no_prices:`No prices are known.`,reason_no_gain:`Waiting would save too little.`,reason_already_running:`It was already under way.`,reason_no_request:`It was started at the machine.`,reason_forgets_programme:`It forgets its programme without power, so it does not wait.`,reason_planning:`LoadFlex is looking for the best time.`,reason_awaiting_schedule:`It is waiting for a schedule.`,reason_trial:`LoadFlex is checking that it carries on after a short break.`,reason_cheapest_time:`Power is cheapest then.`,reason_cheapest_time_now:`This is the cheapest time for it.`,reason_cheapest_estimate:`That is the cheapest time by estimated prices.`,reason_solar_power:`It will use your solar power.`,reason_solar_power_now:`It is using your solar power.`,reason_making_room:`That fits best with your other devices.`,reason_outside_schedule:`It follows a schedule from an automation or a provider.`,reason_rejected:`Its offer to wait was turned down.`,reason_no_response:`No schedule came in time.`,reason_limits_changed:`Its limits were changed.`,reason_run_now:`Someone asked for it now.`,reason_started_by_hand:`Someone started it by hand.`,reason_did_not_start:`It did not start by itself.`,reason_did_not_start_charger:`It takes no power. Wake it, or plug it in again.`,reason_normal_operation:`LoadFlex is not stepping in right now.`,reason_dear_time:`Power is expensive now.`,reason_changed_by_hand:`Someone changed it, so LoadFlex leaves it alone for now.`,reason_too_cold:`It must not get any colder.`,reason_too_warm:`It must not get any warmer.`,reason_hot_cycle:`Once a week the water gets extra hot, against germs.`,reason_minimum_on_time:`It has to stay on a little longer.`,reason_minimum_off_time:`It has to rest a little longer.`,reason_daily_limit:`It may take no more breaks today.`,reason_too_soon:`It is too soon for another break.`,reason_learning:`LoadFlex is still learning how it behaves.`,reason_not_plugged_in:`Nothing is plugged in.`,reason_target_reached:`It has reached its target.`,reason_target_reached_runtime:`It has run enough for today.`,reason_target_out_of_reach:`There is too little time to reach its target.`,reason_deadline_near:`There is no time left to wait.`,reason_battery_full:`The battery is full.`,reason_battery_reserve:`The battery is down to its reserve.`,reason_self_consumption:`For now it follows the home's own use.`,reason_saving_for_later:`The energy is worth more later.`,reason_price_above_limit:`The price is above your limit.`,reason_kept_on:`It is needed now, so it stays on.`,reason_longest_reached:`Its break was as long as you allow.`,reason_cheaper_than_grid:`Its fuel is cheaper than power from the grid.`,reason_no_fuel_cost:`Set its fuel cost first.`,reason_power_limit:`That keeps the home under its power limit.`,reason_solar_surplus:`There is solar power to spare.`,reason_cost_profile:`That is the cheapest time in its cost profile.`,reason_fail_safe:`To be safe, its own thermostat is in control.`,reason_flexibility_event:`It is helping to balance the grid.`,reason_load_control_event:`Your energy provider asked for this.`},"../locales/en/flexibility.json":{card_name:`LoadFlex flexibility`,card_description:`How much less or more power your home could use, and what that has earned.`,title:`Flexibility`,option_title:`Title`,bad_title:`title must be text.`,introduction:`How your home could help the grid if asked: from when, and for how long.`,not_allowed:`You are not allowed to see the home's flexibility.`,disabled:`LoadFlex is switched off, so it moves nothing.`,no_devices:`Add a device to LoadFlex to see what your home can move.`,show:`Power shown`,possible:`Possible`,firm:`Certain`,up:`Use less`,down:`Use more`,no_up:`Nothing can be turned down in the coming hours.`,no_down:`Nothing can use more in the coming hours.`,map_label:`{title}. Left and right choose the start, up and down how long.`,up_by:`{power} less`,down_by:`{power} more`,sure:`From {time} for {length}: {change}, for certain.`,partly_sure:`From {time} for {length}: up to {change}, and {certain} for certain.`,unsure:`From {time} for {length}: up to {change}, but not for certain.`,no_room:`From {time} for {length}: not possible.`,activations:`Requests to your home`,period:`From {start} until {end}.`,period_measured:`From {start} until {end}. Measured: {change}.`,never_began:`Called off at {start}, before it began.`,scheduled:`Coming up`,running:`Under way`,done:`Done`,cancelled:`Cancelled`,offers:`What your devices offer`,can_wait:`Needs {most} kWh, and can wait until {time}.`,needs:`Needs {most} kWh, at flexible times.`,takes:`Can use {least} to {most} kWh.`,gives:`Can supply up to {least} kWh.`,gives_or_takes:`Can supply up to {least} kWh, or store {most} kWh.`,assigned:`Planned`,answer_by:`Answer due by {time}`,show_all:`Show all {count}`,show_fewer:`Show fewer`,savings:`Saved so far`,reward:`Rewards earned`,offered_flexibility:`Offered to others`,activated_flexibility:`Moved on request`},"../locales/en/plan.json":{card_name:`LoadFlex plan`,card_description:`Prices, solar power and what each device will use in the next two days.`,title:`Energy plan`,hours:`{hours} h`,now:`Now`,price_axis:`Price per kWh`,power_axis:`Power in kW`,estimated:`Estimated`,price:`Price`,price_estimated:`Estimated price`,export_price:`Export price`,base_load:`Rest of the home`,solar:`Solar power`,supplies:`Supplies power`,grid:`From the grid`,to_grid:`To the grid`,limit:`Grid limit`,other_devices:`Other devices`,more_devices:`{count} more devices`,fewer:`Show fewer`,chart_label:`The plan by quarter hour`,legend_label:`Shown in the chart`,not_allowed:`Your account may not see the plan.`,disabled:`LoadFlex is off, so your devices run as they would without it.`,no_prices:`No prices are known, so nothing is moved to a cheaper time.`,nothing_planned:`No device is planned to run in this time.`,no_devices:`There are no devices yet. Add one under Settings → Devices & services → LoadFlex.`,option_title:`Title`,option_hours:`Hours to show`,bad_title:`“title” must be text.`,bad_hours:`“hours” must be a number from {least} to {most}.`},"../locales/en/strategy.json":{description:`The plan, and a card for each flexible device. It keeps itself up to date.`,price:`Price now`,savings:`Saved so far`,devices:`Devices`,no_devices:`No devices yet`,add_first:`Add a dishwasher, a heat pump or a car charger to LoadFlex, and it appears here.`,ask_administrator:`Ask an administrator to add a device to LoadFlex, or to let you see it.`,add_device:`Add a device`,set_up:`Set up LoadFlex`},"../locales/nl/common.json":{loading:`Laden…`,not_set_up:`LoadFlex is nog niet ingesteld. Voeg het toe via Instellingen → Apparaten & diensten.`,time_tomorrow:`{time} (morgen)`,time_on_day:`{time} ({day})`},"../locales/nl/device.json":{card_name:`LoadFlex-apparaat`,card_description:`Wanneer een apparaat draait, wat dat bespaart, en zijn grenzen.`,option_device_id:`Apparaat`,option_hide_limits:`Grenzen verbergen`,bad_device_id:`device_id moet de ID van een LoadFlex-apparaat zijn.`,bad_hide_limits:`hide_limits moet true of false zijn.`,no_devices:`Nog geen apparaten. Voeg er een toe aan LoadFlex via Instellingen → Apparaten & diensten.`,choose:`Bewerk deze kaart om een apparaat te kiezen.`,not_found:`Dit apparaat zit niet in LoadFlex, of je mag het niet zien.`,run_now:`Nu starten`,charge_now:`Nu laden`,let_through:`Start het binnen 15 minuten, dan hoeft het niet te wachten.`,failed:`Dat is niet gelukt. Controleer de verbinding en probeer het opnieuw.`,out_of_range:`{name} moet tussen {least} en {most} liggen.`,more:`Meer instellingen`,unavailable:`Niet bereikbaar.`,idle:`Niets gepland.`,normal:`Werkt zoals gewoonlijk.`,off:`Uitgeschakeld.`,not_charging:`Laadt niet.`,yours:`Je bedient het zelf.`,press_start:`Druk op Start op het apparaat.`,waiting:`Wacht op de start.`,waiting_until:`Start uiterlijk om {start}.`,starts:`Start om {start}.`,starts_done:`Start om {start}, klaar om {end}.`,charges:`Laadt vanaf {start}.`,charges_done:`Laadt vanaf {start}, klaar om {end}.`,discharges:`Ontlaadt vanaf {start}.`,pauses:`Pauzeert om {start}.`,holds:`Houdt de lading vast vanaf {start}.`,lowers:`Gaat om {start} lager.`,heats:`Verwarmt voor vanaf {start}.`,cools:`Koelt voor vanaf {start}.`,running:`Draait.`,running_done:`Draait, klaar om {end}.`,running_until:`Draait tot {end}.`,charging:`Laadt.`,charging_done:`Laadt, klaar om {end}.`,charging_until:`Laadt tot {end}.`,discharging:`Ontlaadt.`,discharging_until:`Ontlaadt tot {end}.`,holding:`Houdt de lading vast.`,holding_until:`Houdt de lading vast tot {end}.`,paused:`Pauzeert.`,paused_until:`Pauzeert tot {end}.`,lowered:`Lager gezet.`,lowered_until:`Lager gezet tot {end}.`,heating:`Aan het voorverwarmen.`,heating_until:`Aan het voorverwarmen tot {end}.`,cooling:`Aan het voorkoelen.`,cooling_until:`Aan het voorkoelen tot {end}.`,saves:`Bespaart {amount}.`,saves_normal_operation:`Bespaart {amount} door te verschuiven.`,saves_cheapest_time:`Bespaart {amount} met goedkopere stroom.`,saves_cheapest_estimate:`Bespaart volgens geschatte prijzen {amount}.`,saves_solar_power:`Bespaart {amount} met zonnestroom.`,would_start:`Anders zou het dit apparaat om {start} starten.`,would_steer:`Anders zou het om {start} ingrijpen.`,no_forecast:`Nog geen voorspelling`,at_risk:`Het is niet op tijd klaar.`,at_risk_by:`Het is niet klaar om {end}.`,hours:`{hours} u`,minutes:`{minutes} min`,price:`Prijs`,estimated:`Geschat`,no_prices:`Nog geen prijzen`,may_move:`Speelruimte`,window:`Stuurtijden`,deadline:`Eindtijd`,band:`Jouw grenzen`,target:`Doel`,reserve:`Reserve`,legend_runs:`Draait`,legend_charges:`Laadt`,legend_discharges:`Ontlaadt`,legend_pauses:`Pauze`,legend_holds:`Houdt vast`,legend_lowers:`Lager`,legend_heats:`Voorverwarmen`,legend_cools:`Voorkoelen`,timeline:`De planning en het prijsverloop.`,trial:`Een korte test.`,ran_today:`{time} vandaag`,span:`{what} van {start} tot {end}.`,hint_max_start_delay:`Hoe lang het mag wachten`,hint_start_charging_in:`Hoe lang het mag wachten`,hint_comfort_below:`Hoeveel koeler het mag worden`,hint_comfort_above:`Hoeveel warmer het mag worden`,hint_price_limit:`Daarboven schakelt het terug, 0 is automatisch`,hint_window_end:`Gelijke tijden betekent de hele dag`,hint_latest_notification:`Daarna start het zonder schema`,hint_use_quiet_hours:`Geen uitgestelde beurt in die uren`,hint_max_pauses_per_run:`0 is nooit midden in een beurt`,hint_reserve:`Verder wordt niet ontladen`,hint_wear_cost:`Per geleverde kWh`,hint_max_curtailment:`Zo lang achter elkaar`,hint_min_interruption_distance:`Tijd tussen twee pauzes`,hint_fuel_cost:`Per opgewekte kWh`,hint_offer_flexibility:`Mag verschuiven om het net te helpen`,hint_optimize:`LoadFlex kiest de tijden`,hint_external:`Een automatisering kiest de tijden`,hint_cost_profile:`Het volgt een kostenprofiel`,hint_observe:`LoadFlex kijkt alleen mee`,reason_ready:`Het is klaar voor de volgende beurt.`,reason_ready_generator:`Draaien loont nu niet.`,reason_switched_off:`Iemand heeft het uitgezet, dus LoadFlex laat het uit.`,reason_disabled:`LoadFlex is uitgeschakeld.`,reason_observing:`LoadFlex kijkt alleen mee.`,reason_no_cost_profile:`Het heeft geen kostenprofiel.`,reason_sensor_unavailable:`Een van de sensoren reageert niet.`,reason_control_unavailable:`LoadFlex kan het pas schakelen als het terug is.`,reason_control_lost:`Het is geschakeld terwijl LoadFlex niet actief was.`,reason_command_failed:`LoadFlex kon het niet schakelen.`,reason_outside_window:`Op dit tijdstip laat LoadFlex het met rust.`,reason_no_room:`Jouw grenzen laten geen speelruimte.`,reason_no_prices:`Er zijn geen prijzen bekend.`,reason_no_gain:`Wachten zou te weinig besparen.`,reason_already_running:`Het was al bezig.`,reason_no_request:`Het is op het apparaat gestart.`,reason_forgets_programme:`Zonder stroom vergeet het zijn programma, dus het wacht niet.`,reason_planning:`LoadFlex zoekt de beste tijd.`,reason_awaiting_schedule:`Het wacht op een schema.`,reason_trial:`LoadFlex kijkt of het na een korte pauze verdergaat.`,reason_cheapest_time:`Dan is de stroom het goedkoopst.`,reason_cheapest_time_now:`Dit is de goedkoopste tijd ervoor.`,reason_cheapest_estimate:`Dat is volgens geschatte prijzen de goedkoopste tijd.`,reason_solar_power:`Het gaat jouw zonnestroom gebruiken.`,reason_solar_power_now:`Het gebruikt jouw zonnestroom.`,reason_making_room:`Dat past het best bij de andere apparaten.`,reason_outside_schedule:`Het volgt het schema van een automatisering of aanbieder.`,reason_rejected:`Het aanbod om te wachten is afgewezen.`,reason_no_response:`Het schema kwam niet op tijd.`,reason_limits_changed:`De grenzen zijn gewijzigd.`,reason_run_now:`Iemand heeft het meteen laten starten.`,reason_started_by_hand:`Iemand heeft het handmatig gestart.`,reason_did_not_start:`Het is niet vanzelf gestart.`,reason_did_not_start_charger:`Er loopt geen stroom. Wek het voertuig, of sluit het opnieuw aan.`,reason_normal_operation:`LoadFlex grijpt nu niet in.`,reason_dear_time:`Stroom is nu duur.`,reason_changed_by_hand:`Iemand heeft het aangepast, dus LoadFlex laat het even met rust.`,reason_too_cold:`Het mag niet kouder worden.`,reason_too_warm:`Het mag niet warmer worden.`,reason_hot_cycle:`Eens per week wordt het water extra heet, tegen legionella.`,reason_minimum_on_time:`Het moet nog even aan blijven.`,reason_minimum_off_time:`Het moet nog even rusten.`,reason_daily_limit:`Het mag vandaag niet meer pauzeren.`,reason_too_soon:`Het is te vroeg voor de volgende pauze.`,reason_learning:`LoadFlex leert nog hoe het zich gedraagt.`,reason_not_plugged_in:`Er is niets aangesloten.`,reason_target_reached:`Het heeft zijn doel bereikt.`,reason_target_reached_runtime:`Het heeft voor vandaag genoeg gedraaid.`,reason_target_out_of_reach:`Er is te weinig tijd om het doel te bereiken.`,reason_deadline_near:`Er is geen tijd meer om te wachten.`,reason_battery_full:`De batterij is vol.`,reason_battery_reserve:`De batterij zit op de reserve.`,reason_self_consumption:`Voorlopig volgt de batterij het verbruik in huis.`,reason_saving_for_later:`De energie is later meer waard.`,reason_price_above_limit:`De prijs ligt boven jouw grens.`,reason_kept_on:`Het is nu nodig, dus het blijft aan.`,reason_longest_reached:`De pauze was zo lang als je toestaat.`,reason_cheaper_than_grid:`De brandstof is goedkoper dan stroom van het net.`,reason_no_fuel_cost:`Stel eerst de brandstofkosten in.`,reason_power_limit:`Zo blijft het huis onder de vermogensgrens.`,reason_solar_surplus:`Er is zonnestroom over.`,reason_cost_profile:`Dat is de goedkoopste tijd in het kostenprofiel.`,reason_fail_safe:`Voor de zekerheid regelt de eigen thermostaat het.`,reason_flexibility_event:`Het helpt het net in balans te houden.`,reason_load_control_event:`Je energiebedrijf heeft hierom gevraagd.`},"../locales/nl/flexibility.json":{card_name:`LoadFlex-flexibiliteit`,card_description:`Hoeveel minder of meer stroom je huis zou kunnen gebruiken, en wat dat heeft opgeleverd.`,title:`Flexibiliteit`,option_title:`Titel`,bad_title:`title moet tekst zijn.`,introduction:`Hoe je huis het net op afroep kan helpen: vanaf wanneer en hoe lang.`,not_allowed:`Je mag de flexibiliteit van het huis niet zien.`,disabled:`LoadFlex staat uit en verschuift niets.`,no_devices:`Voeg een apparaat toe aan LoadFlex om te zien wat er kan verschuiven.`,show:`Getoond vermogen`,possible:`Mogelijk`,firm:`Zeker`,up:`Minder gebruiken`,down:`Meer gebruiken`,no_up:`De komende uren kan er niets lager.`,no_down:`De komende uren kan niets extra stroom gebruiken.`,map_label:`{title}. Links en rechts kiezen het begin, omhoog en omlaag de duur.`,up_by:`{power} minder`,down_by:`{power} meer`,sure:`Vanaf {time}, {length} lang: zeker {change}.`,partly_sure:`Vanaf {time}, {length} lang: tot {change}, waarvan {certain} zeker.`,unsure:`Vanaf {time}, {length} lang: tot {change}, maar niet zeker.`,no_room:`Vanaf {time}, {length} lang: niet mogelijk.`,activations:`Afroepen voor je huis`,period:`Van {start} tot {end}.`,period_measured:`Van {start} tot {end}. Gemeten: {change}.`,never_began:`Om {start} afgezegd, nog voor het begin.`,scheduled:`Komt eraan`,running:`Bezig`,done:`Klaar`,cancelled:`Geannuleerd`,offers:`Wat je apparaten aanbieden`,can_wait:`Heeft {most} kWh nodig en kan wachten tot {time}.`,needs:`Heeft {most} kWh nodig, op flexibele tijden.`,takes:`Kan {least} tot {most} kWh gebruiken.`,gives:`Kan tot {least} kWh leveren.`,gives_or_takes:`Kan tot {least} kWh leveren of {most} kWh opslaan.`,assigned:`Ingepland`,answer_by:`Antwoord vóór {time}`,show_all:`Alle {count} tonen`,show_fewer:`Minder tonen`,savings:`Tot nu toe bespaard`,reward:`Verdiende vergoeding`,offered_flexibility:`Aan anderen aangeboden`,activated_flexibility:`Op afroep verschoven`},"../locales/nl/plan.json":{card_name:`LoadFlex-planning`,card_description:`Prijzen, zonnestroom en wat elk apparaat de komende twee dagen verbruikt.`,title:`Energieplanning`,hours:`{hours} u`,now:`Nu`,price_axis:`Prijs per kWh`,power_axis:`Vermogen in kW`,estimated:`Geschat`,price:`Prijs`,price_estimated:`Geschatte prijs`,export_price:`Terugleververgoeding`,base_load:`Rest van het huis`,solar:`Zonnestroom`,supplies:`Levert stroom`,grid:`Van het net`,to_grid:`Naar het net`,limit:`Netgrens`,other_devices:`Andere apparaten`,more_devices:`Nog {count} apparaten`,fewer:`Minder tonen`,chart_label:`De planning per kwartier`,legend_label:`Getoond in de grafiek`,not_allowed:`Je account mag de planning niet zien.`,disabled:`LoadFlex staat uit. Je apparaten werken zoals gewoonlijk.`,no_prices:`Er zijn geen prijzen bekend, dus er wordt niets naar een goedkoper moment verschoven.`,nothing_planned:`In deze periode is geen apparaat ingepland.`,no_devices:`Er zijn nog geen apparaten. Voeg er een toe via Instellingen → Apparaten & diensten → LoadFlex.`,option_title:`Titel`,option_hours:`Aantal uren`,bad_title:`‘title’ moet tekst zijn.`,bad_hours:`‘hours’ moet een getal van {least} tot en met {most} zijn.`},"../locales/nl/strategy.json":{description:`De planning en een kaart voor elk flexibel apparaat. Blijft vanzelf actueel.`,price:`Huidige prijs`,savings:`Bespaard`,devices:`Apparaten`,no_devices:`Nog geen apparaten`,add_first:`Voeg een vaatwasser, warmtepomp of laadpaal toe aan LoadFlex, dan verschijnt die hier.`,ask_administrator:`Vraag een beheerder om een apparaat aan LoadFlex toe te voegen, of om je er toegang toe te geven.`,add_device:`Apparaat toevoegen`,set_up:`LoadFlex instellen`}}),t={};for(let[n,r]of Object.entries(e)){let[e=``,i=``]=n.slice(0,-5).split(`/`).slice(-2);for(let[n,a]of Object.entries(r))(t[e]??={})[`${i}.${n}`]=a}function n(e,n,r={}){return(t[(e?.locale.language??document.documentElement.lang).split(`-`)[0]??``]?.[n]??t.en?.[n]??n).replace(/\{(\w+)\}/g,(e,t)=>String(r[t]??e))}function r(e,t){customElements.get(e)||customElements.define(e,t)}function i(e,t){let i=`loadflex-${e}-card`;customElements.get(i)||(r(i,t),(window.customCards??=[]).push({type:i,preview:!0,get name(){return n(void 0,`${e}.card_name`)},get description(){return n(void 0,`${e}.card_description`)}}))}
/**
* @license
* Copyright 2019 Google LLC
* SPDX-License-Identifier: BSD-3-Clause
*/
var a=globalThis,o=a.ShadowRoot&&(a.ShadyCSS===void 0||a.ShadyCSS.nativeShadow)&&`adoptedStyleSheets`in Document.prototype&&`replace`in CSSStyleSheet.prototype,s=Symbol(),c=new WeakMap,l=class{constructor(e,t,n){if(this._$cssResult$=!0,n!==s)throw Error("CSSResult is not constructable. Use `unsafeCSS` or `css` instead.");this.cssText=e,this.t=t}get styleSheet(){let e=this.o,t=this.t;if(o&&e===void 0){let n=t!==void 0&&t.length===1;n&&(e=c.get(t)),e===void 0&&((this.o=e=new CSSStyleSheet).replaceSync(this.cssText),n&&c.set(t,e))}return e}toString(){return this.cssText}},u=e=>new l(typeof e==`string`?e:e+``,void 0,s),d=(e,...t)=>new l(e.length===1?e[0]:t.reduce((t,n,r)=>t+(e=>{if(!0===e._$cssResult$)return e.cssText;if(typeof e==`number`)return e;throw Error(`Value passed to 'css' function must be a 'css' function result: `+e+`. Use 'unsafeCSS' to pass non-literal values, but take care to ensure page security.`)})(n)+e[r+1],e[0]),e,s),f=(e,t)=>{if(o)e.adoptedStyleSheets=t.map(e=>e instanceof CSSStyleSheet?e:e.styleSheet);else for(let n of t){let t=document.createElement(`style`),r=a.litNonce;r!==void 0&&t.setAttribute(`nonce`,r),t.textContent=n.cssText,e.appendChild(t)}},p=o?e=>e:e=>e instanceof CSSStyleSheet?(e=>{let t=``;for(let n of e.cssRules)t+=n.cssText;return u(t)})(e):e,{is:m,defineProperty:ee,getOwnPropertyDescriptor:h,getOwnPropertyNames:te,getOwnPropertySymbols:ne,getPrototypeOf:re}=Object,ie=globalThis,ae=ie.trustedTypes,oe=ae?ae.emptyScript:``,se=ie.reactiveElementPolyfillSupport,g=(e,t)=>e,ce={toAttribute(e,t){
/**
* @license
* Copyright 2017 Google LLC
* SPDX-License-Identifier: BSD-3-Clause
*/
switch(t){case Boolean:e=e?oe:null;break;case Object:case Array:e=e==null?e:JSON.stringify(e)}return e},fromAttribute(e,t){let n=e;switch(t){case Boolean:n=e!==null;break;case Number:n=e===null?null:Number(e);break;case Object:case Array:try{n=JSON.parse(e)}catch{n=null}}return n}},le=(e,t)=>!m(e,t),ue={attribute:!0,type:String,converter:ce,reflect:!1,useDefault:!1,hasChanged:le};Symbol.metadata??=Symbol(`metadata`),ie.litPropertyMetadata??=new WeakMap;var _=class extends HTMLElement{static addInitializer(e){this._$Ei(),(this.l??=[]).push(e)}static get observedAttributes(){return this.finalize(),this._$Eh&&[...this._$Eh.keys()]}static createProperty(e,t=ue){if(t.state&&(t.attribute=!1),this._$Ei(),this.prototype.hasOwnProperty(e)&&((t=Object.create(t)).wrapped=!0),this.elementProperties.set(e,t),!t.noAccessor){let n=Symbol(),r=this.getPropertyDescriptor(e,n,t);r!==void 0&&ee(this.prototype,e,r)}}static getPropertyDescriptor(e,t,n){let{get:r,set:i}=h(this.prototype,e)??{get(){return this[t]},set(e){this[t]=e}};return{get:r,set(t){let a=r?.call(this);i?.call(this,t),this.requestUpdate(e,a,n)},configurable:!0,enumerable:!0}}static getPropertyOptions(e){return this.elementProperties.get(e)??ue}static _$Ei(){if(this.hasOwnProperty(g(`elementProperties`)))return;let e=re(this);e.finalize(),e.l!==void 0&&(this.l=[...e.l]),this.elementProperties=new Map(e.elementProperties)}static finalize(){if(this.hasOwnProperty(g(`finalized`)))return;if(this.finalized=!0,this._$Ei(),this.hasOwnProperty(g(`properties`))){let e=this.properties,t=[...te(e),...ne(e)];for(let n of t)this.createProperty(n,e[n])}let e=this[Symbol.metadata];if(e!==null){let t=litPropertyMetadata.get(e);if(t!==void 0)for(let[e,n]of t)this.elementProperties.set(e,n)}this._$Eh=new Map;for(let[e,t]of this.elementProperties){let n=this._$Eu(e,t);n!==void 0&&this._$Eh.set(n,e)}this.elementStyles=this.finalizeStyles(this.styles)}static finalizeStyles(e){let t=[];if(Array.isArray(e)){let n=new Set(e.flat(1/0).reverse());for(let e of n)t.unshift(p(e))}else e!==void 0&&t.push(p(e));return t}static _$Eu(e,t){let n=t.attribute;return!1===n?void 0:typeof n==`string`?n:typeof e==`string`?e.toLowerCase():void 0}constructor(){super(),this._$Ep=void 0,this.isUpdatePending=!1,this.hasUpdated=!1,this._$Em=null,this._$Ev()}_$Ev(){this._$ES=new Promise(e=>this.enableUpdating=e),this._$AL=new Map,this._$E_(),this.requestUpdate(),this.constructor.l?.forEach(e=>e(this))}addController(e){(this._$EO??=new Set).add(e),this.renderRoot!==void 0&&this.isConnected&&e.hostConnected?.()}removeController(e){this._$EO?.delete(e)}_$E_(){let e=new Map,t=this.constructor.elementProperties;for(let n of t.keys())this.hasOwnProperty(n)&&(e.set(n,this[n]),delete this[n]);e.size>0&&(this._$Ep=e)}createRenderRoot(){let e=this.shadowRoot??this.attachShadow(this.constructor.shadowRootOptions);return f(e,this.constructor.elementStyles),e}connectedCallback(){this.renderRoot??=this.createRenderRoot(),this.enableUpdating(!0),this._$EO?.forEach(e=>e.hostConnected?.())}enableUpdating(e){}disconnectedCallback(){this._$EO?.forEach(e=>e.hostDisconnected?.())}attributeChangedCallback(e,t,n){this._$AK(e,n)}_$ET(e,t){let n=this.constructor.elementProperties.get(e),r=this.constructor._$Eu(e,n);if(r!==void 0&&!0===n.reflect){let i=(n.converter?.toAttribute===void 0?ce:n.converter).toAttribute(t,n.type);this._$Em=e,i==null?this.removeAttribute(r):this.setAttribute(r,i),this._$Em=null}}_$AK(e,t){let n=this.constructor,r=n._$Eh.get(e);if(r!==void 0&&this._$Em!==r){let e=n.getPropertyOptions(r),i=typeof e.converter==`function`?{fromAttribute:e.converter}:e.converter?.fromAttribute===void 0?ce:e.converter;this._$Em=r;let a=i.fromAttribute(t,e.type);this[r]=a??this._$Ej?.get(r)??a,this._$Em=null}}requestUpdate(e,t,n,r=!1,i){if(e!==void 0){let a=this.constructor;if(!1===r&&(i=this[e]),n??=a.getPropertyOptions(e),!((n.hasChanged??le)(i,t)||n.useDefault&&n.reflect&&i===this._$Ej?.get(e)&&!this.hasAttribute(a._$Eu(e,n))))return;this.C(e,t,n)}!1===this.isUpdatePending&&(this._$ES=this._$EP())}C(e,t,{useDefault:n,reflect:r,wrapped:i},a){n&&!(this._$Ej??=new Map).has(e)&&(this._$Ej.set(e,a??t??this[e]),!0!==i||a!==void 0)||(this._$AL.has(e)||(this.hasUpdated||n||(t=void 0),this._$AL.set(e,t)),!0===r&&this._$Em!==e&&(this._$Eq??=new Set).add(e))}async _$EP(){this.isUpdatePending=!0;try{await this._$ES}catch(e){Promise.reject(e)}let e=this.scheduleUpdate();return e!=null&&await e,!this.isUpdatePending}scheduleUpdate(){return this.performUpdate()}performUpdate(){if(!this.isUpdatePending)return;if(!this.hasUpdated){if(this.renderRoot??=this.createRenderRoot(),this._$Ep){for(let[e,t]of this._$Ep)this[e]=t;this._$Ep=void 0}let e=this.constructor.elementProperties;if(e.size>0)for(let[t,n]of e){let{wrapped:e}=n,r=this[t];!0!==e||this._$AL.has(t)||r===void 0||this.C(t,void 0,n,r)}}let e=!1,t=this._$AL;try{(e=this.shouldUpdate(t))?(this.willUpdate(t),this._$EO?.forEach(e=>e.hostUpdate?.()),this.update(t)):this._$EM()}catch(t){throw e=!1,this._$EM(),t}e&&this._$AE(t)}willUpdate(e){}_$AE(e){this._$EO?.forEach(e=>e.hostUpdated?.()),this.hasUpdated||(this.hasUpdated=!0,this.firstUpdated(e)),this.updated(e)}_$EM(){this._$AL=new Map,this.isUpdatePending=!1}get updateComplete(){return this.getUpdateComplete()}getUpdateComplete(){return this._$ES}shouldUpdate(e){return!0}update(e){this._$Eq&&=this._$Eq.forEach(e=>this._$ET(e,this[e])),this._$EM()}updated(e){}firstUpdated(e){}};_.elementStyles=[],_.shadowRootOptions={mode:`open`},_[g(`elementProperties`)]=new Map,_[g(`finalized`)]=new Map,se?.({ReactiveElement:_}),(ie.reactiveElementVersions??=[]).push(`2.1.2`);
/**
* @license
* Copyright 2017 Google LLC
* SPDX-License-Identifier: BSD-3-Clause
*/
var de=globalThis,et=e=>e,tt=de.trustedTypes,nt=tt?tt.createPolicy(`lit-html`,{createHTML:e=>e}):void 0,rt=`$lit$`,v=`lit$${Math.random().toFixed(9).slice(2)}$`,it=`?`+v,at=`<${it}>`,y=document,b=()=>y.createComment(``),x=e=>e===null||typeof e!=`object`&&typeof e!=`function`,ot=Array.isArray,st=e=>ot(e)||typeof e?.[Symbol.iterator]==`function`,ct=`[ 	
\f\r]`,lt=/<(?:(!--|\/[^a-zA-Z])|(\/?[a-zA-Z][^>\s]*)|(\/?$))/g,ut=/-->/g,dt=/>/g,S=RegExp(`>|${ct}(?:([^\\s"'>=/]+)(${ct}*=${ct}*(?:[^ 	
\r"'\`<>=]|("|')|))|$)`,`g`),en=/'/g,tn=/"/g,nn=/^(?:script|style|textarea|title)$/i,rn=e=>(t,...n)=>({_$litType$:e,strings:t,values:n}),C=rn(1),w=rn(2),T=Symbol.for(`lit-noChange`),E=Symbol.for(`lit-nothing`),an=new WeakMap,D=y.createTreeWalker(y,129);function on(e,t){if(!ot(e)||!e.hasOwnProperty(`raw`))throw Error(`invalid template strings array`);return nt===void 0?t:nt.createHTML(t)}var sn=(e,t)=>{let n=e.length-1,r=[],i,a=t===2?`<svg>`:t===3?`<math>`:``,o=lt;for(let t=0;t<n;t++){let n=e[t],s,c,l=-1,u=0;for(;u<n.length&&(o.lastIndex=u,(c=o.exec(n))!==null);)u=o.lastIndex,o===lt?c[1]===`!--`?o=ut:c[1]===void 0?c[2]===void 0?c[3]!==void 0&&(o=S):(nn.test(c[2])&&(i=RegExp(`</`+c[2],`g`)),o=S):o=dt:o===S?c[0]===`>`?(o=i??lt,l=-1):c[1]===void 0?l=-2:(l=o.lastIndex-c[2].length,s=c[1],o=c[3]===void 0?S:c[3]===`"`?tn:en):o===tn||o===en?o=S:o===ut||o===dt?o=lt:(o=S,i=void 0);let d=o===S&&e[t+1].startsWith(`/>`)?` `:``;a+=o===lt?n+at:l>=0?(r.push(s),n.slice(0,l)+rt+n.slice(l)+v+d):n+v+(l===-2?t:d)}return[on(e,a+(e[n]||`<?>`)+(t===2?`</svg>`:t===3?`</math>`:``)),r]},cn=class e{constructor({strings:t,_$litType$:n},r){let i;this.parts=[];let a=0,o=0,s=t.length-1,c=this.parts,[l,u]=sn(t,n);if(this.el=e.createElement(l,r),D.currentNode=this.el.content,n===2||n===3){let e=this.el.content.firstChild;e.replaceWith(...e.childNodes)}for(;(i=D.nextNode())!==null&&c.length<s;){if(i.nodeType===1){if(i.hasAttributes())for(let e of i.getAttributeNames())if(e.endsWith(rt)){let t=u[o++],n=i.getAttribute(e).split(v),r=/([.?@])?(.*)/.exec(t);c.push({type:1,index:a,name:r[2],strings:n,ctor:r[1]===`.`?dn:r[1]===`?`?er:r[1]===`@`?tr:k}),i.removeAttribute(e)}else e.startsWith(v)&&(c.push({type:6,index:a}),i.removeAttribute(e));if(nn.test(i.tagName)){let e=i.textContent.split(v),t=e.length-1;if(t>0){i.textContent=tt?tt.emptyScript:``;for(let n=0;n<t;n++)i.append(e[n],b()),D.nextNode(),c.push({type:2,index:++a});i.append(e[t],b())}}}else if(i.nodeType===8){if(i.data===it)c.push({type:2,index:a});else{let e=-1;for(;(e=i.data.indexOf(v,e+1))!==-1;)c.push({type:7,index:a}),e+=v.length-1}}a++}}static createElement(e,t){let n=y.createElement(`template`);return n.innerHTML=e,n}};function O(e,t,n=e,r){if(t===T)return t;let i=r===void 0?n._$Cl:n._$Co?.[r],a=x(t)?void 0:t._$litDirective$;return i?.constructor!==a&&(i?._$AO?.(!1),a===void 0?i=void 0:(i=new a(e))._$AT(e,n,r),r===void 0?n._$Cl=i:(n._$Co??=[])[r]=i),i!==void 0&&(t=O(e,i._$AS(e,t.values),i,r)),t}var ln=class{constructor(e,t){this._$AV=[],this._$AN=void 0,this._$AD=e,this._$AM=t}get parentNode(){return this._$AM.parentNode}get _$AU(){return this._$AM._$AU}u(e){let{el:{content:t},parts:n}=this._$AD,r=(e?.creationScope??y).importNode(t,!0);D.currentNode=r;let i=D.nextNode(),a=0,o=0,s=n[0];for(;s!==void 0;){if(a===s.index){let t;s.type===2?t=new un(i,i.nextSibling,this,e):s.type===1?t=new s.ctor(i,s.name,s.strings,this,e):s.type===6&&(t=new nr(i,this,e)),this._$AV.push(t),s=n[++o]}a!==s?.index&&(i=D.nextNode(),a++)}return D.currentNode=y,r}p(e){let t=0;for(let n of this._$AV)n!==void 0&&(n.strings===void 0?n._$AI(e[t]):(n._$AI(e,n,t),t+=n.strings.length-2)),t++}},un=class e{get _$AU(){return this._$AM?._$AU??this._$Cv}constructor(e,t,n,r){this.type=2,this._$AH=E,this._$AN=void 0,this._$AA=e,this._$AB=t,this._$AM=n,this.options=r,this._$Cv=r?.isConnected??!0}get parentNode(){let e=this._$AA.parentNode,t=this._$AM;return t!==void 0&&e?.nodeType===11&&(e=t.parentNode),e}get startNode(){return this._$AA}get endNode(){return this._$AB}_$AI(e,t=this){e=O(this,e,t),x(e)?e===E||e==null||e===``?(this._$AH!==E&&this._$AR(),this._$AH=E):e!==this._$AH&&e!==T&&this._(e):e._$litType$===void 0?e.nodeType===void 0?st(e)?this.k(e):this._(e):this.T(e):this.$(e)}O(e){return this._$AA.parentNode.insertBefore(e,this._$AB)}T(e){this._$AH!==e&&(this._$AR(),this._$AH=this.O(e))}_(e){this._$AH!==E&&x(this._$AH)?this._$AA.nextSibling.data=e:this.T(y.createTextNode(e)),this._$AH=e}$(e){let{values:t,_$litType$:n}=e,r=typeof n==`number`?this._$AC(e):(n.el===void 0&&(n.el=cn.createElement(on(n.h,n.h[0]),this.options)),n);if(this._$AH?._$AD===r)this._$AH.p(t);else{let e=new ln(r,this),n=e.u(this.options);e.p(t),this.T(n),this._$AH=e}}_$AC(e){let t=an.get(e.strings);return t===void 0&&an.set(e.strings,t=new cn(e)),t}k(t){ot(this._$AH)||(this._$AH=[],this._$AR());let n=this._$AH,r,i=0;for(let a of t)i===n.length?n.push(r=new e(this.O(b()),this.O(b()),this,this.options)):r=n[i],r._$AI(a),i++;i<n.length&&(this._$AR(r&&r._$AB.nextSibling,i),n.length=i)}_$AR(e=this._$AA.nextSibling,t){for(this._$AP?.(!1,!0,t);e!==this._$AB;){let t=et(e).nextSibling;et(e).remove(),e=t}}setConnected(e){this._$AM===void 0&&(this._$Cv=e,this._$AP?.(e))}},k=class{get tagName(){return this.element.tagName}get _$AU(){return this._$AM._$AU}constructor(e,t,n,r,i){this.type=1,this._$AH=E,this._$AN=void 0,this.element=e,this.name=t,this._$AM=r,this.options=i,n.length>2||n[0]!==``||n[1]!==``?(this._$AH=Array(n.length-1).fill(new String),this.strings=n):this._$AH=E}_$AI(e,t=this,n,r){let i=this.strings,a=!1;if(i===void 0)e=O(this,e,t,0),(a=!x(e)||e!==this._$AH&&e!==T)&&(this._$AH=e);else{let r=e,o,s;for(e=i[0],o=0;o<i.length-1;o++)(s=O(this,r[n+o],t,o))===T&&(s=this._$AH[o]),a||=!x(s)||s!==this._$AH[o],s===E?e=E:e!==E&&(e+=(s??``)+i[o+1]),this._$AH[o]=s}a&&!r&&this.j(e)}j(e){e===E?this.element.removeAttribute(this.name):this.element.setAttribute(this.name,e??``)}},dn=class extends k{constructor(){super(...arguments),this.type=3}j(e){this.element[this.name]=e===E?void 0:e}},er=class extends k{constructor(){super(...arguments),this.type=4}j(e){this.element.toggleAttribute(this.name,!!e&&e!==E)}},tr=class extends k{constructor(e,t,n,r,i){super(e,t,n,r,i),this.type=5}_$AI(e,t=this){if((e=O(this,e,t,0)??E)===T)return;let n=this._$AH,r=e===E&&n!==E||e.capture!==n.capture||e.once!==n.once||e.passive!==n.passive,i=e!==E&&(n===E||r);r&&this.element.removeEventListener(this.name,this,n),i&&this.element.addEventListener(this.name,this,e),this._$AH=e}handleEvent(e){typeof this._$AH==`function`?this._$AH.call(this.options?.host??this.element,e):this._$AH.handleEvent(e)}},nr=class{constructor(e,t,n){this.element=e,this.type=6,this._$AN=void 0,this._$AM=t,this.options=n}get _$AU(){return this._$AM._$AU}_$AI(e){O(this,e)}},rr={M:rt,P:v,A:it,C:1,L:sn,R:ln,D:st,V:O,I:un,H:k,N:er,U:tr,B:dn,F:nr};(0,de.litHtmlPolyfillSupport)?.(cn,un),(de.litHtmlVersions??=[]).push(`3.3.3`);var ir=(e,t,n)=>{let r=n?.renderBefore??t,i=r._$litPart$;if(i===void 0){let e=n?.renderBefore??null;r._$litPart$=i=new un(t.insertBefore(b(),e),e,void 0,n??{})}return i._$AI(e),i},ar=globalThis,A=class extends _{constructor(){
/**
* @license
* Copyright 2017 Google LLC
* SPDX-License-Identifier: BSD-3-Clause
*/
super(...arguments),this.renderOptions={host:this},this._$Do=void 0}createRenderRoot(){let e=super.createRenderRoot();return this.renderOptions.renderBefore??=e.firstChild,e}update(e){let t=this.render();this.hasUpdated||(this.renderOptions.isConnected=this.isConnected),super.update(e),this._$Do=ir(t,this.renderRoot,this.renderOptions)}connectedCallback(){super.connectedCallback(),this._$Do?.setConnected(!0)}disconnectedCallback(){super.disconnectedCallback(),this._$Do?.setConnected(!1)}render(){return T}};A._$litElement$=!0,A.finalized=!0,ar.litElementHydrateSupport?.({LitElement:A}),(0,ar.litElementPolyfillSupport)?.({LitElement:A}),(ar.litElementVersions??=[]).push(`4.2.2`);
/**
* @license
* Copyright 2017 Google LLC
* SPDX-License-Identifier: BSD-3-Clause
*/var or={attribute:!0,type:String,converter:ce,reflect:!1,hasChanged:le},sr=(e=or,t,n)=>{let{kind:r,metadata:i}=n,a=globalThis.litPropertyMetadata.get(i);if(a===void 0&&globalThis.litPropertyMetadata.set(i,a=new Map),r===`setter`&&((e=Object.create(e)).wrapped=!0),a.set(n.name,e),r===`accessor`){let{name:r}=n;return{set(n){let i=t.get.call(this);t.set.call(this,n),this.requestUpdate(r,i,e,!0,n)},init(t){return t!==void 0&&this.C(r,void 0,e,t),t}}}if(r===`setter`){let{name:r}=n;return function(n){let i=this[r];t.call(this,n),this.requestUpdate(r,i,e,!0,n)}}throw Error(`Unsupported decorator location: `+r)};function j(e){return(t,n)=>typeof n==`object`?sr(e,t,n):((e,t,n)=>{let r=t.hasOwnProperty(n);return t.constructor.createProperty(n,e),r?Object.getOwnPropertyDescriptor(t,n):void 0})(e,t,n)}
/**
* @license
* Copyright 2017 Google LLC
* SPDX-License-Identifier: BSD-3-Clause
*/function M(e){return j({...e,state:!0,attribute:!1})}
/**
* @license
* Copyright 2017 Google LLC
* SPDX-License-Identifier: BSD-3-Clause
*/
var N={ATTRIBUTE:1,CHILD:2,PROPERTY:3,BOOLEAN_ATTRIBUTE:4,EVENT:5,ELEMENT:6},cr=e=>(...t)=>({_$litDirective$:e,values:t}),lr=class{constructor(e){}get _$AU(){return this._$AM._$AU}_$AT(e,t,n){this._$Ct=e,this._$AM=t,this._$Ci=n}_$AS(e,t){return this.update(e,t)}update(e,t){return this.render(...t)}},{I:ur}=rr,dr=e=>e.strings===void 0,ei={},ti=(e,t=ei)=>e._$AH=t,ni=cr(class extends lr{constructor(){
/**
* @license
* Copyright 2020 Google LLC
* SPDX-License-Identifier: BSD-3-Clause
*/
/**
* @license
* Copyright 2021 Google LLC
* SPDX-License-Identifier: BSD-3-Clause
*/
super(...arguments),this.key=E}render(e,t){return this.key=e,t}update(e,[t,n]){return t!==this.key&&(ti(e),this.key=t),n}}),ri=6e4,P=15*ri,F=60*ri,ii=24*F,ai={comma_decimal:`en-US`,decimal_comma:`de`,space_comma:`fr`,quote_decimal:`de-CH`,none:`en-US`,system:void 0},oi=new Map;function si(e,t,n){let{language:r,time_zone:i}=e.locale,a=i===`server`?e.config.time_zone:void 0,o=JSON.stringify([n,r,a,t]),s=oi.get(o);return s||(s=new Intl.DateTimeFormat(n??r,{...t,timeZone:a}),oi.set(o,s)),s}function ci({locale:e}){if(e.time_format===`12`||e.time_format===`24`)return e.time_format===`12`;let t=e.time_format===`language`?e.language:void 0;return new Date(2e3,0,1,22).toLocaleTimeString(t).includes(`10`)}function I({locale:e},t,n={maximumFractionDigits:1}){let r=e.number_format,i=r in ai?ai[r]:e.language;return t.toLocaleString(i,{useGrouping:r!==`none`,...n})}function li(e,t,n){return I(e,t,{style:`currency`,currency:e.config.currency,maximumFractionDigits:n})}var ui=(e,t)=>`${li(e,t,3)}/kWh`,L=(e,t)=>`${I(e,t,{maximumFractionDigits:Math.abs(t)<1?2:1})} kW`,di=(e,t)=>`${I(e,t)} ${e.config.unit_system.temperature}`;function R(e,t,n=!1){let r=ci(e);return si(e,{hour:r?`numeric`:`2-digit`,minute:r&&n?void 0:`2-digit`,hourCycle:r?`h12`:`h23`}).format(new Date(t))}var ea=(e,t)=>si(e,{weekday:`short`}).format(new Date(t));function z(e,t){let n=`numeric`,r=si(e,{year:n,month:n,day:n,hour:n,minute:n,hourCycle:`h23`},`en-US`).formatToParts(new Date(t)),i=e=>Number(r.find(t=>t.type===e)?.value);return{day:Date.UTC(i(`year`),i(`month`)-1,i(`day`))/ii,minute:i(`hour`)*60+i(`minute`)}}function B(e,t){let r=z(e,t).day-z(e,Date.now()).day,i=R(e,t);return r===0?i:r===1?n(e,`common.time_tomorrow`,{time:i}):n(e,`common.time_on_day`,{time:i,day:ea(e,t)})}var ta=3e3,na=class{constructor(e,t){this.connection=e,this.type=t,this.listeners=new Set,this.failed=!1}join(e){return this.listeners.add(e),this.end||this.open(),()=>{this.listeners.delete(e),this.listeners.size||this.close()}}open(){let e=!0,t,n,r=()=>void n?.().catch(()=>void 0),i=()=>{n=void 0,this.end?.(),this.open()};this.connection.addEventListener(`ready`,i),this.end=()=>{e=!1,clearTimeout(t),this.connection.removeEventListener(`ready`,i),this.connection.connected&&r()},this.connection.subscribeMessage(t=>{e&&this.tell(t,!1)},{type:this.type},{resubscribe:!1}).then(t=>{n=t,e||r()},()=>{e&&(this.tell(void 0,!0),t=window.setTimeout(i,ta))})}close(){this.end?.(),this.end=this.value=void 0,this.failed=!1}tell(e,t){this.value=e,this.failed=t;for(let e of this.listeners)e()}},ra=new WeakMap,ia=class{constructor(e,t){this.host=e,this.type=t,e.addController(this)}get value(){return this.channel?.value}get failed(){return this.channel?.failed??!1}hostConnected(){this.host.requestUpdate()}hostUpdate(){let e=this.host.hass?.connection;if(this.leave||!e||!this.host.isConnected)return;let t=ra.get(e)??new Map;this.channel=t.get(this.type)??new na(e,this.type),ra.set(e,t.set(this.type,this.channel)),this.leave=this.channel.join(()=>{this.host.requestUpdate()})}hostDisconnected(){this.leave?.(),this.leave=void 0}};function V(e,t,n,r){var i=arguments.length,a=i<3?t:r===null?r=Object.getOwnPropertyDescriptor(t,n):r,o;if(typeof Reflect==`object`&&typeof Reflect.decorate==`function`)a=Reflect.decorate(e,t,n,r);else for(var s=e.length-1;s>=0;s--)(o=e[s])&&(a=(i<3?o(a):i>3?o(t,n,a):o(t,n))||a);return i>3&&a&&Object.defineProperty(t,n,a),a}var aa,H=class extends A{constructor(...e){super(...e),this.snapshot=new ia(this,`loadflex/subscribe`)}setConfig(e){this.config=e}connectedCallback(){super.connectedCallback(),this.clock=window.setInterval(()=>{this.requestUpdate()},ri)}disconnectedCallback(){super.disconnectedCallback(),clearInterval(this.clock)}text(e,t){return n(this.hass,e,t)}notice(e){return C`<p class="notice" role="status">${this.text(e)}</p>`}render(){if(!this.hass||!this.config)return E;let e=this.snapshot.value,t=!e&&!this.snapshot.failed;return C`<ha-card>
      ${e?.home?this.renderHome(this.hass,this.config,{...e,home:e.home}):this.notice(t?`common.loading`:`common.not_set_up`)}
    </ha-card>`}};aa=H,aa.styles=d`
    :host {
      display: block;
      height: 100%;
    }
    ha-card {
      box-sizing: border-box;
      height: 100%;
      padding: 16px;
    }
    .notice {
      margin: 0;
      color: var(--secondary-text-color);
    }
    :focus-visible {
      outline: 2px solid var(--primary-color);
      outline-offset: 2px;
    }
  `,V([j({attribute:!1,hasChanged:(e,t)=>e.locale!==t?.locale||e.config!==t.config||e.themes!==t.themes||e.localize!==t.localize||e.formatEntityState!==t.formatEntityState||sa(e,t)})],H.prototype,`hass`,void 0),V([M()],H.prototype,`config`,void 0);var oa=new WeakMap;function sa(e,t){let n=oa.get(e.entities);return n||(n=Object.keys(e.entities).filter(t=>e.entities[t]?.platform===`loadflex`),oa.set(e.entities,n)),n.some(n=>e.states[n]!==t.states[n])}async function ca(e,t,r,i){let a=t.split(`.`)[0]??``;try{return await e.callService(a,r,i,{entity_id:t},!1),``}catch(t){return await la(e,t)||n(e,`device.failed`)}}async function la(e,t){let{translation_domain:n,translation_key:r,message:i}=t;if(!n||!r)return i;let a=await e.loadBackendTranslation(`exceptions`,n).catch(()=>void 0),o=`component.${n}.exceptions.${r}.message`;return a?.(o,t.translation_placeholders)||i}var ua=15,U=(e,t)=>Array.from({length:t/e+1},(t,n)=>n*e),da=[5,10,20,...U(15,120),...U(30,1440)],eo=e=>e.attributes;function to(e,t){let{min:n,max:r,unit_of_measurement:i,options:a}=eo(t),o=n=>e.formatEntityState(t,n);if(a)return a.map(e=>[e,o(e)]);if(t.entity_id.startsWith(`time.`))return ro(e,t.state);let s=e=>[...new Set([...e,Number(t.state)])].filter(e=>n<=e&&e<=r).sort((e,t)=>e-t);if(i===`min`)return s(da).map(t=>[String(t),no(e,t)]);let c=e=>s(e).map(e=>[String(e),o(String(e))]);if(!i)return c(U(1,r));if(i===`%`)return c(U(5,100));if(!i.startsWith(`°`))return;let l=Math.round(Number(t.state))-ua;return c(U(.5,30).map(e=>l+e))}function no(e,t){let r=Math.round(t),i={hours:Math.floor(r/60),minutes:r%60},a=[];return i.hours&&a.push(n(e,`device.hours`,i)),(i.minutes||!r)&&a.push(n(e,`device.minutes`,i)),a.join(` `)}function ro(e,t){let n=ci(e),r=new Intl.DateTimeFormat(e.locale.language,{hour:n?`numeric`:`2-digit`,minute:`2-digit`,hourCycle:n?`h12`:`h23`,timeZone:`UTC`}),i=U(15,1425).map(e=>new Date(e*6e4).toISOString().slice(11,19));return[...new Set([...i,t])].sort().map(e=>[e,r.format(new Date(`2000-01-01T${e}Z`))])}var io={dishwasher:`dishwasher`,washing_machine:`washing-machine`,washer_dryer:`washing-machine`,tumble_dryer:`tumble-dryer`,heating:`radiator`,cooling:`air-conditioner`,hot_water:`water-boiler`,fridge:`fridge-outline`,freezer:`snowflake`,charger:`ev-station`,battery:`home-battery`,runtime:`timer-outline`,curtailable:`tune-vertical`,generator:`engine`},ao=({type:e,kind:t})=>`mdi:${io[e??``]??io[t]??`power-plug`}`;function oo({available:e,status:t,at_risk:n}){return!e||t===`idle`?`var(--state-inactive-color)`:t===`needs_start`||n?`var(--warning-color)`:t===`running`||t===`boosting`?`var(--success-color)`:`var(--primary-color)`}
/**
* @license
* Copyright 2020 Google LLC
* SPDX-License-Identifier: BSD-3-Clause
*/var so=cr(class extends lr{constructor(e){if(super(e),e.type!==N.PROPERTY&&e.type!==N.ATTRIBUTE&&e.type!==N.BOOLEAN_ATTRIBUTE)throw Error("The `live` directive is not allowed on child or event bindings");if(!dr(e))throw Error("`live` bindings can only contain a single expression")}render(e){return e}update(e,[t]){if(t===T||t===E)return t;let n=e.element,r=e.name;if(e.type===N.PROPERTY){if(t===n[r])return T}else if(e.type===N.BOOLEAN_ATTRIBUTE){if(!!t===n.hasAttribute(r))return T}else if(e.type===N.ATTRIBUTE&&n.getAttribute(r)===t+``)return T;return ti(e),t}}),co={appliance:[`max_start_delay`,`finish_by`],thermostatic:[`comfort_below`,`comfort_above`,`min_temperature`,`max_temperature`],charger:[`ready_by`,`start_charging_in`,`target_soc`],battery:[`reserve`,`allow_grid_charging`],runtime:[`daily_runtime`],curtailable:[`price_limit`,`dim_level`],generator:[`fuel_cost`]},lo=[`mode`,`latest_notification`,`use_quiet_hours`,`quiet_start`,`quiet_end`,`window_start`,`window_end`],uo={finish_by:`use_finish_by`,ready_by:`use_ready_by`,hot_cycle_temperature:`use_hot_cycle`};function es(e,t,n){let{entities:r,kind:i,mode:a}=t,o=t=>e.states[r[t]??``]?.state,s={latest_notification:a!==`external`,quiet_start:o(`use_quiet_hours`)===`off`,quiet_end:o(`use_quiet_hours`)===`off`,start_charging_in:o(`use_ready_by`)===`on`,max_pause_duration:Number(o(`max_pauses_per_run`))===0},c=e=>/^(number|select|switch|time)\./.test(r[e]??``)&&o(e)!==void 0&&!s[e]&&!Object.values(uo).includes(e),l=new Set([...lo,...Object.keys(r)]),u=n?[`mode`,...co[i]]:co[i];for(let e of u)l.delete(e);return l.delete(`offer_flexibility`),l.add(`offer_flexibility`),{first:u.filter(c),rest:[...l].filter(c)}}var ts=d`
  header {
    display: flex;
    align-items: center;
    gap: 12px;
  }
  button {
    font: inherit;
    color: inherit;
    border: 0;
    padding: 0;
    background: none;
    cursor: pointer;
  }
  .device {
    display: flex;
    flex: 1;
    align-items: center;
    gap: 12px;
    min-width: 0;
    text-align: start;
    border-radius: 8px;
  }
  .icon {
    flex: none;
    box-sizing: content-box;
    width: 24px;
    height: 24px;
    padding: 8px;
    border-radius: 50%;
    color: var(--tone);
    line-height: 0;
    background: color-mix(in srgb, var(--tone) 18%, transparent);
  }
  .name {
    display: -webkit-box;
    -webkit-box-orient: vertical;
    -webkit-line-clamp: 2;
    overflow: hidden;
    overflow-wrap: anywhere;
    font-size: 16px;
    font-weight: 500;
    line-height: 20px;
  }
  small {
    display: block;
    font-size: 12px;
    color: var(--secondary-text-color);
  }
  .run {
    flex: none;
    height: 40px;
    padding: 0 16px;
    border-radius: 20px;
    font-weight: 500;
    color: var(--ha-color-on-primary-normal, var(--primary-color));
    background: var(--ha-color-fill-primary-normal-resting, #8882);
  }
  .run.held {
    color: var(--ha-color-on-primary-loud, var(--text-primary-color));
    background: var(--ha-color-fill-primary-loud-resting, var(--primary-color));
  }
  .run:hover {
    filter: brightness(0.95);
  }
  .run[aria-disabled="true"] {
    color: var(--disabled-text-color);
    background: #8882;
    filter: none;
    cursor: default;
  }
  p {
    margin: 0;
  }
  .what {
    margin-top: 14px;
    font-size: 18px;
    line-height: 24px;
  }
  .why {
    margin-top: 2px;
    line-height: 20px;
    color: var(--secondary-text-color);
  }
  .note {
    --tone: var(--info-color);
    margin-top: 10px;
    padding: 8px 12px;
    border-radius: 8px;
    line-height: 20px;
    background: color-mix(in srgb, var(--tone) 16%, transparent);
  }
  .note.warning {
    --tone: var(--warning-color);
  }
  .note[role="alert"] {
    --tone: var(--error-color);
  }
  .limits {
    margin: 12px 0 -8px;
    padding-top: 6px;
    border-top: 1px solid var(--divider-color);
  }
  .more {
    display: flex;
    align-items: center;
    justify-content: space-between;
    width: 100%;
    height: 40px;
    color: var(--secondary-text-color);
  }
  .more[aria-expanded="true"] ha-icon {
    transform: scaleY(-1);
  }
`,ns=d`
  :host {
    display: block;
    margin-top: 14px;
  }
  svg.chart {
    font-size: 11px;
  }
  .price {
    fill: var(--secondary-text-color);
    opacity: 0.12;
  }
  .line {
    fill: none;
    stroke: var(--secondary-text-color);
    stroke-linejoin: round;
  }
  .estimated {
    stroke-dasharray: 2 3;
  }
  .level {
    stroke: var(--primary-color);
    stroke-width: 2;
  }
  .goal {
    stroke: var(--primary-color);
    stroke-dasharray: 4 4;
  }
  .deadline {
    stroke: var(--primary-text-color);
    stroke-width: 2;
  }
  .dot,
  .runs,
  .charges,
  .boosts {
    fill: var(--primary-color);
  }
  .discharges {
    fill: var(--energy-battery-out-color, #4db6ac);
  }
  .pauses {
    fill: var(--amber-color, #ffc107);
  }
  .tint {
    opacity: 0.55;
  }
  .band {
    fill: var(--success-color);
    opacity: 0.18;
  }
  .window {
    fill: var(--divider-color);
  }
  .may_move {
    fill: var(--primary-color);
    opacity: 0.3;
  }
  .legend {
    display: flex;
    flex-wrap: wrap;
    gap: 0 12px;
    margin-top: 4px;
    font-size: 12px;
    color: var(--secondary-text-color);
  }
  .legend svg {
    width: 12px;
    height: 10px;
    margin-inline-end: 4px;
  }
`,rs=d`
  .row {
    display: flex;
    align-items: center;
    gap: 10px;
    min-height: 44px;
  }
  .name {
    flex: 1;
    padding: 4px 0;
    line-height: 18px;
    overflow-wrap: anywhere;
  }
  small {
    display: block;
    font-size: 12px;
    line-height: 16px;
    color: var(--secondary-text-color);
  }
  p {
    margin: 0 0 8px;
    color: var(--error-color);
  }
  .field {
    position: relative;
    display: flex;
    flex: none;
    align-items: center;
    box-sizing: border-box;
    height: 36px;
    border-radius: 8px;
    color: var(--secondary-text-color);
    background: #8882;
  }
  .field.number {
    padding-inline-end: 10px;
  }
  .field:not(.number)::after {
    content: "";
    position: absolute;
    inset-inline-end: 10px;
    margin-top: 5px;
    border: 5px solid transparent;
    border-top-color: currentColor;
    pointer-events: none;
  }
  select,
  input {
    box-sizing: border-box;
    height: 100%;
    border: 0;
    border-radius: 8px;
    font: inherit;
    color: var(--primary-text-color);
    background: none;
  }
  select {
    appearance: none;
    min-width: 88px;
    padding-inline: 10px 26px;
    cursor: pointer;
  }
  option {
    color: var(--primary-text-color);
    background: var(--card-background-color);
  }
  input {
    width: 72px;
    padding-inline: 10px 2px;
  }
  .off {
    opacity: 0.55;
  }
  button {
    flex: none;
    box-sizing: content-box;
    width: 40px;
    height: 24px;
    padding: 8px 0;
    border: 0;
    background: none;
    cursor: pointer;
  }
  button::before {
    content: "";
    display: block;
    height: 24px;
    border-radius: 12px;
    background: radial-gradient(circle, #fff 8.5px, transparent 9.5px) 0 / 24px
      no-repeat #8888;
    transition: background 0.15s;
  }
  [aria-checked="true"]::before {
    background-color: var(--primary-color);
    background-position: 100%;
  }
  :focus-visible {
    outline: 2px solid var(--primary-color);
  }
`,is,as=1e3,W=class extends A{constructor(...e){super(...e),this.key=``,this.refusal=``,this.byKeys=!1}entity(e=``){return this.hass.states[this.device.entities[e]??``]}nameOf(e){let t=this.device.entities[e]?.split(`.`)[0]??``;return this.hass.localize(`component.loadflex.entity.${t}.${e}.name`)}render(){let{hass:e,key:t}=this,r=this.entity(t);if(!r)return E;let i=r.entity_id.startsWith(`switch.`),a=i?t:uo[t],o=this.entity(a)?.state===`off`,s=this.nameOf(t===`hot_cycle_temperature`?`use_hot_cycle`:t),c=`device.hint_${t===`mode`?r.state:t}`,l=n(e,c);return C`<div class="row">
        <span class="name">
          ${s} ${l===c?E:C`<small>${l}</small>`}
        </span>
        ${i?E:this.renderValue(r,o)}
        ${a?this.renderSwitch(a):E}
      </div>
      ${this.refusal?C`<p role="alert">${this.refusal}</p>`:E}`}renderSwitch(e){let t=this.entity(e);if(!t)return E;if(!this.device.controllable.includes(e)||!os(t))return e===this.key||t.state===`off`?C`<span>${this.hass.formatEntityState(t)}</span>`:E;let n=t.state===`on`;return C`<button
      role="switch"
      aria-checked=${n}
      aria-label=${this.nameOf(e)}
      @click=${async()=>{this.refusal=await ca(this.hass,t.entity_id,n?`turn_off`:`turn_on`)}}
    ></button>`}renderValue(e,t){let{hass:n,key:r}=this;if(!os(e))return C`<span>${n.formatEntityState(e)}</span>`;let i=to(n,e),a=e.entity_id.startsWith(`number.`),o=this.draft??(a?String(Number(e.state)):e.state);if(!this.device.controllable.includes(r)){let r=i?.find(([e])=>e===o)?.[1];return t?E:C`<span>${r??n.formatEntityState(e)}</span>`}let{min:s,max:c,step:l,unit_of_measurement:u}=eo(e);return C`<label
      class="field ${t?`off`:``} ${i?``:`number`}"
      @keydown=${()=>this.byKeys=!0}
      @pointerdown=${()=>this.byKeys=!1}
      @input=${this.enter}
      @change=${this.change}
      @focusout=${this.leave}
    >
      ${i?C`<select aria-label=${this.nameOf(r)}>
              ${i.map(([e,t])=>C`<option value=${e} .selected=${so(e===o)}>
                    ${t}
                  </option>`)}
            </select>`:C`<input
                type="number"
                required
                aria-label="${this.nameOf(r)} (${u})"
                min=${s}
                max=${c}
                step=${l}
                .value=${this.draft===void 0?so(o):T}
              />${u}`}
    </label>`}enter(e){clearTimeout(this.timer),this.draft=e.target.value}leave(){this.draft!==void 0&&this.send(this.draft)}change(e){this.enter(e),this.timer=window.setTimeout(()=>{this.leave()},this.byKeys?as:0)}async send(e){clearTimeout(this.timer);let t=this.entity(this.key);t&&(this.refusal=await this.set(t,e)),this.draft===e&&(this.draft=void 0)}async set(e,t){let{hass:r}=this,i=e.entity_id;if(i.startsWith(`time.`))return ca(r,i,`set_value`,{time:t});if(i.startsWith(`select.`))return ca(r,i,`select_option`,{option:t});let{min:a,max:o}=eo(e),s=parseFloat(t);return a<=s&&s<=o?ca(r,i,`set_value`,{value:s}):n(r,`device.out_of_range`,{name:this.nameOf(this.key),least:I(r,a),most:I(r,o)})}};is=W,is.styles=rs,V([j({attribute:!1})],W.prototype,`hass`,void 0),V([j({attribute:!1})],W.prototype,`device`,void 0),V([j()],W.prototype,`key`,void 0),V([M()],W.prototype,`draft`,void 0),V([M()],W.prototype,`refusal`,void 0);var os=({state:e})=>e!==`unavailable`&&e!==`unknown`;r(`loadflex-limit-row`,W);var ss=.005,G=({reason:e,mode:t})=>e===`disabled`||t===`observe`,cs=({type:e})=>e===`cooling`||e===`fridge`||e===`freezer`,ls=({entities:e})=>`comfort_below`in e||`dim_level`in e;function us(e,t){return t===`boosts`?cs(e)?`cools`:`heats`:t===`pauses`?e.kind===`battery`?`holds`:ls(e)?`lowers`:t:t}function ds(e,t){let{at_risk:n,deadline:r}=t,i=r?[`at_risk_by`,null,r]:[`at_risk`];return{what:tc(e,nc(t)),why:el(e,t),warning:n?tc(e,i):void 0}}function ec(e,t,n){let r=t&&n&&z(e,t).day===z(e,n).day;return{start:t?B(e,t):``,end:n?(r?R:B)(e,n):``}}var tc=(e,[t,r,i])=>n(e,`device.${t}`,ec(e,r,i)).replace(/ (?=[AP]M\b)/g,`\xA0`);function nc(e){let{kind:t,status:n,reason:r,next_start:i}=e;if(!e.available)return[`unavailable`];if(r===`switched_off`)return[`off`];if(r===`trial`)return[`trial`];switch(n){case`needs_start`:return[t===`charger`?`not_charging`:`press_start`];case`waiting`:return i?[`waiting_until`,i]:[`waiting`];case`scheduled`:return rc(e);case`interrupted`:return oc(e);case`boosting`:return t===`thermostatic`?r===`hot_cycle`?[`running`]:dc(cs(e)?`cooling`:`heating`,uc(e,`boosts`)):ac(e);case`overridden`:return e.done_by?ic(e):[`yours`];case`running`:return ic(e);case`idle`:return sc(e)}}function rc(e){let{kind:t,next_start:n,done_by:r}=e;if(t===`battery`)return cc(e)??[`normal`];if(!n)return[`waiting`];let i=t===`charger`?`charges`:`starts`;return[r?`${i}_done`:i,n,r]}function ic(e){switch(e.kind){case`appliance`:return e.done_by?[`running_done`,null,e.done_by]:[`running`];case`charger`:return ac(e);case`battery`:return dc(`discharging`,uc(e,`discharges`));case`runtime`:case`generator`:return dc(`running`,uc(e,`runs`));case`thermostatic`:case`curtailable`:return cc(e)??[`normal`]}}function ac(e){return e.kind===`charger`&&e.done_by?[`charging_done`,null,e.done_by]:dc(`charging`,uc(e,`charges`))}function oc(e){let{kind:t,next_start:n}=e,r=uc(e,`pauses`)??n;return dc(t===`battery`?`holding`:ls(e)?`lowered`:`paused`,r)}function sc(e){let{kind:t,next_start:n}=e;return t===`thermostatic`||t===`battery`?cc(e)??[`normal`]:n&&!G(e)?rc(e):t===`curtailable`?[`off`]:[t===`charger`?`not_charging`:`idle`]}function cc(e){let t=e.decisions.find(({start:e})=>Date.parse(e)>Date.now());if(t&&!G(e))return[t.action===`runs`?`starts`:us(e,t.action),t.start]}var lc=({start:e,end:t})=>Date.parse(e)<=Date.now()&&Date.now()<Date.parse(t),uc=({decisions:e},t)=>e.find(e=>e.action===t&&lc(e))?.end,dc=(e,t)=>t?[`${e}_until`,null,t]:[e];function el(e,t){let r=(t,r)=>{let i=n(e,`device.${t}`,r);return i===`device.${t}`?void 0:i},{kind:i,status:a,expected_saving:o}=t,s=t.available?t.reason:`control_unavailable`,c=a===`running`||a===`boosting`?`now`:`later`,l=r(`reason_${s}_${i}`)??r(`reason_${s}_${c}`)??r(`reason_${s}`)??``;if(G(t)){let n=e.states[t.entities.status??``]?.attributes.would_start;return typeof n==`string`?`${l} ${tc(e,[i===`thermostatic`?`would_steer`:`would_start`,n])}`:l}if(!t.available||!o||o<ss)return l;let u={amount:li(e,o)};return r(`saves_${s}`,u)??`${l} ${r(`saves`,u)??``}`}function K([e,t],[n,r]){let i=(r-n)/(t-e||1);return t=>Math.round((n+(t-e)*i)*10)/10}function q(e){let t=e.filter(e=>e!=null);return t.length?[Math.min(...t),Math.max(...t)]:[0,0]}function tl([e,t],n){let r=(t-e||1)/n,i=10**Math.floor(Math.log10(r)),a=i*([1,2,5].find(e=>e*i*1.2>=r)??10),o=Math.floor(e/a+1e-6),s=Math.max(1,Math.ceil(t/a-1e-6)-o);return Array.from({length:s+1},(e,t)=>Number(((o+t)*a).toPrecision(12)))}function nl(e,t){let n=[];for(let r=0;r<e;r++){if(!t(r))continue;let e=n[n.length-1];e?.[1]===r?e[1]++:n.push([r,r+1])}return n}function rl(e,t,n){let r=``;return e.forEach((i,a)=>{i!=null&&(e[a-1]==null?r+=`M${t(a)} ${n(i)}`:e[a-1]!==i&&(r+=`V${n(i)}`),e[a+1]!==i&&(r+=`H${t(a+1)}`))}),r}function J(e,t,n,r){let i=e=>typeof t==`number`?t:t[e];return nl(e.length,t=>e[t]!=null&&i(t)!=null&&e[t]!==i(t)).map(([t,a])=>{let o=`M${n(t)} ${r(i(t)??0)}`;for(let i=t;i<a;i++)o+=`V${r(e[i]??0)}H${n(i+1)}`;for(let e=a-1;e>=t;e--)o+=`V${r(i(e)??0)}H${n(e)}`;return`${o}Z`}).join(``)}function il(e,t,n){return e.map((r,i)=>r==null?``:`${e[i-1]==null?`M`:`L`}${t(i)} ${n(r)}`).join(``)}var al=[1,4,5,3,9,6,8,53,52,10,7,23,30,25,42,27,14,28,36,22],ol=d`
  svg.chart {
    display: block;
    width: 100%;
    overflow: visible;
    direction: ltr;
    font-size: 12px;
    font-variant-numeric: tabular-nums;
  }
  .chart text {
    fill: var(--secondary-text-color);
  }
  .chart .day text {
    fill: var(--primary-text-color);
    font-weight: 500;
  }
  .chart .grid,
  .chart .now {
    fill: none;
    stroke: var(--divider-color);
    shape-rendering: crispEdges;
  }
  .chart .tick:not(.day) .grid {
    opacity: 0.5;
  }
  .chart .now {
    stroke: var(--primary-text-color);
  }
`,sl=44;function cl(e,[t,n],r){let i=(n-t)/F*sl/r,a=[1,2,3,4,6,12].find(e=>e>=i)??24,o=[];for(let r=Math.ceil(t/P)*P;r<=n;){let{minute:t}=z(e,r);if(t%(a*60)==0){let n=t===0,i=n?ea(e,r):R(e,r,!0);(i!==o[o.length-1]?.label||n)&&o.push({at:r,label:i,midnight:n})}r+=(60-t%60)*ri}return o}function ll(e,t,n,r,i=sl/3){let a=K(t,n),[o,s]=n,[c,l]=r;return cl(e,t,s-o).map(({at:e,label:t,midnight:n})=>{let r=a(e)>i&&a(e)<s-sl/3;return w`<g class=${n?`tick day`:`tick`}>
      <path class="grid" d="M${a(e)} ${c}V${l}"></path>
      <text x=${a(e)} y=${l+17} text-anchor="middle">${r?t:``}</text>
    </g>`})}var ul=class{constructor(e){this.host=e,this.value=0,this.observer=new ResizeObserver(([e])=>{let t=Math.floor(e?.contentRect.width??0);t&&t!==this.value&&(this.value=t,requestAnimationFrame(()=>{this.host.requestUpdate()}))}),e.addController(this)}hostConnected(){this.observer.observe(this.host)}hostDisconnected(){this.observer.disconnect()}},dl=({start:e,end:t})=>[Date.parse(e),Date.parse(t)],eu=({kind:e})=>e===`appliance`||e===`charger`,tu=e=>e.deadline&&eu(e)?Date.parse(e.deadline):void 0;function nu(e){let{offer:t,decisions:n}=e;if(!t||G(e))return;let r=Date.parse(t.earliest_start),i=Date.parse(t.latest_start),a=tu(e);if(i===r)return e.kind===`charger`&&a?[r,a]:void 0;let o=n.map(dl).reduce((e,[t,n])=>e+n-t,i);return[r,Math.min(o,Date.parse(e.deadline??``)||o)]}function ru(e,t){let n=eu(e),r=[...e.decisions.slice(0,n?void 0:1).map(e=>Date.parse(e.end)),nu(e)?.[1],tu(e)].filter(e=>e!==void 0),i=n&&r.length?6*F:ii;return Math.ceil(Math.max(i,...r.map(e=>e+F-t))/P)}function iu(e,t,n){let{temperature:r,charge:i}=t,a=(r??i)?.current??null,o=(r??i)?.predicted?.slice(0,n+1)??[];if(a===null&&!o.length)return;let s=r?.lowest.slice(0,n)??[],c=r?.highest.slice(0,n)??[],l=i?.target??null,[u,d]=q([a,...o,...s,...c]),f=Math.max((d-u)/10,.2);return{current:a,predicted:o,lowest:s,highest:c,goal:l,range:i?[0,100]:[u-f,d+f],labelled:(i?[l,100,0]:[s[0],c[0],u,d]).filter(e=>e!=null),unit:i?`%`:e.config.unit_system.temperature}}var au,ou=6,su=62,cu=44,lu=8,uu=13,du=6.6,ed=class extends A{constructor(...e){super(...e),this.slices=[],this.width=new ul(this),this.legend=new Map}get decisions(){return G(this.device)?[]:this.device.decisions}render(){let{hass:e,device:t}=this,n=Date.parse(this.slices[0]?.start??``),r=this.slices.slice(0,ru(t,n)),i=[n,n+r.length*P],a=iu(e,t,r.length),o=r.some(({price:e})=>e!==null),s=q([0,...r.map(({price:e})=>e)]),c=a?80:ou,l=c+(o?cu:0),u=l+4+lu,d=K(s,[l,c]),f=K(a?.range??[0,1],[su,ou]),p=new Map,m=(e,t)=>{[...p.keys()].every(t=>Math.abs(t-e)>=uu)&&p.set(e,t)};a?.labelled.forEach(t=>{m(f(t),I(e,t)+a.unit)});for(let t of o?s:[])m(d(t),li(e,t));let ee=[...p.values()].map(e=>e.length*du+6),h=Math.max(0,...ee),te=[h,Math.max(this.width.value,h+1)],ne=K([0,r.length],te);this.legend.clear();let re=this.renderTrack(i,K(i,te),u),ie=[ll(e,i,te,[ou,u]),[...p].map(([e,t])=>w`<text x=${h-6} y=${e+4} text-anchor="end">${t}</text>`),a?this.renderLevel(a,ne,f):E,this.renderPrices(r,ne,d),re];return C`<svg
        class="chart"
        height=${u+22}
        role="img"
        aria-label=${this.summary(i)}
      >
        ${this.width.value?ie:E}
      </svg>
      <div class="legend" aria-hidden="true">
        ${[...this.legend].map(([e,t])=>C`<span>${td(t)}${this.text(e)}</span>`)}
        ${o?E:C`<span>${this.text(`no_prices`)}</span>`}
        ${t.temperature?.predicted===null&&a?C`<span>${this.text(`no_forecast`)}</span>`:E}
      </div>`}renderLevel(e,t,n){let{current:r,predicted:i,lowest:a,highest:o,goal:s}=e,c=s===null?``:`M${t(0)} ${n(s)}H${this.width.value}`;return[this.path(`band`,J(o,a,t,n),`band`),this.path(`line goal`,c,this.device.kind===`battery`?`reserve`:`target`),this.path(`line level`,il(i,t,n)),r===null?E:w`<circle class="dot" cx=${t(0)+2} cy=${n(r)} r="3.5"></circle>`]}renderPrices(e,t,n){let r=Date.parse(e[0]?.start??``),i=t=>e.map((e,n)=>t(e,n)?e.price:null);return[this.path(`price`,J(i(()=>!0),0,t,n)),this.decisions.map(e=>{let[a=0,o=0]=dl(e).map(e=>(e-r)/P),s=i((e,t)=>t+1>a&&t<o);return this.path(`${e.action} tint`,J(s,0,e=>t(Math.min(Math.max(e,a),o)),n))}),this.path(`line`,rl(i(e=>!e.price_estimated),t,n),`price`),this.path(`line estimated`,rl(i(e=>e.price_estimated),t,n),`estimated`)]}renderTrack([e,t],n,r){let{device:i}=this,a=r-lu,o=(r,[i,o],s)=>{if(o<=e||i>=t)return E;s&&this.legend.set(s,r);let c=n(Math.max(i,e)),l=Math.max(n(Math.min(o,t))-c,3);return w`<rect class=${r} x=${c} y=${a} width=${l} height=${lu} rx="4"></rect>`},s=this.decisions.map(e=>o(e.action,dl(e),`legend_${us(i,e.action)}`)),c=nu(i),l=c?o(`may_move`,c,`may_move`):E,u=i.windows.map(dl),d=u.some(([n,r])=>n<e+9e5&&r>=t),f=tu(i)??e,p=e<f&&f<=t;return[u.map(e=>o(`window`,e,d?void 0:`window`)),l,s,this.path(`line deadline`,p?`M${n(f)} ${a-6}V${r+3}`:``,`deadline`)]}path(e,t,n){return t?(n&&this.legend.set(n,e),w`<path class=${e} d=${t}></path>`):E}summary([,e]){let t=this.decisions.filter(({start:t})=>Date.parse(t)<e).map(e=>this.text(`span`,{what:this.text(`legend_${us(this.device,e.action)}`),...ec(this.hass,e.start,e.end)}));return[this.text(`timeline`),...t].join(` `)}text(e,t){return n(this.hass,`device.${e}`,t)}};au=ed,au.styles=[ol,ns],V([j({attribute:!1})],ed.prototype,`hass`,void 0),V([j({attribute:!1})],ed.prototype,`device`,void 0),V([j({attribute:!1})],ed.prototype,`slices`,void 0);function td(e){let t=e.endsWith(`deadline`)?`M6 0V10`:`M0 5H12`;return C`<svg><path class=${e} d=${e.startsWith(`line`)?t:`M0 0H12V10H0Z`}></path></svg>`}r(`loadflex-timeline`,ed);var nd,rd=[`waiting`,`scheduled`,`interrupted`],id=class extends H{constructor(...e){super(...e),this.unfolded=!1}static getStubConfig(e){return{device_id:Object.values(e.entities).find(e=>e.platform===`loadflex`&&e.translation_key===`run_now`)?.device_id??``}}static getConfigForm(){return{schema:[{name:`device_id`,required:!0,selector:{device:{filter:{integration:`loadflex`},entity:{integration:`loadflex`,domain:`button`}}}},{name:`hide_limits`,selector:{boolean:{}}}],computeLabel:({name:e})=>n(void 0,`device.option_${e}`)}}setConfig(e){let t=(t,n)=>{if(e[t]!=null&&typeof e[t]!==n)throw Error(this.text(`device.bad_${t}`))};t(`device_id`,`string`),t(`hide_limits`,`boolean`),this.press=this.modeFirst=void 0,super.setConfig(e)}getCardSize(){return this.config?.hide_limits?5:8}getGridOptions(){return{columns:12,rows:`auto`,min_columns:9}}renderHome(e,t,{devices:n,slices:r}){let i=n.find(e=>e.device_id===t.device_id);if(!i)return t.device_id?this.notice(`device.not_found`):this.notice(n.length?`device.choose`:`device.no_devices`);let{what:a,why:o,warning:s}=ds(e,i);return C`<header>
        <button
          class="device"
          aria-haspopup="dialog"
          @click=${()=>{this.showDetails(i)}}
        >
          <span class="icon" style="--tone: ${oo(i)}">
            <ha-icon .icon=${ao(i)}></ha-icon>
          </span>
          <span>
            <span class="name">${i.name}</span>
            <small>${this.facts(e,i).join(` · `)}</small>
          </span>
        </button>
        ${this.renderRunNow(e,i)}
      </header>
      <div role="status">
        <p class="what">${a}</p>
        <p class="why">${o}</p>
        ${s?C`<p class="note warning">${s}</p>`:E}
        ${this.renderPress(i)}
      </div>
      ${r.length?C`<loadflex-timeline
              .hass=${e}
              .device=${i}
              .slices=${r}
            ></loadflex-timeline>`:E}
      ${t.hide_limits?E:this.renderLimits(e,i)}`}facts(e,t){let{entities:n,temperature:r,charge:i,available:a,status:o}=t,s=e.states[n.status??``],c=Number(e.states[n.runtime_today??``]?.state),l=[];return s&&l.push(e.formatEntityState(s,a?o:`unavailable`)),r?.current!=null&&l.push(di(e,r.current)),i?.current!=null&&l.push(I(e,i.current/100,{style:`percent`})),c>=1&&l.push(this.text(`device.ran_today`,{time:no(e,c)})),l}showDetails({entities:e}){let t={entityId:e.status};this.dispatchEvent(new CustomEvent(`hass-more-info`,{detail:t,bubbles:!0,composed:!0}))}renderRunNow(e,t){let{entities:n,controllable:r,kind:i,status:a}=t,o=n.run_now;if(!o||!r.includes(`run_now`))return E;let s=!ad(t),c=i===`battery`||i===`charger`;return C`<button
      class=${rd.includes(a)&&i!==`battery`?`run held`:`run`}
      aria-disabled=${s}
      @click=${async()=>{if(s)return;let t=await ca(e,o,`press`);this.press={at:Date.now(),status:a,refusal:t}}}
    >
      ${this.text(c?`device.charge_now`:`device.run_now`)}
    </button>`}renderPress({kind:e,status:t}){let{press:n}=this;return n?.status!==t||Date.now()-n.at>9e5?E:n.refusal?C`<p class="note" role="alert">${n.refusal}</p>`:e===`appliance`&&t===`idle`?C`<p class="note">${this.text(`device.let_through`)}</p>`:E}renderLimits(e,t){this.modeFirst??=t.mode===`observe`;let{first:n,rest:r}=es(e,t,this.modeFirst);if(!n.length&&!r.length)return E;let i=n=>n.map(n=>ni(t.entities[n],C`<loadflex-limit-row
            .hass=${e}
            .device=${t}
            key=${n}
          ></loadflex-limit-row>`));return C`<div class="limits">
      ${i(n)}
      <button
        class="more"
        aria-expanded=${this.unfolded}
        @click=${()=>this.unfolded=!this.unfolded}
      >
        ${this.text(`device.more`)}<ha-icon icon="mdi:chevron-down"></ha-icon>
      </button>
      ${this.unfolded?i(r):E}
    </div>`}};nd=id,nd.styles=[H.styles,ts],V([M()],id.prototype,`unfolded`,void 0),V([M()],id.prototype,`press`,void 0);function ad(e){let{kind:t,status:n,reason:r}=e;return G(e)?!1:rd.includes(n)?!0:t===`appliance`?n===`idle`||n===`needs_start`:r!==`run_now`}i(`device`,id);var od=d`
  header {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    justify-content: space-between;
    gap: 4px 12px;
    margin-bottom: 12px;
  }
  h2 {
    min-width: 0;
    margin: 0;
    color: var(--ha-card-header-color, var(--primary-text-color));
    font-family: var(--ha-card-header-font-family, inherit);
    font-size: var(--ha-card-header-font-size, 24px);
    font-weight: 400;
    letter-spacing: -0.012em;
    line-height: 32px;
    overflow-wrap: anywhere;
  }
  .choice {
    display: flex;
    border: 1px solid var(--divider-color);
    border-radius: 16px;
  }
  .choice button {
    height: 30px;
    padding: 0 12px;
    border: 0;
    border-radius: 15px;
    background: none;
    color: var(--secondary-text-color);
    font: inherit;
    font-size: 12px;
    font-weight: 500;
    white-space: nowrap;
    cursor: pointer;
  }
  .choice [aria-pressed="true"] {
    background: rgba(var(--rgb-primary-color), 0.15);
    color: var(--primary-text-color);
  }
`,sd=6;function cd({title:e,hours:t}){if(typeof(e??``)!=`string`)throw Error(n(void 0,`plan.bad_title`));let r=t??24;if(typeof r!=`number`||!(r>=sd&&r<=48))throw Error(n(void 0,`plan.bad_hours`,{least:sd,most:48}))}var ld=()=>({schema:[{name:`title`,selector:{text:{}}},{name:`hours`,default:24,selector:{number:{min:sd,max:48,unit_of_measurement:`h`}}}],computeLabel:({name:e})=>n(void 0,`plan.option_${e}`)}),ud=.005,dd=1.6,ef=e=>Math.abs(e??0)>=ud,tf=({kw:e})=>e.reduce((e,t)=>e+Math.abs(t??0),0);function nf({slices:e,devices:t},n,r,i){let a=e.findIndex(({start:e})=>Date.parse(e)+P>n);if(a<0)return;let o=e.slice(a,a+Math.round(r*F/P)),s=Date.parse(o[0]?.start??``),c=(e,t,n)=>({id:e,name:i(`plan.${e}`),color:`var(--${n}-color)`,shape:t,kw:o.map(t=>t[`${e}_kw`])}),l=t.map(e=>({id:e.device_id,name:e.name,color:function(e,t){let n=al[e.findIndex(e=>e.device_id===t)%al.length]??1;return`var(--graph-color-${n}, var(--color-${n}, var(--primary-color)))`}(t,e.device_id),shape:`area`,kw:o.map((t,n)=>e.power_kw[a+n]??0),device:e})),u=o.map(({power_kw:e},n)=>{let r=l.reduce((e,{kw:t})=>e-(t[n]??0),e);return Math.abs(r)>.001*t.length?r:0}),d=({kw:e})=>Math.max(...q(e).map(Math.abs)),f=[c(`base_load`,`area`,`grey`),...l.sort((e,t)=>d(e)-d(t)),{...c(`base_load`,`area`,`secondary-text`),id:`unlisted`,name:i(`plan.other_devices`),kw:u},c(`solar`,`line`,`energy-solar`)].filter(({kw:e})=>e.some(ef)),p=c(`limit`,`dashed`,`error`);if(f.length&&p.kw.some(e=>e!=null)){let{tops:e}=rf(f);o.some((t,n)=>(e[n]??0)>Math.max(t.limit_kw??1/0,t.grid_kw)+.05)&&f.push(c(`grid`,`line`,`primary-text`)),f.push(p)}return{period:[s,s+o.length*P],slices:o,series:f}}function rf(e){let t=[],n=[];return{layers:e.filter(({shape:e})=>e===`area`).map(e=>{let r=(t,n)=>e.kw.map((e,r)=>(t[r]??0)+(ef(e)?n(e??0,0):0)),i=t=>e.kw.map((e,n)=>t[n]??0),[a,o]=[i(t),i(n)];return t=r(a,Math.max),n=r(o,Math.min),{series:e,above:a,tops:t,below:o,bottoms:n}}),tops:t,bottoms:n}}function af([e,t],n){let r=[e*1.08,t*1.08||(e?0:.1)];return{range:r,ticks:tl(r,n).filter(e=>e>=r[0]&&e<=r[1])}}var of,sf=class extends H{constructor(...e){super(...e),this.hours=24,this.hiddenSeries=[]}static getStubConfig(){return{}}getCardSize(){return 9}getGridOptions(){return{columns:`full`,min_columns:9}}setConfig(e){cd(e),super.setConfig(e),this.hours=e.hours??24}toggle({detail:e}){let t=this.hiddenSeries.filter(t=>t!==e);this.hiddenSeries=this.hiddenSeries.includes(e)?t:[...t,e]}emphasize({detail:e}){this.emphasis=e??void 0}renderHome(e,t,n){let r=nf(n,Date.now(),this.hours,e=>this.text(e)),i=r?.slices.some(({price:e})=>e!=null),a=r&&(i||r.series.length>0),o=cf(n,r,i);return C`<header>
        <h2>${t.title??this.text(`plan.title`)}</h2>
        ${a?this.renderSpans(t):E}
      </header>
      ${o?this.notice(o):E}
      ${a?this.renderPlan(e,r):E}`}renderSpans({hours:e}){let t=e&&e<48?e:24;return C`<div
      class="choice"
      role="group"
      aria-label=${this.text(`plan.option_hours`)}
    >
      ${[t,48].map(e=>C`<button
            aria-pressed=${e===this.hours}
            @click=${()=>this.hours=e}
          >
            ${this.text(`plan.hours`,{hours:e})}
          </button>`)}
    </div>`}renderPlan(e,t){let n=t.series.filter(({id:e})=>!this.hiddenSeries.includes(e));return C`<loadflex-plan-chart
        .hass=${e}
        .plan=${t}
        .shown=${n}
        .emphasis=${n.find(({id:e})=>e===this.emphasis)?.id}
      ></loadflex-plan-chart>
      <loadflex-plan-legend
        .hass=${e}
        .series=${t.series}
        .shown=${n}
        @toggle=${this.toggle}
        @emphasize=${this.emphasize}
      ></loadflex-plan-legend>`}};of=sf,of.getConfigForm=ld,of.styles=[H.styles,od,d`
      .notice:not(:last-child) {
        margin-bottom: 12px;
      }
    `],V([M()],sf.prototype,`hours`,void 0),V([M()],sf.prototype,`hiddenSeries`,void 0),V([M()],sf.prototype,`emphasis`,void 0);function cf(e,t,n){if(!e.slices.length)return`plan.not_allowed`;if(!t)return`common.loading`;if(!e.home.enabled)return`plan.disabled`;if(!n)return`plan.no_prices`;if(!t.series.some(({device:e,id:t})=>e??t===`unlisted`))return e.devices.length?`plan.nothing_planned`:`plan.no_devices`}var lf=5,uf=3;function df(e,t,r){let i=t.period[0]+r*P,a=`${ea(e,i)} ${R(e,i)} – ${R(e,i+P)}`,o=t.slices[r];if(!o)return{heading:a,groups:[]};let s=t=>n(e,`plan.${t}`),c=e=>e.kw[r]??0,l=(t,n,r)=>({name:t,value:L(e,n),series:r}),u=(t,n)=>n==null?[]:[{name:s(t),value:ui(e,n)}],d=t.series.filter(e=>ef(c(e))),f=d.filter(({device:e,id:t})=>e??t===`unlisted`).sort((e,t)=>Math.abs(c(t))-Math.abs(c(e))),p=f.length>lf?f.splice(4):[],m=f.map((t,n)=>{let{device:r}=t,a=r&&n<uf&&function(e,t,n){let r=e.states[t.entities.status??``],i=t.decisions.find(({start:e,end:t})=>Date.parse(e)<n+9e5&&n<Date.parse(t));if(r&&i)return e.formatEntityAttributeValue(r,`reason`,i.reason)}(e,r,i),o=c(t),u=[o<0&&s(`supplies`),a].filter(Boolean).join(` · `);return{...l(t.name,o,t),note:u}});if(p.length){let t=n(e,`plan.more_devices`,{count:p.length}),r=p.reduce((e,t)=>e+c(t),0);m.push(l(t,r))}for(let e of d)(e.id===`base_load`||e.id===`solar`)&&m.push(l(e.name,c(e),e));let ee=o.grid_kw<0&&ef(o.grid_kw),h=[l(s(ee?`to_grid`:`grid`),Math.abs(o.grid_kw))];return o.limit_kw!=null&&h.push(l(s(`limit`),o.limit_kw)),{heading:a,groups:[[...u(o.price_estimated?`price_estimated`:`price`,o.price),...u(`export_price`,ee?o.export_price:null)],m,t.series.length?h:[]].filter(e=>e.length)}}var ep=({heading:e,groups:t})=>[e,...t.flat().map(({name:e,value:t,note:n})=>`${e}: ${t}${n?`, ${n}`:``}`)].join(`. `),tp=26,np=12,rp=6.6;function ip(e,t,r,i){let a=-12,o=(t,{range:r,ticks:i},o,s)=>{let c=a+np+tp;return a=c+o,{title:n(e,t),down:[c,a],y:K(r,[a,c]),highest:r[1],ticks:i.map(e=>({value:e,label:s(e)}))}},s=i>600,c=t.slices.some(e=>e.price!=null)?o(`plan.price_axis`,function(e){return af(q([0,...e.map(({price:e})=>e)]),4)}(t.slices),s?88:72,t=>li(e,t,3)):void 0,l=t.series.length?o(`plan.power_axis`,function(e){let{tops:t,bottoms:n}=rf(e),r=t=>e.filter(e=>e.shape===t).flatMap(({kw:e})=>e),[i,a]=q([0,.1,...t,...n,...r(`line`)]);return af([i,q([a,...r(`dashed`).filter(e=>(e??0)<=a*dd)])[1]],5)}(r),s?220:170,t=>I(e,t,{maximumFractionDigits:2})):void 0,u=[c,l].flatMap(e=>e?.ticks??[]),d=Math.max(2,...u.map(({label:e})=>e.length)),f=[Math.round(d*rp)+8,i];return{across:f,down:[tp,a],height:a+22,x:K([0,t.slices.length],f),price:c,power:l}}function ap(e,t,r,i,a){let{across:o,price:s,power:c,x:l}=i,[u,d]=o,f=Math.max(u,K(t.period,o)(Date.now())),p=c??s,m=n=>n&&w`<text class="title" y=${n.down[0]-14}>${n.title}</text>
      <g class=${n===p?``:`unlabelled`}>
        ${ll(e,t.period,o,n.down,f+40)}
      </g>
      ${n.ticks.map(({value:e,label:t})=>w`
          <path class=${e?`grid`:`grid zero`} d="M${u} ${n.y(e)}H${d}"></path>
          <text x=${u-8} y=${n.y(e)+4} text-anchor="end">${t}</text>`)}`;return w`${m(s)}${m(c)}
    ${s&&op(e,t,l,s)}
    ${c&&sp(r,l,c,a)}
    ${[s,c].map(e=>e&&w`<path class="now" d="M${f} ${e.down[0]}V${e.down[1]+(e===p?5:0)}"></path>`)}
    <g class="day">
      <text x=${f} y=${i.down[1]+17} text-anchor="middle">${n(e,`plan.now`)}</text>
    </g>`}function op(e,{slices:t},r,{y:i,down:a}){let o=e=>{let n=t.map(t=>t.price_estimated===e?t.price:null);return w`<g class=${e?`price estimated`:`price`}>
      <path class="wash" d=${J(n,0,r,i)}></path>
      <path class="line" d=${rl(n,r,i)}></path>
    </g>`};return w`${o(!1)}${o(!0)}
    ${t.some(e=>e.price_estimated)?w`<g class="price estimated" transform="translate(${r(t.length)} ${a[0]-18})">
            <path class="line" d="M-18 0H0"></path>
            <text x="-24" y="4" text-anchor="end">${n(e,`plan.estimated`)}</text>
          </g>`:E}`}function sp(e,t,n,r){let{y:i,highest:a}=n,o=(e,t,n)=>w`<path
      class="${t} ${r&&r!==e.id?`faint`:``}"
      data-series=${e.id}
      style="color:${e.color}"
      d=${n}
    ></path>`,s=e.find(({id:e})=>e===`solar`),c=e=>t(e+.5),l=e=>{let{kw:n}=e;return e===s?il(n.map((e,t)=>[n[t-1],e,n[t+1]].some(ef)?e:null),c,i):rl(n.map(e=>e!=null&&e<=a?e:null),t,i)};return[s&&o(s,`wash`,`${il(s.kw,c,i)}V${i(0)}H${c(0)}Z`),rf(e).layers.map(({series:e,above:n,tops:r,below:a,bottoms:s})=>o(e,`area`,J(r,n,t,i)+J(s,a,t,i))),e.filter(({shape:e})=>e!==`area`).map(e=>{let t=l(e);return[o(e,`halo`,t),o(e,`line`,t)]})]}var cp=d`
  .chart .title {
    font-weight: 500;
  }
  .unlabelled text {
    display: none;
  }
  .chart .zero {
    stroke: var(--secondary-text-color);
    opacity: 0.5;
  }
  .price {
    color: var(--energy-grid-consumption-color);
  }
  .area,
  .wash {
    fill: currentColor;
    fill-opacity: 0.15;
  }
  .area {
    fill-opacity: 0.85;
  }
  [data-series="base_load"] {
    fill-opacity: 0.5;
  }
  .line {
    fill: none;
    stroke: currentColor;
    stroke-linejoin: round;
    stroke-width: 1.5;
  }
  [data-series="solar"] {
    stroke-width: 2;
  }
  [data-series="grid"] {
    stroke-width: 1;
  }
  [data-series="limit"] {
    stroke-dasharray: 6 4;
  }
  /* Sets a line off from the areas that it crosses. */
  .halo {
    fill: none;
    stroke: var(--card-background-color);
    stroke-width: 4;
    stroke-opacity: 0.6;
    stroke-linejoin: round;
  }
  .estimated .line {
    stroke-dasharray: 2 2.5;
  }
  .estimated .wash {
    fill-opacity: 0.06;
  }
  [data-series] {
    transition: opacity 0.15s;
  }
  .faint {
    opacity: 0.15;
  }
`,lp=e=>C`<i
    class=${e?.shape??``}
    style="color:${e?.color??`inherit`}"
  ></i>`,up=d`
  i {
    flex: none;
    box-sizing: border-box;
    width: 12px;
  }
  i.area {
    height: 12px;
    border-radius: 50%;
    background: currentColor;
  }
  i.line {
    border-top: 2px solid;
  }
  i.dashed {
    height: 2px;
    border-inline: 4px solid;
  }
  .name {
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: nowrap;
  }
`,dp,em=260,tm=10,nm={ArrowLeft:-1,ArrowDown:-1,ArrowRight:1,ArrowUp:1,PageDown:-4,PageUp:4,Home:-1/0,End:1/0},Y=class extends A{constructor(...e){super(...e),this.shown=[],this.width=new ul(this),this.pressAnywhere=e=>{e.composedPath().includes(this)||this.close()}}connectedCallback(){super.connectedCallback(),window.addEventListener(`pointerdown`,this.pressAnywhere)}disconnectedCallback(){super.disconnectedCallback(),window.removeEventListener(`pointerdown`,this.pressAnywhere)}willUpdate(e){let{hass:t,plan:n,shown:r,width:i}=this;e.size===1&&e.has(`cursor`)||!i.value||(this.layout=ip(t,n,r,i.value),this.drawing=ap(t,n,r,this.layout,this.emphasis))}get index(){if(this.cursor!==void 0)return this.within((this.cursor-this.plan.period[0])/P)}within(e){return Math.max(0,Math.min(Math.floor(e),this.plan.slices.length-1))}moveTo(e){this.cursor=this.plan.period[0]+this.within(e)*P}point(e){if(!this.layout)return;let[t,n]=this.layout.across,r=this.getBoundingClientRect(),i=(e.clientX-r.left)/r.width*this.width.value;this.moveTo((i-t)/(n-t)*this.plan.slices.length)}leave(e){e.pointerType===`mouse`&&this.close()}enter(e){e.target.matches(`:focus-visible`)&&this.moveTo(this.index??0)}press(e){let t=nm[e.key];if(!(e.altKey||e.ctrlKey||e.metaKey)){if(t)this.moveTo((this.index??0)+t);else if(e.key===`Escape`&&this.cursor!==void 0)this.close();else return;e.preventDefault(),e.stopPropagation()}}close(){this.cursor=void 0}render(){let{hass:e,plan:t,layout:r,index:i}=this;if(!r)return E;let a=df(e,t,i??0),{x:o,down:s}=r;return C`<div
        class="plot"
        role="slider"
        tabindex="0"
        aria-label=${n(e,`plan.chart_label`)}
        aria-valuemin="0"
        aria-valuemax=${t.slices.length-1}
        aria-valuenow=${i??0}
        aria-valuetext=${ep(a)}
        @pointerdown=${this.point}
        @pointermove=${this.point}
        @pointerleave=${this.leave}
        @pointercancel=${this.close}
        @focus=${this.enter}
        @blur=${this.close}
        @keydown=${this.press}
      >
        <svg class="chart" height=${r.height} aria-hidden="true">
          ${this.drawing}
          ${i===void 0?E:w`<path class="cursor" d="M${o(i)} ${s[0]}H${o(i+1)}V${s[1]}H${o(i)}Z"></path>`}
        </svg>
      </div>
      ${i===void 0?E:this.renderDetails(a,o(i+.5))}`}renderDetails({heading:e,groups:t},n){let r=this.width.value,[i,a]=n>r/2?[`right`,r-n]:[`left`,n],o=Math.min(r-a,em);return C`<div class="details" aria-hidden="true" style=${`${i}:${a+tm}px;max-width:${o}px`}>
      <b>${e}</b>
      ${t.map(e=>C`<section>
            ${e.map(({name:t,value:n,note:r,series:i})=>C`<p>
                    ${e.some(e=>e.series)?lp(i):E}
                    <span class="name">${t}</span>
                    <span class="value">${n}</span>
                  </p>
                  ${r?C`<small>${r}</small>`:E}`)}
          </section>`)}
    </div>`}};dp=Y,dp.styles=[ol,cp,up,d`
      :host {
        display: block;
        position: relative;
      }
      .plot {
        border-radius: 4px;
        outline: none;
        touch-action: pan-y pinch-zoom;
        user-select: none;
        -webkit-user-select: none;
        -webkit-tap-highlight-color: transparent;
      }
      .plot:focus-visible {
        outline: 2px solid var(--primary-color);
        outline-offset: 4px;
      }
      .cursor {
        fill: var(--primary-text-color);
        opacity: 0.2;
      }
      .details {
        position: absolute;
        top: 0;
        z-index: 1;
        box-sizing: border-box;
        width: max-content;
        padding: 6px 8px;
        border: 1px solid var(--divider-color);
        border-radius: 8px;
        background: var(--card-background-color);
        box-shadow: 0 2px 8px #0003;
        font-size: 12px;
        line-height: 20px;
        pointer-events: none;
      }
      b {
        font-weight: 500;
      }
      section + section {
        margin-top: 4px;
        padding-top: 4px;
        border-top: 1px solid var(--divider-color);
      }
      p {
        display: flex;
        align-items: center;
        gap: 6px;
        margin: 0;
      }
      .value {
        margin-inline-start: auto;
        font-variant-numeric: tabular-nums;
        white-space: nowrap;
      }
      small {
        display: block;
        margin: -2px 0 2px;
        padding-inline-start: 18px;
        color: var(--secondary-text-color);
        font-size: 11px;
        line-height: 14px;
      }
    `],V([j({attribute:!1})],Y.prototype,`hass`,void 0),V([j({attribute:!1})],Y.prototype,`plan`,void 0),V([j({attribute:!1})],Y.prototype,`shown`,void 0),V([j({attribute:!1})],Y.prototype,`emphasis`,void 0),V([M()],Y.prototype,`cursor`,void 0);var rm,im=8,X=class extends A{constructor(...e){super(...e),this.series=[],this.shown=[],this.expanded=!1,this.width=new ul(this)}tell(e,t){this.dispatchEvent(new CustomEvent(e,{detail:t}))}expand(){this.expanded=!this.expanded}render(){let{hass:e,expanded:t}=this,r=this.series.filter(({device:e})=>e).sort((e,t)=>tf(t)-tf(e)),i=[...this.series.filter(({device:e})=>!e),...r],a=Math.floor((this.width.value+im)/144),o=Math.max(10,a*3),s=i.length>o,c=s&&!t?i.slice(0,o-1):i,l=i.length-c.length;return C`<div role="group" aria-label=${n(e,`plan.legend_label`)}>
      ${c.map(e=>this.renderEntry(e))}
      ${s?C`<button class="more" aria-expanded=${t} @click=${this.expand}>
              ${lp()}
              ${n(e,t?`plan.fewer`:`plan.more_devices`,{count:l})}
            </button>`:E}
    </div>`}renderEntry(e){let{id:t,name:n,kw:r}=e,[i,a]=q(r),o=t===`limit`&&i===a?L(this.hass,a):``;return C`<button
      title=${n}
      aria-pressed=${this.shown.includes(e)}
      @click=${()=>{this.tell(`toggle`,t)}}
      @pointerenter=${({pointerType:e})=>{e===`mouse`&&this.tell(`emphasize`,t)}}
      @pointerleave=${()=>{this.tell(`emphasize`)}}
    >
      ${lp(e)}<span class="name">${n} ${o}</span>
    </button>`}};rm=X,rm.styles=[up,d`
      :host {
        display: block;
      }
      div {
        display: grid;
        grid-template-columns: repeat(auto-fill, minmax(${136}px, 1fr));
        column-gap: ${im}px;
        margin-top: 8px;
      }
      button {
        display: flex;
        align-items: center;
        gap: 6px;
        height: 28px;
        padding: 0;
        border: 0;
        border-radius: 4px;
        background: none;
        color: var(--primary-text-color);
        font: inherit;
        font-size: 12px;
        cursor: pointer;
      }
      button:focus-visible {
        outline: 2px solid var(--primary-color);
      }
      [aria-pressed="false"] {
        color: var(--secondary-text-color);
        text-decoration: line-through;
      }
      [aria-pressed="false"] i {
        opacity: 0.25;
      }
      .more {
        color: var(--primary-color);
        font-weight: 500;
      }
    `],V([j({attribute:!1})],X.prototype,`hass`,void 0),V([j({attribute:!1})],X.prototype,`series`,void 0),V([j({attribute:!1})],X.prototype,`shown`,void 0),V([M()],X.prototype,`expanded`,void 0),r(`loadflex-plan-chart`,Y),r(`loadflex-plan-legend`,X),i(`plan`,sf);var Z=(e,t,r)=>n(e,`flexibility.${t}`,r);function am(e,t){return t.flatMap(({name:t,mode:n,offer:r})=>{if(!r)return[];let i=r.state===`offered`&&n===`external`,a=B(e,r.respond_by),o=r.state===`assigned`?Z(e,`assigned`):``,s=i?Z(e,`answer_by`,{time:a}):o;return{title:t,detail:om(e,r),note:s,live:i}}).sort((e,t)=>Number(t.live)-Number(e.live))}function om(e,t){let{min_total_kwh:n,max_total_kwh:r}=t,[i,a]=[n,r].map(t=>I(e,Math.abs(t),{maximumFractionDigits:Math.abs(t)<1?2:1})),o={least:i,most:a,time:B(e,t.latest_start)};return n<0?Z(e,r>0?`gives_or_takes`:`gives`,o):t.latest_start===t.earliest_start?Z(e,i===a?`needs`:`takes`,o):Z(e,`can_wait`,o)}function sm(e,t){let n=({state:e})=>e===`scheduled`||e===`running`,r=[...t].sort((e,t)=>Date.parse(e.start)-Date.parse(t.start)),i=r.filter(e=>!n(e)).reverse();return[...r.filter(n),...i].map(t=>{let{direction:n,state:r,start:i,end:a,measured_kw:o}=t,s=(t,n)=>Z(e,`${n}_by`,{power:L(e,Math.abs(t))}),c=o===null?`period`:`period_measured`,l=n===`up`?`down`:`up`,u={start:B(e,i),end:R(e,a),change:s(o??0,(o??0)<0?l:n)};return{title:s(t.power_kw,n),detail:Z(e,i===a?`never_began`:c,u),note:Z(e,r),live:r===`running`}})}var cm=d`
  .columns {
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(clamp(40%, 340px, 100%), 1fr));
    column-gap: 32px;
  }
  loadflex-heat-map,
  section {
    margin-top: 16px;
  }
  h3 {
    margin: 0;
    font-size: 16px;
    font-weight: 500;
  }
  ul {
    margin: 0;
    padding: 0;
    list-style: none;
  }
  li {
    display: flex;
    flex-wrap: wrap;
    align-content: start;
    align-items: baseline;
    min-width: 0;
    column-gap: 8px;
    margin-top: 8px;
    line-height: 20px;
  }
  .name {
    max-width: 100%;
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: nowrap;
  }
  .note,
  .detail,
  footer button {
    color: var(--secondary-text-color);
    font-size: 12px;
  }
  .detail {
    width: 100%;
  }
  .note {
    padding: 0 8px;
    border-radius: 10px;
    background: rgba(var(--rgb-primary-text-color), 0.06);
  }
  .live {
    background: rgba(var(--rgb-primary-color), 0.15);
    color: var(--primary-text-color);
  }
  button {
    padding: 0;
    border: 0;
    border-radius: 4px;
    background: none;
    font-family: inherit;
    text-align: start;
    cursor: pointer;
  }
  .fold {
    height: 36px;
    margin-bottom: -8px;
    color: var(--primary-color);
    font-size: 14px;
    font-weight: 500;
  }
  /* Four abreast from 600 px, and else two: never three and one. */
  footer {
    display: grid;
    grid-template-columns: repeat(
      auto-fit,
      minmax(clamp(110px, (600px - 100%) * 999, 40%), 1fr)
    );
    gap: 12px 32px;
    margin-top: 16px;
    padding-top: 16px;
    border-top: 1px solid var(--divider-color);
  }
  b {
    display: block;
    color: var(--primary-text-color);
    font-size: 20px;
    font-weight: 400;
    line-height: 28px;
  }
`,lm,um=[`savings`,`reward`,`offered_flexibility`,`activated_flexibility`],dm=4,eh=class extends H{constructor(...e){super(...e),this.firm=!1,this.unfolded={},this.event=new ia(this,`loadflex/subscribe_flexibility`)}static getConfigForm(){return{schema:[{name:`title`,selector:{text:{}}}],computeLabel:()=>n(void 0,`flexibility.option_title`)}}static getStubConfig(){return{}}getCardSize(){return 14}getGridOptions(){return{columns:`full`,min_columns:12}}setConfig(e){if(typeof(e.title??``)!=`string`)throw Error(n(void 0,`flexibility.bad_title`));super.setConfig(e)}renderHome(e,t,{home:n,devices:r}){let i=this.event.value?.flexibility,a=sm(e,i?.activations??[]),o=this.noticeOf(n,r.length),s=o?void 0:i;return C`<header>
        <h2>${t.title??this.text(`flexibility.title`)}</h2>
        ${s?this.renderChoice():E}
      </header>
      ${s?this.renderMaps(e,s):this.notice(o??`common.loading`)}
      ${this.renderList(`activations`,a)}
      ${this.renderList(`offers`,am(e,r))}
      ${this.renderTotals(e,n)}`}noticeOf({enabled:e,entities:t},n){let r=`flexibility_up`in t&&`flexibility_down`in t;if(this.event.value?.flexibility===null&&!r)return`flexibility.not_allowed`;if(!e)return`flexibility.disabled`;if(!n&&this.hass?.user?.is_admin)return`flexibility.no_devices`}renderChoice(){return C`<div class="choice" role="group" aria-label=${this.text(`flexibility.show`)}>
      ${[!1,!0].map(e=>C`<button
            aria-pressed=${e===this.firm}
            @click=${()=>this.firm=e}
          >
            ${this.text(e?`flexibility.firm`:`flexibility.possible`)}
          </button>`)}
    </div>`}renderMaps(e,t){return C`<p class="notice">${this.text(`flexibility.introduction`)}</p>
      <div class="columns">
        ${[`up`,`down`].map(n=>C`<loadflex-heat-map
              direction=${n}
              .hass=${e}
              .matrix=${t}
              .firm=${this.firm}
            ></loadflex-heat-map>`)}
      </div>`}renderList(e,t){if(!t.length)return E;let n=this.unfolded[e]??!1,r=()=>this.unfolded={...this.unfolded,[e]:!n},i=n?`flexibility.show_fewer`:`flexibility.show_all`;return C`<section aria-labelledby=${e}>
      <h3 id=${e}>${this.text(`flexibility.${e}`)}</h3>
      <ul class="columns">
        ${(n?t:t.slice(0,dm)).map(({title:e,detail:t,note:n,live:r})=>C`<li>
              <span class="name">${e}</span>
              ${n&&C`<span class=${r?`note live`:`note`}>${n}</span>`}
              <span class="detail">${t}</span>
            </li>`)}
      </ul>
      ${t.length>dm?C`<button class="fold" aria-expanded=${n} @click=${r}>
              ${this.text(i,{count:t.length})}
            </button>`:E}
    </section>`}renderTotals(e,t){let n=um.flatMap(n=>{let r=e.states[t.entities[n]??``];return r?C`<button @click=${()=>{let e={entityId:r.entity_id};this.dispatchEvent(new CustomEvent(`hass-more-info`,{detail:e,bubbles:!0,composed:!0}))}}>
        <b>${e.formatEntityState(r)}</b>
        ${this.text(`flexibility.${n}`)}
      </button>`:[]});return n.length?C`<footer>${n}</footer>`:E}};lm=eh,lm.styles=[H.styles,od,cm],V([M()],eh.prototype,`firm`,void 0),V([M()],eh.prototype,`unfolded`,void 0);var th,nh=48,rh=14,ih=.2,ah={ArrowLeft:[-1,0],ArrowRight:[1,0],ArrowUp:[0,1],ArrowDown:[0,-1],PageUp:[-4,0],PageDown:[4,0],Home:[-1/0,0],End:[1/0,0]},oh=(e,{length:t})=>Math.max(0,Math.min(t-1,Math.floor(e))),sh=(e,t)=>I(e,t%60?t:t/60,{style:`unit`,unit:t%60?`minute`:`hour`}),Q=class extends A{constructor(...e){super(...e),this.direction=`up`,this.firm=!1,this.row=0,this.width=new ul(this),this.point=e=>{let{starts:t,durations:n}=this.matrix,r=e.currentTarget.getBoundingClientRect();this.choose((e.clientX-r.left-nh)/(r.width-nh)*t.length,n.length-(e.clientY-r.top)/rh)},this.leave=e=>{e.pointerType===`mouse`&&this.choose(0,0)},this.press=e=>{let t=ah[e.key];!t||e.altKey||e.ctrlKey||e.metaKey||(e.preventDefault(),this.choose(this.column+t[0],this.row+t[1]))}}get column(){return Math.max(0,this.matrix.starts.indexOf(this.start??``))}text(e,t){return n(this.hass,`flexibility.${e}`,t)}choose(e,t){let{starts:n,durations:r}=this.matrix;this.start=n[oh(e,n)],this.row=oh(t,r)}render(){let{hass:e,matrix:t,direction:n}=this,r=Math.max(...t[n].flat(),...this.firmPowers.flat()),i=C`<h3>${this.text(n)}</h3>`;if(r<=0)return C`${i}
        <p>${this.text(`no_${n}`)}</p>`;let a=this.reading();return C`<div class="top">
        ${i}
        <span class="key" aria-hidden="true">0<i></i>${L(e,r)}</span>
      </div>
      <p class="reading" aria-hidden="true">${a}</p>
      <div
        class="plot"
        style="height:${t.durations.length*rh+22}px"
        tabindex="0"
        role="slider"
        aria-label=${this.text(`map_label`,{title:this.text(n)})}
        aria-valuemin="0"
        aria-valuemax=${t.starts.length-1}
        aria-valuenow=${this.column}
        aria-valuetext=${a}
        @pointerdown=${this.point}
        @pointermove=${this.point}
        @pointerleave=${this.leave}
        @keydown=${this.press}
      >
        ${this.width.value>nh?this.draw(r):E}
      </div>`}get firmPowers(){return this.matrix[`firm_${this.direction}`]}reading(){let{hass:e,matrix:t,direction:n,column:r,row:i}=this,a=t[n][r]?.[i]??0,o=this.firmPowers[r]?.[i]??0,[s,c]=[L(e,a),L(e,o)],l=o<=0?`unsure`:c===s?`sure`:`partly_sure`,u={time:B(e,t.starts[r]??Date.now()),length:sh(e,t.durations[i]??0),change:this.text(`${n}_by`,{power:s}),certain:c};return this.text(a>0?l:`no_room`,u)}draw(e){let{hass:t,matrix:n}=this,{starts:r,durations:i}=n,[a,o]=[this.width.value,i.length*rh],s=K([0,r.length],[nh,a]),c=e=>Math.round(s(e)),l=e=>o-(e+1)*rh,u=(e,t)=>`M${c(e)} ${l(t)}H${c(e+1)-1}v13H${c(e)}Z`,d=(this.firm?this.firmPowers:n[this.direction]).map((t,n)=>t.map((t,r)=>{let i=t>0?ih+.8*t/e:.06;return w`<path class=${t>0?`some`:`none`} d=${u(n,r)} fill-opacity=${i.toFixed(2)}></path>`})),f=i.map((e,n)=>n%2?w`<text x=${42} y=${l(n)+11} text-anchor="end">${sh(t,e)}</text>`:E),p=Date.parse(r[0]??``),m=[p,p+r.length*P];return C`<svg
      class="chart"
      height=${o+22}
      aria-hidden="true"
    >
      ${ll(t,m,[nh,a],[o,o+4])}${f}${d}
      <path class="cursor" d=${u(this.column,this.row)}></path>
    </svg>`}};th=Q,th.styles=[ol,d`
      :host {
        display: flex;
        flex-direction: column;
        min-width: 0;
        --heat: var(--energy-non-fossil-color, #0f9d58);
      }
      :host([direction="down"]) {
        --heat: var(--energy-grid-consumption-color, #488fc2);
      }
      .top,
      .key {
        display: flex;
        align-items: center;
        justify-content: space-between;
        gap: 6px;
      }
      h3 {
        margin: 0;
        font-size: 16px;
        font-weight: 500;
      }
      p {
        margin: 2px 0 6px;
        color: var(--secondary-text-color);
        line-height: 20px;
      }
      /* Two lines, so that the map does not move under the pointer. */
      .reading {
        flex: 1;
        min-height: 40px;
      }
      .key {
        color: var(--secondary-text-color);
        font-size: 12px;
        white-space: nowrap;
        direction: ltr;
      }
      i {
        width: 40px;
        height: 8px;
        border-radius: 4px;
        background: var(--heat);
        -webkit-mask: linear-gradient(90deg, #0002, #000);
        mask: linear-gradient(90deg, #0002, #000);
      }
      .plot {
        border-radius: 4px;
        touch-action: pan-y pinch-zoom;
        user-select: none;
        -webkit-user-select: none;
      }
      .plot:focus-visible {
        outline: 2px solid var(--primary-color);
        outline-offset: 4px;
      }
      .some {
        fill: var(--heat);
      }
      .none {
        fill: var(--primary-text-color);
      }
      .cursor {
        fill: none;
        stroke: var(--primary-text-color);
        stroke-width: 1.5;
      }
    `],V([j({attribute:!1})],Q.prototype,`hass`,void 0),V([j({attribute:!1})],Q.prototype,`matrix`,void 0),V([j()],Q.prototype,`direction`,void 0),V([j({type:Boolean})],Q.prototype,`firm`,void 0),V([M()],Q.prototype,`start`,void 0),V([M()],Q.prototype,`row`,void 0),r(`loadflex-heat-map`,Q),i(`flexibility`,eh);var ch=[`status`,`mode`,`run_now`],lh=[`enabled`,`plan`,`planned_power`],uh=new WeakMap;function dh({entities:e}){let t=uh.get(e);if(!t){uh.set(e,t=new Map);for(let[n,r]of Object.entries(e)){let{platform:e,device_id:i,translation_key:a}=r;e===`loadflex`&&i&&a&&t.set(i,{...t.get(i),[a]:n})}}return t}function eg(e){let t=t=>!!t&&(!!e.user?.is_admin||t in e.states),n=t=>e.devices[t]?.name_by_user??e.devices[t]?.name??``,r=[...dh(e)],i=r.find(([,e])=>lh.some(t=>t in e))?.[1]??{},a=new Intl.Collator(e.locale.language,{numeric:!0});return{setUp:r.length>0,home:Object.fromEntries(Object.entries(i).filter(([,e])=>t(e))),denied:Object.keys(i).filter(e=>!t(i[e])),deviceIds:r.filter(([,e])=>t(ch.map(t=>e[t]).find(Boolean))).map(([e])=>e).sort((e,t)=>a.compare(n(e),n(t)))}}var tg=`LoadFlex`,ng=3,rg={columns:`full`},ig={columns:12},$=(e,t)=>n(e,`strategy.${t}`),ag=e=>({type:`grid`,column_span:ng,cards:e}),og=e=>({type:`sections`,max_columns:ng,sections:e.filter(e=>e.length).map(ag)});function sg(e){let{setUp:t,home:n,denied:r,deviceIds:i}=eg(e);if(!i.length)return og([[cg(e,t)]]);let a=(e,t,r={})=>e in n?[{type:`tile`,entity:n[e],name:t,...r}]:[],o=(e,t)=>t.some(e=>r.includes(e))?[]:[{type:`custom:loadflex-${e}-card`,grid_options:rg}],s=i.map(e=>({type:`custom:loadflex-device-card`,device_id:e,grid_options:ig}));return og([[...a(`enabled`,tg,{color:`primary`,features:[{type:`toggle`}],features_position:`inline`,grid_options:ig}),...a(`price`,$(e,`price`)),...a(`savings`,$(e,`savings`)),...o(`plan`,[`planned_power`,`price`])],[{type:`heading`,heading:$(e,`devices`)},...s],o(`flexibility`,[`flexibility_up`,`flexibility_down`])])}function cg(e,t){let r={type:`empty-state`,icon:`mdi:power-plug-outline`,content_only:!0,grid_options:rg};if(!e.user?.is_admin)return e.config.state===`RUNNING`?{...r,title:$(e,`no_devices`),content:$(e,`ask_administrator`)}:{...r,content:n(e,`common.loading`)};let i=t?`/config/integrations/integration/loadflex`:`/config/integrations/dashboard/add?domain=loadflex`;return{...r,title:$(e,`no_devices`),content:t?$(e,`add_first`):n(e,`common.not_set_up`),buttons:[{text:$(e,t?`add_device`:`set_up`),appearance:`filled`,variant:`brand`,tap_action:{action:`navigate`,navigation_path:i}}]}}var lg,ug,dg=`ll-strategy-dashboard-loadflex`;function e_(e,t,n){return(!n.user?.is_admin||[`entities`,`devices`,`locale`,`user`].some(e=>n[e]!==t[e]))&&JSON.stringify(sg(n))!==JSON.stringify(sg(t))}var t_=class extends HTMLElement{static generate(e,t){return sg(t)}};lg=t_,lg.shouldRegenerate=e_;var n_=class extends HTMLElement{static getCreateSuggestions(){return{title:tg,icon:`mdi:home-lightning-bolt-outline`}}static generate(e,t){return{views:[{title:tg,...sg(t)}]}}};ug=n_,ug.noEditor=!0,ug.shouldRegenerate=e_,customElements.get(dg)||(window.customStrategies??=[]).push({type:`loadflex`,strategyType:`dashboard`,name:tg,get description(){return n(void 0,`strategy.description`)}}),r(dg,n_),r(`ll-strategy-view-loadflex`,t_);