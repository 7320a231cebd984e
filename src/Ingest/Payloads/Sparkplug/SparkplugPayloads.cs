using System.Globalization;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Payloads.Sparkplug;

/// <summary>
/// Follows Sparkplug B sessions as a listening host. Nodes report only changes, so whenever one may have been missed
/// (no birth, an unknown alias, a gap in the sequence, a restart of ours) the node is asked for a rebirth, which repeats every value.
/// </summary>
internal sealed class SparkplugPayloads(DecodingContext context)
{
    private const int MaxRequestsASecond = 50;
    private const ulong GoodQuality = 192;
    private const ulong LatestMillisecond = 200_000_000_000_000;
    private const uint Int8 = 1,
        Int16 = 2,
        Int32 = 3,
        Int64 = 4;

    private static readonly TimeSpan BetweenRequests = TimeSpan.FromSeconds(30);

    private readonly Fields _fields = context.Fields;
    private readonly DecodedMessage _output = context.Output;
    private List<(string Topic, byte[] Payload)> _requests = [];
    private (long Second, int Count) _recentRequests;

    public SparkplugNodes Nodes { get; } = new();

    public IReadOnlyList<(string Topic, byte[] Payload)> TakeRequests() =>
        _requests.Count == 0 ? Array.Empty<(string, byte[])>() : Interlocked.Exchange(ref _requests, []);

    public void Read(ReadOnlySpan<byte> payload, SourceMapping mapping)
    {
        var levels = _output.Topic.Split('/');
        if (levels is [_, "STATE", ..] or [_, _, "NCMD" or "DCMD", ..])
        {
            return;
        }

        if (
            levels
                is not (
                    [_, _, "NBIRTH" or "NDATA" or "NDEATH", _]
                    or [_, _, "DBIRTH" or "DDATA" or "DDEATH", _, [_, ..]]
                )
            || levels.Any(level => level.Length > Names.Longest)
        )
        {
            throw new UnreadableException("not a Sparkplug B topic, which reads spBv1.0/GROUP/DDATA/NODE/DEVICE");
        }

        var message = SparkplugMessage.Parse(payload);
        var sender = new Sender(levels[1], levels[2], levels[3], levels.ElementAtOrDefault(4) ?? "", mapping);
        var node = Nodes.Find($"{sender.Group}/{sender.Node}");
        if (sender.Kind == "NDEATH")
        {
            EndSession(sender, node, message);
            return;
        }

        var inStep =
            sender.Kind == "NBIRTH" || (node.Births.ContainsKey("") && IsInSequence(node.Sequence, message.Sequence));
        node.Sequence = message.Sequence ?? 0;
        var understood = sender.Kind switch
        {
            "NBIRTH" or "DBIRTH" => ReadBirth(sender, node, message),
            "DDEATH" => ReadDeath(sender, node, message),
            _ => ReadData(sender, node.Births.GetValueOrDefault(sender.Device), message),
        };
        if (!inStep || !understood)
        {
            AskForRebirth(sender, node);
        }
    }

    private static bool IsInSequence(ulong? last, ulong? present) =>
        last is not null && (present is null || present == last || present == (last + 1) % 256);

    private static ulong? SessionOf(SparkplugMessage message) =>
        message.Metrics.Find(metric => metric.Name == "bdSeq")?.Value as ulong?;

    private void EndSession(Sender sender, Node node, SparkplugMessage message)
    {
        // The will of an earlier connection can arrive after the next birth.
        if (node.Dead || (node.Session is { } session && SessionOf(message) is { } ended && session != ended))
        {
            return;
        }

        var devices = node.Births.Keys.Where(device => device.Length > 0).Order(StringComparer.Ordinal).ToList();
        Nodes.Reset(node, dead: true, node.Session);

        // A will's time is that of the connection, not of the death.
        MapLifeEvent(sender, "death", null);
        devices.ForEach(device => MapLifeEvent(sender with { Kind = "DDEATH", Device = device }, "death", null));
    }

    private bool ReadDeath(Sender sender, Node node, SparkplugMessage message)
    {
        Nodes.Announce(node, sender.Device, null);
        MapLifeEvent(sender, "death", message.Milliseconds);
        return true;
    }

    private bool ReadBirth(Sender sender, Node node, SparkplugMessage message)
    {
        if (sender.Kind == "NBIRTH")
        {
            Nodes.Reset(node, dead: false, SessionOf(message));
        }

        var birth = new Birth();
        Learn(birth, "", message.Metrics);
        Nodes.Announce(node, sender.Device, birth);
        MapLifeEvent(sender, "birth", message.Milliseconds);
        return ReadData(sender, birth, message);
    }

    private static void Learn(Birth birth, string folder, List<Metric> metrics)
    {
        foreach (var metric in metrics.Where(metric => metric.Name is not null))
        {
            var name = Joined(folder, metric.Name!);
            if (metric.Alias is { } alias)
            {
                birth.Aliases[alias] = name;
            }

            if (metric.Type is >= Int8 and <= Int64)
            {
                birth.SignedTypes[name] = metric.Type;
            }

            Learn(birth, name + "/", metric.Value as List<Metric> ?? []);
        }
    }

    private static string Joined(string folder, string name) =>
        folder + name[..Math.Clamp(Names.Longest + 1 - folder.Length, 0, name.Length)];

    /// <returns>Whether the birth was there and explained every metric.</returns>
    private bool ReadData(Sender sender, Birth? birth, SparkplugMessage message)
    {
        var unexplained = MapMetrics(sender, birth, "", message.Metrics, message.Milliseconds);
        if (unexplained > 0)
        {
            _output.Reject(
                $"{DisplayText.Count(unexplained, "metric")} cannot be read without the Sparkplug birth that announces them"
                    + (sender.Mapping.Source.Rebirth ? "; the node is being asked for it" : "")
            );
        }

        return birth is not null && unexplained == 0;
    }

    private int MapMetrics(Sender sender, Birth? birth, string folder, List<Metric> metrics, ulong? milliseconds)
    {
        var unexplained = 0;
        foreach (var metric in metrics.Where(metric => metric is { IsNull: false, Value: not null }))
        {
            var name =
                metric.Name is not null ? Joined(folder, metric.Name)
                : metric.Alias is { } alias ? birth?.Aliases.GetValueOrDefault(alias)
                : null;
            if (name is null || (birth is null && metric is { Type: 0, Value: ulong }))
            {
                unexplained++;
            }
            else if (metric.Value is List<Metric> members)
            {
                unexplained += MapMetrics(sender, birth, name + "/", members, metric.Milliseconds ?? milliseconds);
            }
            else if (metric.Quality is { } quality and not GoodQuality)
            {
                _output.Reject($"{Excerpt.Of(name)}: the node marks the value as bad or stale, with quality {quality}");
            }
            else if (metric is { Historical: true, Milliseconds: null or 0 })
            {
                _output.Reject($"{Excerpt.Of(name)}: a historical value needs its own time");
            }
            else
            {
                MapMetric(
                    sender,
                    name,
                    Typed(metric, birth?.SignedTypes.GetValueOrDefault(name) ?? 0),
                    metric.Milliseconds ?? milliseconds
                );
            }
        }

        return unexplained;
    }

    /// <summary>Signed integers travel as unsigned bits, widened by some encoders and not by others.</summary>
    private static object Typed(Metric metric, uint announcedType) =>
        (metric.Value, metric.Type == 0 ? announcedType : metric.Type) switch
        {
            (ulong bits, Int8) => (sbyte)bits,
            (ulong bits, Int16) => (short)bits,
            (ulong bits, Int32) => (int)bits,
            (ulong bits, Int64) => (long)bits,
            (bool truth, _) => truth ? "true" : "false",
            (var value, _) => value!,
        };

    private void MapMetric(Sender sender, string name, object value, ulong? milliseconds)
    {
        // By way of its shortest digits, the float 8.05 stays 8.05 and does not become 8.050000190734863.
        var text = Convert.ToString(value, CultureInfo.InvariantCulture)!;
        Label(sender);
        _fields.Add("field", name);
        _fields.Add("value", text);
        _fields.Add(
            Fields.ValuePrefix,
            name,
            text,
            value is string ? double.NaN : double.Parse(text, CultureInfo.InvariantCulture)
        );
        MapAt(
            sender,
            milliseconds,
            onlyModelled: name == "bdSeq"
                || name.Split('/') is ["Node Control" or "Device Control" or "Properties", _, ..]
        );
    }

    private void MapLifeEvent(Sender sender, string state, ulong? milliseconds)
    {
        if (sender.Mapping.Source.Events.Count > 0)
        {
            Label(sender);
            _fields.Add("state", state);
            MapAt(sender, milliseconds, onlyModelled: true);
        }
    }

    private void MapAt(Sender sender, ulong? milliseconds, bool onlyModelled)
    {
        if (milliseconds > LatestMillisecond)
        {
            _output.Reject($"the Sparkplug time {milliseconds} is out of range; it must count milliseconds");
            return;
        }

        DateTime? time = milliseconds is > 0 and var count
            ? DateTime.UnixEpoch.AddTicks((long)count * TimeSpan.TicksPerMillisecond)
            : null;
        sender.Mapping.MapAt(time, onlyModelled: onlyModelled);
    }

    private void Label(Sender sender)
    {
        _fields.Keep(0);
        _fields.Add("group", sender.Group);
        _fields.Add("kind", sender.Kind);
        _fields.Add("node", sender.Node);
        _fields.Add("device", sender.Device.Length > 0 ? sender.Device : sender.Node);
    }

    private void AskForRebirth(Sender sender, Node node)
    {
        var now = _output.Arrival;
        var second = now.Ticks / TimeSpan.TicksPerSecond;
        var recent = _recentRequests.Second == second ? _recentRequests.Count : 0;
        if (
            sender.Mapping.Source.Rebirth
            && (now - node.AskedAt).Duration() >= BetweenRequests
            && recent < MaxRequestsASecond
            && _requests.Count < SparkplugNodes.MaxNodes
        )
        {
            node.AskedAt = now;
            _recentRequests = (second, recent + 1);
            _requests.Add(($"spBv1.0/{sender.Group}/NCMD/{sender.Node}", SparkplugMessage.RebirthRequest(now)));
        }
    }

    /// <param name="Device">Empty in a node's own messages.</param>
    private sealed record Sender(string Group, string Kind, string Node, string Device, SourceMapping Mapping);
}
