using System.Globalization;
using System.Text;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Ingest.Tests.Files;

/// <summary>What a reader or a decoder found, with each sample as one line that a test can compare.</summary>
internal sealed class Collected : IInputSink
{
    public const string ModelText = """
        version: 1
        name: sat
        blocks:
          - id: battery
            reserves: 1
            parameters:
              - {channel: eps.voltage, unit: V}
              - {channel: eps.current, unit: A}
              - {channel: temp, unit: °C}
              - {channel: count}
              - {channel: mode, bad_values: [SAFE]}

        """;

    public static readonly AssetModel Model = ModelReader.Parse(ModelText);

    public List<string> Samples { get; } = [];

    public List<(string Asset, BlockEvent Event)> Events { get; } = [];

    public List<string> Rejections { get; } = [];

    public List<string> Presences { get; } = [];

    public List<string> Warnings { get; } = [];

    public static Collected From(string text, ReadOptions options = null) =>
        From(Encoding.UTF8.GetBytes(text), options);

    public static Collected From(byte[] content, ReadOptions options = null)
    {
        var collected = new Collected();
        options = (options ?? new()) with
        {
            StandardInput = () => new MemoryStream(content),
            Warn = collected.Warnings.Add,
        };
        InputFiles.ReadInTimeOrder(["-"], Model, options, collected, null, default);
        return collected;
    }

    public void Add(string asset, in Sample sample)
    {
        Assert.True(double.IsFinite(sample.Value) && sample.Time.Kind == DateTimeKind.Utc);
        Samples.Add(
            string.Create(
                CultureInfo.InvariantCulture,
                $"{asset} {DisplayText.Iso(sample.Time)} {sample.Channel}={sample.Word}"
            )
        );
    }

    public void Add(string asset, BlockEvent blockEvent) => Events.Add((asset, blockEvent));

    public void Add(Presence presence) =>
        Presences.Add(
            $"{presence.Asset} {(presence.IsOnline ? "online" : "offline")}: {string.Join(' ', presence.Channels.Order())}"
        );

    public void Reject(string place, string cause) => Rejections.Add($"{place}: {cause}");
}
