// Writes messages.json with Eclipse Tahu's encoder, so that the tests read bytes that we did not make:
//   npm install sparkplug-payload@1.0.3 && node encode.js > messages.json
const { encodePayload } = require('sparkplug-payload').get('spBv1.0');
const { Payload } = require('sparkplug-payload/lib/sparkplugPayloadProto').org.eclipse.tahu.protobuf;

const start = Date.UTC(2026, 0, 1);
const at = (second) => start + 1000 * second;
const encode = (second, seq, metrics) => encodePayload({ timestamp: at(second), seq, metrics });
const session = (value) => ({ name: 'bdSeq', type: 'UInt64', value });
const unit = (value) => ({ engUnit: { type: 'String', value } });
const quality = (value) => ({ ...unit('A'), Quality: { type: 'Int32', value } });
const wheel = (isDefinition, speed) => ({ isDefinition, metrics: [{ name: 'speed', type: 'Int16', value: speed }] });

const messages = {
  nodeBirth: encode(0, 0, [
    session(7),
    { name: 'Node Control/Rebirth', type: 'Boolean', value: false },
    { name: 'Wheel', type: 'Template', value: wheel(true, 0) },
    { name: 'temp', alias: 1, type: 'Int16', value: -5 },
    { name: 'mode', alias: 2, type: 'String', value: 'NOMINAL' },
  ]),
  deviceBirth: encode(0, 1, [
    { name: 'voltage', alias: 3, type: 'Float', value: 8.05 },
    { name: 'current', alias: 4, type: 'Double', value: 0.648 },
    { name: 'fault', alias: 5, type: 'Boolean', value: false },
  ]),
  deviceData: encode(10, 2, [{ alias: 3, type: 'Float', value: 8.04 }, { alias: 4, type: 'Double', value: null, isNull: true }]),
  // The standard asks data messages to leave the type out, which only the lower-level encoder can.
  untypedNodeData: Payload.encode({ timestamp: at(20), seq: 3, metrics: [{ alias: 1, intValue: -6 >>> 0 }] }).finish(),
  history: encode(30, 2, [
    { alias: 3, type: 'Float', value: 8.2, isHistorical: true, timestamp: at(-3600) },
    { alias: 3, type: 'Float', value: 8.3, isHistorical: true },
  ]),
  qualities: encode(30, 2, [
    { alias: 3, type: 'Float', value: 0, properties: quality(500) },
    { alias: 4, type: 'Double', value: 0.7, properties: quality(192) },
  ]),
  integers: encode(0, 1, [
    ...[['Int8', -128], ['Int32', -2147483648], ['Int64', -5000000000], ['UInt8', 255], ['UInt32', 4294967295], ['UInt64', 5000000000]]
      .map(([type, value]) => ({ name: type, type, value })),
    { name: 'x', type: 'Template', value: { templateRef: 'Wheel', ...wheel(false, -300) } },
    { name: 'nan', type: 'Double', value: NaN },
    { name: 'dump', type: 'Bytes', value: Buffer.from([1, 2]) },
  ]),
  afterGap: encode(40, 9, [{ alias: 3, type: 'Float', value: 8.01 }]),
  fault: encode(40, 2, [{ alias: 5, type: 'Boolean', value: true }]),
  deviceDeath: encode(50, 2, []),
  nodeDeath: encodePayload({ timestamp: at(-99), metrics: [session(7)] }),
  earlierDeath: encodePayload({ timestamp: at(-999), metrics: [session(6)] }),
  secondBirth: encode(60, 0, [session(8), { name: 'count', alias: 1, type: 'UInt16', value: 1 }]),
  afterSecondBirth: encode(70, 1, [{ alias: 1, type: 'UInt16', value: 2 }]),
  secondDeath: encodePayload({ timestamp: at(55), metrics: [session(8)] }),
  namedAfterGap: encode(40, 9, [{ name: 'voltage', type: 'Float', value: 8.02 }]),
  birthWithUnits: encode(0, 0, [
    { name: 'eps.voltage', alias: 1, type: 'Int16', value: 8050, properties: unit('mV') },
    { name: 'temp', alias: 2, type: 'Double', value: 68, properties: unit('°F') },
    { name: 'eps.current', alias: 3, type: 'Double', value: 5, properties: unit('bar') },
    { name: 'count', alias: 4, type: 'Int16', value: 300, properties: unit('ms') },
  ]),
  dataWithUnits: encode(10, 1, [
    { alias: 1, type: 'Int16', value: 8040 },
    { alias: 2, type: 'Double', value: 21, properties: unit('degC') },
  ]),
  rebirthRequest: encodePayload({ timestamp: at(3600), metrics: [{ name: 'Node Control/Rebirth', type: 'Boolean', value: true, timestamp: at(3600) }] }),
};

// The series of SameStatusTests: a birth, and then data by alias.
for (let hour = 0; hour < 48; hour++) {
  const values = [['eps.voltage', 'Float', (8100 - 20 * hour) / 1000], ['eps.current', 'Double', (980 + 2 * hour) / 1000]];
  messages[`hour${hour}`] = encode(3600 * hour, hour, values.map(([name, type, value], alias) => ({ ...(hour ? {} : { name }), alias, type, value })));
}

console.log(JSON.stringify(Object.fromEntries(Object.entries(messages).map(([name, bytes]) => [name, Buffer.from(bytes).toString('base64')])), null, 2));
