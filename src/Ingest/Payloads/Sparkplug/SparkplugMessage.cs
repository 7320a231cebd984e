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

    /// <summary>The library's own method would refuse the whole message for one byte that is not UTF-8.</summary>
    private static string ReadText(CodedInputStream input) => input.ReadBytes().ToStringUtf8();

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
                    RefuseCompressed(ReadText(input));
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
                    metric.Name = ReadText(input) is { Length: > 0 } name ? name : null;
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
                    ReadProperties(ReadNested(input), metric);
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
                    metric.Value = ReadText(input);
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

    /// <summary>Reads Quality and engUnit from a property set, which is a list of keys and a list of values.</summary>
    private static void ReadProperties(CodedInputStream input, Metric metric)
    {
        var keys = new List<string>();
        var values = new List<ByteString>();
        while (TryReadTag(input, out var tag))
        {
            switch (tag)
            {
                case SparkplugTags.PropertySetKey:
                    keys.Add(ReadText(input));
                    break;
                case SparkplugTags.PropertySetValue:
                    values.Add(input.ReadBytes());
                    break;
                default:
                    input.SkipLastField();
                    break;
            }
        }

        foreach (var (key, value) in keys.Zip(values))
        {
            if (key == "Quality")
            {
                metric.Quality = FindField(value, SparkplugTags.PropertyIntValue)?.ReadUInt32();
            }
            else if (key == "engUnit" && FindField(value, SparkplugTags.PropertyStringValue) is { } text)
            {
                metric.Unit = ReadUnit(text);
            }
        }
    }

    /// <summary>A unit is stored with its birth, so its length is bounded. An empty one counts as none.</summary>
    private static string? ReadUnit(CodedInputStream input)
    {
        var unit = ReadText(input).Trim();
        return unit.Length == 0 ? null : unit[..Math.Min(unit.Length, InputLimits.MaxWordCharacters)];
    }

    /// <summary>Returns a stream that stands at the value of a message's field, or null if there is none.</summary>
    private static CodedInputStream? FindField(ByteString message, uint wantedTag)
    {
        var input = message.CreateCodedInput();
        while (TryReadTag(input, out var tag))
        {
            if (tag == wantedTag)
            {
                return input;
            }

            input.SkipLastField();
        }

        return null;
    }
}
