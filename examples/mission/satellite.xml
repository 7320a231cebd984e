<?xml version="1.0" encoding="UTF-8"?>
<!-- The mission database of a made-up satellite, in XTCE 1.2. It leaves out packet layouts and commands. -->
<SpaceSystem name="Kestrel" xmlns="http://www.omg.org/spec/XTCE/20180204">
  <TelemetryMetaData>
    <ParameterTypeSet>
      <EnumeratedParameterType name="LightType">
        <EnumerationList>
          <Enumeration value="0" label="SUN"/>
          <Enumeration value="1" label="ECLIPSE"/>
        </EnumerationList>
      </EnumeratedParameterType>
      <BooleanParameterType name="SwitchType" oneStringValue="ON" zeroStringValue="OFF"/>
      <FloatParameterType name="TemperatureType">
        <UnitSet><Unit>degC</Unit></UnitSet>
        <ValidRange minInclusive="-60" maxInclusive="125"/>
      </FloatParameterType>
      <FloatParameterType name="CurrentType">
        <UnitSet><Unit>A</Unit></UnitSet>
      </FloatParameterType>
    </ParameterTypeSet>
    <ParameterSet>
      <Parameter name="Light" parameterTypeRef="LightType" shortDescription="Whether the sun shines on the array"/>
    </ParameterSet>
  </TelemetryMetaData>

  <SpaceSystem name="Array">
    <TelemetryMetaData>
      <ParameterTypeSet>
        <FloatParameterType name="ArrayCurrentType" baseType="../CurrentType">
          <DefaultAlarm>
            <StaticAlarmRanges>
              <WarningRange minExclusive="1.8"/>
              <CriticalRange minExclusive="1.5"/>
            </StaticAlarmRanges>
          </DefaultAlarm>
          <ContextAlarmList>
            <ContextAlarm>
              <StaticAlarmRanges><WarningRange maxExclusive="0.3"/></StaticAlarmRanges>
              <ContextMatch><Comparison parameterRef="/Kestrel/Light" value="ECLIPSE"/></ContextMatch>
            </ContextAlarm>
          </ContextAlarmList>
        </FloatParameterType>
      </ParameterTypeSet>
      <ParameterSet>
        <Parameter name="Current" parameterTypeRef="ArrayCurrentType" shortDescription="Solar array current"/>
      </ParameterSet>
    </TelemetryMetaData>
  </SpaceSystem>

  <SpaceSystem name="Battery">
    <TelemetryMetaData>
      <ParameterTypeSet>
        <FloatParameterType name="VoltageType">
          <UnitSet><Unit>V</Unit></UnitSet>
          <DefaultAlarm minViolations="2">
            <StaticAlarmRanges>
              <WarningRange minExclusive="7.4" maxExclusive="8.5"/>
              <CriticalRange minExclusive="7" maxExclusive="8.7"/>
            </StaticAlarmRanges>
          </DefaultAlarm>
        </FloatParameterType>
        <FloatParameterType name="CellTemperatureType" baseType="../TemperatureType">
          <DefaultAlarm>
            <StaticAlarmRanges>
              <WarningRange minExclusive="5" maxExclusive="35"/>
              <CriticalRange minExclusive="0" maxExclusive="45"/>
            </StaticAlarmRanges>
          </DefaultAlarm>
          <ContextAlarmList>
            <ContextAlarm name="heating">
              <StaticAlarmRanges>
                <WarningRange minExclusive="-2" maxExclusive="35"/>
                <CriticalRange minExclusive="-8" maxExclusive="45"/>
              </StaticAlarmRanges>
              <ContextMatch>
                <ComparisonList>
                  <Comparison parameterRef="../Light" value="ECLIPSE"/>
                  <Comparison parameterRef="Heater" value="ON"/>
                </ComparisonList>
              </ContextMatch>
            </ContextAlarm>
          </ContextAlarmList>
        </FloatParameterType>
      </ParameterTypeSet>
      <ParameterSet>
        <Parameter name="Voltage" parameterTypeRef="VoltageType" shortDescription="Battery voltage"/>
        <Parameter name="Temperature" parameterTypeRef="CellTemperatureType" shortDescription="Cell temperature"/>
        <Parameter name="Heater" parameterTypeRef="../SwitchType" shortDescription="Battery heater"/>
      </ParameterSet>
    </TelemetryMetaData>
  </SpaceSystem>

  <SpaceSystem name="Radio">
    <TelemetryMetaData>
      <ParameterTypeSet>
        <FloatParameterType name="PowerType">
          <UnitSet><Unit>W</Unit></UnitSet>
          <DefaultAlarm>
            <StaticAlarmRanges>
              <WarningRange minExclusive="4"/>
              <CriticalRange minExclusive="3.5"/>
            </StaticAlarmRanges>
          </DefaultAlarm>
        </FloatParameterType>
        <EnumeratedParameterType name="SynthesiserType">
          <EnumerationList>
            <Enumeration value="0" label="LOCKED"/>
            <Enumeration value="1" label="SEARCHING"/>
            <Enumeration value="2" label="FAULT"/>
          </EnumerationList>
          <DefaultAlarm>
            <EnumerationAlarmList>
              <EnumerationAlarm enumerationLabel="SEARCHING" alarmLevel="warning"/>
              <EnumerationAlarm enumerationLabel="FAULT" alarmLevel="critical"/>
            </EnumerationAlarmList>
          </DefaultAlarm>
        </EnumeratedParameterType>
      </ParameterTypeSet>
      <ParameterSet>
        <Parameter name="Power" parameterTypeRef="PowerType" shortDescription="Transmitter output power"/>
        <Parameter name="Synthesiser" parameterTypeRef="SynthesiserType" shortDescription="Frequency synthesiser"/>
      </ParameterSet>
    </TelemetryMetaData>
  </SpaceSystem>

  <SpaceSystem name="Wheel">
    <TelemetryMetaData>
      <ParameterTypeSet>
        <FloatParameterType name="MotorCurrentType" baseType="../CurrentType">
          <DefaultAlarm>
            <StaticAlarmRanges><WarningRange maxExclusive="0.45"/></StaticAlarmRanges>
          </DefaultAlarm>
        </FloatParameterType>
      </ParameterTypeSet>
      <ParameterSet>
        <Parameter name="Current" parameterTypeRef="MotorCurrentType" shortDescription="Reaction wheel motor current"/>
      </ParameterSet>
    </TelemetryMetaData>
  </SpaceSystem>
</SpaceSystem>
