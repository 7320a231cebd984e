using Google.Protobuf;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Payloads.Sparkplug;

/// <summary>Reads the parts of a Sparkplug B payload that we use, and writes a rebirth request.</summary>
internal sealed class SparkplugMessage
{
    private const int MaxTemplateDepth = 8;

    private int _metricCount;

    public ulong? Milliseconds { get; private set; }

    public ulong? Sequence { get; private set; }

    public List<Metric> Metrics { get; } = [];

    public static SparkplugMessage Parse(ReadOnlySpan<byte> payload)
    {
        try
        {
            var message = new SparkplugMessage();
            message.Read(new CodedInputStream(payload.ToArray()));
            return message;
        }
        catch (InvalidProtocolBufferException error)
        {
            throw new UnreadableException("not a Sparkplug B payload: its Protobuf is damaged or cut short", error);
        }
    }

    /// <summary>The command that makes a node send its births again.</summary>
    public static byte[] RebirthRequest(DateTime now)
    {
        var milliseconds = (ulong)Math.Max(0, (now - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMillisecond);
        var metric = Write(output =>
        {
            output.WriteTag(SparkplugTags.MetricName);
            output.WriteString("Node Control/Rebirth");
            output.WriteTag(SparkplugTags.MetricTimestamp);
            output.WriteUInt64(milliseconds);
            output.WriteTag(SparkplugTags.MetricDataType);
            output.WriteUInt32(MetricTypes.Boolean);
            output.WriteTag(SparkplugTags.MetricBooleanValue);
            output.WriteBool(true);
        });
        return Write(output =>
        {
            output.WriteTag(SparkplugTags.PayloadTimestamp);
            output.WriteUInt64(milliseconds);
            output.WriteTag(SparkplugTags.PayloadMetric);
            output.WriteBytes(ByteString.CopyFrom(metric));
        });
    }

    private static byte[] Write(Action<CodedOutputStream> write)
    {
        using var bytes = new MemoryStream();
        using var output = new CodedOutputStream(bytes, leaveOpen: true);
        write(output);
        output.Flush();
        return bytes.ToArray();
    }

    /// <summary>Returns false at the end of the message.</summary>
    private static bool TryReadTag(CodedInputStream input, out uint tag)
    {
        tag = input.ReadTag();
        return tag != 0;
    }

    private static CodedInputStream ReadNested(CodedInputStream input) => input.ReadBytes().CreateCodedInput();

    private void Read(CodedInputStream input)
    {
        while (TryReadTag(input, out var tag))
        {
            switch (tag)
            {
                case SparkplugTags.PayloadTimestamp:
                    Milliseconds = input.ReadUInt64();
                    break;
                case SparkplugTags.PayloadMetric:
                    Metrics.Add(ReadMetric(ReadNested(input), depth: 0));
                    break;
                case SparkplugTags.PayloadSequence:
                    Sequence = input.ReadUInt64();
                    break;
                case SparkplugTags.PayloadUuid:
                    RefuseCompressed(input.ReadString());
                    break;
                default:
                    input.SkipLastField();
                    break;
            }
        }
    }

    private static void RefuseCompressed(string uuid)
    {
        if (uuid == "SPBV1.0_COMPRESSED")
        {
            throw new UnreadableException(
                "the Sparkplug payload is compressed, which is no part of the standard; turn that off at the node"
            );
        }
    }

    private Metric ReadMetric(CodedInputStream input, int depth)
    {
        _metricCount++;
        if (_metricCount > InputLimits.MaxNames || depth > MaxTemplateDepth)
        {
            throw new UnreadableException(
                $"the message passes the limit of {InputLimits.MaxNames} metrics, "
                    + $"or of {MaxTemplateDepth} nested templates"
            );
        }

        var metric = new Metric();
        while (TryReadTag(input, out var tag))
        {
            switch (tag)
            {
                case SparkplugTags.MetricName:
                    metric.Name = input.ReadString() is { Length: > 0 } name ? name : null;
                    break;
                case SparkplugTags.MetricAlias:
                    metric.Alias = input.ReadUInt64();
                    break;
                case SparkplugTags.MetricTimestamp:
                    metric.Milliseconds = input.ReadUInt64();
                    break;
                case SparkplugTags.MetricDataType:
                    metric.Type = input.ReadUInt32();
                    break;
                case SparkplugTags.MetricIsHistorical:
                    metric.IsHistorical = input.ReadBool();
                    break;
                case SparkplugTags.MetricIsNull:
                    metric.IsNull = input.ReadBool();
                    break;
                case SparkplugTags.MetricProperties:
                    metric.Quality = ReadQuality(ReadNested(input));
                    break;
                case SparkplugTags.MetricIntValue:
                    metric.Value = (ulong)input.ReadUInt32();
                    break;
                case SparkplugTags.MetricLongValue:
                    metric.Value = input.ReadUInt64();
                    break;
                case SparkplugTags.MetricFloatValue:
                    metric.Value = input.ReadFloat();
                    break;
                case SparkplugTags.MetricDoubleValue:
                    metric.Value = input.ReadDouble();
                    break;
                case SparkplugTags.MetricBooleanValue:
                    metric.Value = input.ReadBool();
                    break;
                case SparkplugTags.MetricStringValue:
                    metric.Value = input.ReadString();
                    break;
                case SparkplugTags.MetricTemplateValue:
                    metric.Value = ReadTemplate(ReadNested(input), depth);
                    break;
                default:
                    input.SkipLastField();
                    break;
            }
        }

        return metric;
    }

    /// <returns>The members of a template's instance. A definition holds no measurements, so it gives none.</returns>
    private List<Metric> ReadTemplate(CodedInputStream input, int depth)
    {
        var members = new List<Metric>();
        var isDefinition = false;
        while (TryReadTag(input, out var tag))
        {
            switch (tag)
            {
                case SparkplugTags.TemplateMetric:
                    members.Add(ReadMetric(ReadNested(input), depth + 1));
                    break;
                case SparkplugTags.TemplateIsDefinition:
                    isDefinition = input.ReadBool();
                    break;
                default:
                    input.SkipLastField();
                    break;
            }
        }

        return isDefinition ? [] : members;
    }

    /// <summary>Reads the Quality property from a property set, which is a list of keys and a list of values.</summary>
    private static ulong? ReadQuality(CodedInputStream input)
    {
        var keyIndex = 0;
        var valueIndex = 0;
        var qualityIndex = -1;
        ulong? quality = null;
        while (TryReadTag(input, out var tag))
        {
            switch (tag)
            {
                case SparkplugTags.PropertySetKey:
                    if (input.ReadString() == "Quality")
                    {
                        qualityIndex = keyIndex;
                    }

                    keyIndex++;
                    break;
                case SparkplugTags.PropertySetValue when valueIndex == qualityIndex:
                    quality = ReadInteger(ReadNested(input));
                    valueIndex++;
                    break;
                case SparkplugTags.PropertySetValue:
                    input.SkipLastField();
                    valueIndex++;
                    break;
                default:
                    input.SkipLastField();
                    break;
            }
        }

        return quality;
    }

    private static ulong? ReadInteger(CodedInputStream property)
    {
        while (TryReadTag(property, out var tag))
        {
            if (tag == SparkplugTags.PropertyIntValue)
            {
                return property.ReadUInt32();
            }

            property.SkipLastField();
        }

        return null;
    }
}
