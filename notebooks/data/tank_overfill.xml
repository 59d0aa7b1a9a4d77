<?xml version="1.0"?>
<!-- The invented fuel depot of chapter 9. Probabilities are per demand. -->
<opsa-mef>
  <define-fault-tree name="tank">
    <define-gate name="overflow">
      <and><gate name="no-alarm"/><gate name="no-trip"/></and>
    </define-gate>
    <define-gate name="no-alarm">
      <or>
        <basic-event name="power"/>
        <basic-event name="gauge"/>
        <basic-event name="horn"/>
        <basic-event name="operator"/>
      </or>
    </define-gate>
    <define-gate name="no-trip">
      <or><basic-event name="power"/><gate name="no-signal"/><gate name="inlet-open"/></or>
    </define-gate>
    <define-gate name="no-signal">
      <atleast min="2">
        <basic-event name="S1"/><basic-event name="S2"/><basic-event name="S3"/>
      </atleast>
    </define-gate>
    <define-gate name="inlet-open">
      <and><basic-event name="V1"/><basic-event name="V2"/></and>
    </define-gate>
    <define-CCF-group name="valves" model="beta-factor">
      <members><basic-event name="V1"/><basic-event name="V2"/></members>
      <distribution><float value="0.03"/></distribution>
      <factor level="2"><float value="0.1"/></factor>
    </define-CCF-group>
  </define-fault-tree>
  <model-data>
    <define-parameter name="switch"><float value="0.02"/></define-parameter>
    <define-basic-event name="power"><float value="0.002"/></define-basic-event>
    <define-basic-event name="gauge"><float value="0.01"/></define-basic-event>
    <define-basic-event name="horn"><float value="0.005"/></define-basic-event>
    <define-basic-event name="operator"><float value="0.05"/></define-basic-event>
    <define-basic-event name="S1"><parameter name="switch"/></define-basic-event>
    <define-basic-event name="S2"><parameter name="switch"/></define-basic-event>
    <define-basic-event name="S3"><parameter name="switch"/></define-basic-event>
  </model-data>
</opsa-mef>
