using Google.Protobuf;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Payloads.Sparkplug;

/// <summary>One metric as it was sent, before its alias and type are resolved.</summary>
internal sealed class Metric
{
    public string? Name { get; set; }

    public ulong? Alias { get; set; }

    public ulong? Milliseconds { get; set; }

    public uint Type { get; set; }

    public bool Historical { get; set; }

    public bool IsNull { get; set; }

    /// <summary>The Quality property, in which 192 is good.</summary>
    public ulong? Quality { get; set; }

    /// <summary>A <see cref="ulong"/> of either width, a float, a double, a Boolean, a string, or a template's list of metrics.</summary>
    public object? Value { get; set; }
}

/// <summary>The parts of a Sparkplug B payload that we use. Tags are a field's number times eight, plus its wire type.</summary>
internal sealed class SparkplugMessage
{
    private const int MaxTemplate = 8;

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
        const uint boolean = 11;
        var milliseconds = (ulong)Math.Max(0, (now - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMillisecond);
        var metric = Write(output =>
        {
            output.WriteTag(1, WireFormat.WireType.LengthDelimited);
            output.WriteString("Node Control/Rebirth");
            output.WriteTag(3, WireFormat.WireType.Varint);
            output.WriteUInt64(milliseconds);
            output.WriteTag(4, WireFormat.WireType.Varint);
            output.WriteUInt32(boolean);
            output.WriteTag(14, WireFormat.WireType.Varint);
            output.WriteBool(true);
        });
        return Write(output =>
        {
            output.WriteTag(1, WireFormat.WireType.Varint);
            output.WriteUInt64(milliseconds);
            output.WriteTag(2, WireFormat.WireType.LengthDelimited);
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

    private static CodedInputStream Nested(CodedInputStream input) => input.ReadBytes().CreateCodedInput();

    private void Read(CodedInputStream input)
    {
        while (input.ReadTag() is not 0 and var tag)
        {
            switch (tag)
            {
                case (1 * 8) + 0:
                    Milliseconds = input.ReadUInt64();
                    break;
                case (2 * 8) + 2:
                    Metrics.Add(ReadMetric(Nested(input), 0));
                    break;
                case (3 * 8) + 0:
                    Sequence = input.ReadUInt64();
                    break;
                case (4 * 8) + 2:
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
        if (++_metricCount > InputLimits.Names || depth > MaxTemplate)
        {
            throw new UnreadableException(
                $"the message passes the limit of {InputLimits.Names} metrics, or of {MaxTemplate} nested templates"
            );
        }

        var metric = new Metric();
        while (input.ReadTag() is not 0 and var tag)
        {
            switch (tag)
            {
                case (1 * 8) + 2:
                    metric.Name = input.ReadString() is { Length: > 0 } name ? name : null;
                    break;
                case (2 * 8) + 0:
                    metric.Alias = input.ReadUInt64();
                    break;
                case (3 * 8) + 0:
                    metric.Milliseconds = input.ReadUInt64();
                    break;
                case (4 * 8) + 0:
                    metric.Type = input.ReadUInt32();
                    break;
                case (5 * 8) + 0:
                    metric.Historical = input.ReadBool();
                    break;
                case (7 * 8) + 0:
                    metric.IsNull = input.ReadBool();
                    break;
                case (9 * 8) + 2:
                    metric.Quality = ReadQuality(Nested(input));
                    break;
                case (10 * 8) + 0:
                    metric.Value = (ulong)input.ReadUInt32();
                    break;
                case (11 * 8) + 0:
                    metric.Value = input.ReadUInt64();
                    break;
                case (12 * 8) + 5:
                    metric.Value = input.ReadFloat();
                    break;
                case (13 * 8) + 1:
                    metric.Value = input.ReadDouble();
                    break;
                case (14 * 8) + 0:
                    metric.Value = input.ReadBool();
                    break;
                case (15 * 8) + 2:
                    metric.Value = input.ReadString();
                    break;
                case (18 * 8) + 2:
                    metric.Value = ReadTemplate(Nested(input), depth);
                    break;
                default:
                    input.SkipLastField();
                    break;
            }
        }

        return metric;
    }

    /// <returns>An instance's members. A definition's hold no measurements, and are left out.</returns>
    private List<Metric> ReadTemplate(CodedInputStream input, int depth)
    {
        var members = new List<Metric>();
        var isDefinition = false;
        while (input.ReadTag() is not 0 and var tag)
        {
            switch (tag)
            {
                case (2 * 8) + 2:
                    members.Add(ReadMetric(Nested(input), depth + 1));
                    break;
                case (5 * 8) + 0:
                    isDefinition = input.ReadBool();
                    break;
                default:
                    input.SkipLastField();
                    break;
            }
        }

        return isDefinition ? [] : members;
    }

    /// <summary>A property set is a list of keys and a list of values, in step.</summary>
    private static ulong? ReadQuality(CodedInputStream input)
    {
        var keys = 0;
        var values = 0;
        var place = -1;
        ulong? quality = null;
        while (input.ReadTag() is not 0 and var tag)
        {
            if (tag == (1 * 8) + 2)
            {
                place = input.ReadString() == "Quality" ? keys : place;
                keys = keys + 1;
            }
            else if (tag == (2 * 8) + 2 && values++ == place)
            {
                quality = ReadInteger(Nested(input));
            }
            else
            {
                input.SkipLastField();
            }
        }

        return quality;
    }

    private static ulong? ReadInteger(CodedInputStream property)
    {
        while (property.ReadTag() is not 0 and var tag)
        {
            if (tag == (3 * 8) + 0)
            {
                return property.ReadUInt32();
            }

            property.SkipLastField();
        }

        return null;
    }
}
