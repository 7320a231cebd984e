namespace Sparewatch.Ingest.Payloads.Sparkplug;

/// <summary>The Protobuf tags of the fields of sparkplug_b.proto that we use.</summary>
/// <remarks>A tag is the field's number, shifted left by three bits, with its wire type in those bits.</remarks>
internal static class SparkplugTags
{
    public const uint PayloadTimestamp = (1 << 3) | Varint;
    public const uint PayloadMetric = (2 << 3) | LengthDelimited;
    public const uint PayloadSequence = (3 << 3) | Varint;
    public const uint PayloadUuid = (4 << 3) | LengthDelimited;

    public const uint MetricName = (1 << 3) | LengthDelimited;
    public const uint MetricAlias = (2 << 3) | Varint;
    public const uint MetricTimestamp = (3 << 3) | Varint;
    public const uint MetricDataType = (4 << 3) | Varint;
    public const uint MetricIsHistorical = (5 << 3) | Varint;
    public const uint MetricIsNull = (7 << 3) | Varint;
    public const uint MetricProperties = (9 << 3) | LengthDelimited;
    public const uint MetricIntValue = (10 << 3) | Varint;
    public const uint MetricLongValue = (11 << 3) | Varint;
    public const uint MetricFloatValue = (12 << 3) | Fixed32;
    public const uint MetricDoubleValue = (13 << 3) | Fixed64;
    public const uint MetricBooleanValue = (14 << 3) | Varint;
    public const uint MetricStringValue = (15 << 3) | LengthDelimited;
    public const uint MetricTemplateValue = (18 << 3) | LengthDelimited;

    public const uint TemplateMetric = (2 << 3) | LengthDelimited;
    public const uint TemplateIsDefinition = (5 << 3) | Varint;

    public const uint PropertySetKey = (1 << 3) | LengthDelimited;
    public const uint PropertySetValue = (2 << 3) | LengthDelimited;
    public const uint PropertyIntValue = (3 << 3) | Varint;
    public const uint PropertyStringValue = (8 << 3) | LengthDelimited;

    private const uint Varint = 0;
    private const uint Fixed64 = 1;
    private const uint LengthDelimited = 2;
    private const uint Fixed32 = 5;
}
