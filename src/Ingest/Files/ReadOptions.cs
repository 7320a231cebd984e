using System.Text;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Files;

/// <summary>The user's options for reading files. An option that is null is worked out from the file.</summary>
internal sealed record ReadOptions
{
    /// <summary>The asset of rows that name none; by default the model's name.</summary>
    public string? Asset { get; init; }

    /// <summary>The zone of times that name none; by default UTC.</summary>
    public TimeZoneInfo? Zone { get; init; }

    public DateOrder? DateOrder { get; init; }

    public TimeUnit? TimeUnit { get; init; }

    public Encoding? Encoding { get; init; }

    public DecimalMark? DecimalMark { get; init; }

    public string? Sheet { get; init; }

    /// <summary>The column of the time; with <see cref="DateColumn"/>, of the time of day.</summary>
    public string? TimeColumn { get; init; }

    /// <summary>The keys of further headings that name a time, and so show which row is the header.</summary>
    public IReadOnlyList<string> OtherTimeHeadings { get; init; } = [];

    public string? DateColumn { get; init; }

    public string? AssetColumn { get; init; }

    public AssetCase? AssetCase { get; init; }

    /// <summary>In a long table, the column of the channel's name.</summary>
    public string? ChannelColumn { get; init; }

    /// <summary>In a long table, the column of the value.</summary>
    public string? ValueColumn { get; init; }

    /// <summary>The headings of a file that has no header.</summary>
    public IReadOnlyList<string> Columns { get; init; } = [];

    /// <summary>The channels whose cells are hexadecimal numbers with no 0x.</summary>
    public IReadOnlyList<string> HexadecimalChannels { get; init; } = [];

    /// <summary>A row is read only if it meets all of these.</summary>
    public IReadOnlyList<RowCondition> Where { get; init; } = [];

    /// <summary>Receives one warning for each assumption that reading had to make.</summary>
    public Action<string>? Warn { get; init; }

    /// <summary>Opens the stream that the path <c>-</c> stands for.</summary>
    public Func<Stream> StandardInput { get; init; } = Console.OpenStandardInput;
}
