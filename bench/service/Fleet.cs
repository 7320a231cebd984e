using MathNet.Numerics.Distributions;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Bench;

/// <summary>Noisy, healthy telemetry: each asset has ten blocks of ten channels, sent as two messages of 50 values, a second apart in its own time.</summary>
internal sealed class Fleet(int assets)
{
    public const int Blocks = 10;
    public const int Channels = 100;
    public const int InMessage = 50;

    public static readonly string Model =
        "version: 1\nname: bench\nstale_after: 30d\nblocks:\n"
        + string.Concat(
            Enumerable
                .Range(0, Blocks)
                .Select(block =>
                    $"  - id: b{block}\n    mtbf: 10y\n    reserves: 1\n    parameters:\n"
                    + string.Concat(
                        Enumerable
                            .Range(block * Channels / Blocks, Channels / Blocks)
                            .Select(channel =>
                                $"      - {{channel: c{channel}, nominal: 8, low: {{critical: 6}}, high: {{critical: 10}}}}\n"
                            )
                    )
                )
        );

    private readonly DateTime _start = DateTime.UtcNow.Date.AddDays(-2);
    private readonly Random _random = new(1);
    private int _messages;

    public long Samples => (long)_messages * InMessage;

    /// <summary>The time of the newest sample so far.</summary>
    public DateTime Time => _start.AddSeconds(_messages / (2 * assets));

    public List<byte[]> Next(long samples) =>
        [.. Enumerable.Range(0, (int)(samples / InMessage)).Select(_ => NextMessage())];

    private byte[] NextMessage()
    {
        var values = Enumerable
            .Range(_messages % 2 * InMessage, InMessage)
            .Select(channel => $"\"c{channel}\":{Normal.Sample(_random, 8, 0.05):0.###}");
        var payload = $$$"""{"time":"{{{DisplayText.Iso(Time)}}}","values":{{{{string.Join(',', values)}}}}}""";
        return Publisher.Packet($"sparewatch/a{_messages / 2 % assets}/telemetry", payload, _messages++);
    }
}
