namespace Sparewatch.Ingest.Payloads.Sparkplug;

/// <summary>One metric as it was sent, before its alias and type are resolved.</summary>
internal sealed class Metric
{
    public string? Name { get; set; }

    public ulong? Alias { get; set; }

    /// <summary>The metric's own time, since 1970.</summary>
    public ulong? Milliseconds { get; set; }

    /// <summary>One of <see cref="MetricTypes"/>, or another of the standard's data types.</summary>
    public uint Type { get; set; }

    public bool IsHistorical { get; set; }

    public bool IsNull { get; set; }

    /// <summary>The Quality property, in which 192 is good.</summary>
    public ulong? Quality { get; set; }

    /// <summary>The engUnit property.</summary>
    public string? Unit { get; set; }

    /// <summary>
    /// A <see cref="ulong"/> for any integer, or a float, double, Boolean, string or list of metrics.
    /// </summary>
    public object? Value { get; set; }
}

/// <summary>The numbers of the Sparkplug data types that need handling of their own.</summary>
internal static class MetricTypes
{
    public const uint Unknown = 0;
    public const uint Int8 = 1;
    public const uint Int16 = 2;
    public const uint Int32 = 3;
    public const uint Int64 = 4;
    public const uint Boolean = 11;
}
