using System.Globalization;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Payloads.Sparkplug;

/// <summary>Follows Sparkplug B sessions as a listening host, and maps their metrics.</summary>
/// <remarks>
/// Nodes report only changes. A change may have been missed when there is no birth, an unknown alias, a gap in the
/// sequence or a restart of ours. The node is then asked for a rebirth, which repeats every value. A death is
/// passed on as the list of channels that the node or device had fed.
/// </remarks>
internal sealed class SparkplugPayloads(DecodingContext context)
{
    /// <summary>Spreads out the births of a large fleet, all of whose nodes are asked after our restart.</summary>
    private const int MaxRequestsPerSecond = 50;

    private const ulong GoodQuality = 192;
    private const ulong SequenceModulus = 256;

    /// <summary>This falls in the year 8307, within what DateTime holds.</summary>
    private const ulong MaxEpochMilliseconds = 200_000_000_000_000;

    /// <summary>A node gets this long to answer before it is asked again.</summary>
    private static readonly TimeSpan MinRequestInterval = TimeSpan.FromSeconds(30);

    private readonly RecordFields _fields = context.Fields;
    private readonly DecodedMessage _output = context.Output;

    /// <summary>The model's channels that the present message feeds.</summary>
    private readonly List<AssetChannel> _fed = [];
    private List<(string Topic, byte[] Payload)> _requests = [];
    private long _lastRequestSecond;
    private int _requestsInLastSecond;

    public SparkplugNodes Nodes { get; } = new();

    public IReadOnlyList<(string Topic, byte[] Payload)> TakeRequests()
    {
        if (_requests.Count == 0)
        {
            return [];
        }

        return Interlocked.Exchange(ref _requests, []);
    }

    public void Read(ReadOnlySpan<byte> payload, SourceMapping mapping)
    {
        // A host's state and its commands to nodes hold no telemetry.
        var levels = _output.Topic.Split('/');
        if (levels is [_, "STATE", ..] or [_, _, "NCMD" or "DCMD", ..])
        {
            return;
        }

        var sender = ParseTopic(levels, mapping);
        var message = SparkplugMessage.Parse(payload);
        var node = Nodes.GetOrAdd($"{sender.Group}/{sender.Node}");
        if (sender.Kind == "NDEATH")
        {
            EndSession(sender, node, message);
            return;
        }

        var missedNothing = FollowSequence(sender, node, message);
        var isUnderstood = true;
        switch (sender.Kind)
        {
            case "NBIRTH" or "DBIRTH":
                isUnderstood = ReadBirth(sender, node, message);
                break;
            case "DDEATH":
                ReadDeviceDeath(sender, node, message);
                break;
            default:
                isUnderstood = ReadData(sender, node.Births.GetValueOrDefault(sender.Device), message);
                break;
        }

        RememberChannels(sender, node);
        if (!missedNothing || !isUnderstood)
        {
            AskForRebirth(sender, node);
        }
    }

    private static Sender ParseTopic(string[] levels, SourceMapping mapping)
    {
        var isFromNode = levels is [_, _, "NBIRTH" or "NDATA" or "NDEATH", _];
        var isFromDevice = levels is [_, _, "DBIRTH" or "DDATA" or "DDEATH", _, not ""];
        if (!(isFromNode || isFromDevice) || levels.Any(level => level.Length > Names.MaxLength))
        {
            throw new UnreadableException("not a Sparkplug B topic, which reads spBv1.0/GROUP/DDATA/NODE/DEVICE");
        }

        var device = isFromDevice ? levels[4] : "";
        return new Sender(Group: levels[1], Kind: levels[2], Node: levels[3], device, mapping);
    }

    private static bool IsInSequence(ulong? last, ulong? present) =>
        last is not null && (present is null || present == last || present == (last + 1) % SequenceModulus);

    private static ulong? SessionOf(SparkplugMessage message) =>
        message.Metrics.Find(metric => metric.Name == "bdSeq")?.Value as ulong?;

    /// <returns>Whether the node is born, and no message has been missed before this one.</returns>
    private bool FollowSequence(Sender sender, Node node, SparkplugMessage message)
    {
        var last = node.Sequence;
        node.Sequence = message.Sequence ?? 0;
        if (sender.Kind == "NBIRTH")
        {
            node.IsSeenWhole = true;
            return true;
        }

        if (IsInSequence(last, message.Sequence))
        {
            return node.Births.ContainsKey("");
        }

        // A gap may hide a birth that gave the aliases to other metrics.
        if (last is not null)
        {
            node.IsSeenWhole = false;
            Nodes.ForgetAliases(node);
        }

        return false;
    }

    /// <summary>Whether a death is the will of an earlier connection, which can arrive after the next birth.</summary>
    private bool IsOfEarlierSession(Node node, SparkplugMessage death)
    {
        if (node.Session is not { } session || SessionOf(death) is not { } ended || session == ended)
        {
            return false;
        }

        // If a birth may have been missed, another number is more likely that of the session which it began.
        var mayHaveMissedBirth = node.Dead || !node.IsSeenWhole;
        var isPrevious = (ended + 1) % SequenceModulus == session % SequenceModulus;
        return !mayHaveMissedBirth || isPrevious || _output.IsRetained;
    }

    private void EndSession(Sender sender, Node node, SparkplugMessage message)
    {
        if (IsOfEarlierSession(node, message))
        {
            return;
        }

        Report(node.Channels.Keys.ToList().SelectMany(device => Nodes.TakeChannels(node, device)), isOnline: false);
        if (node.Dead)
        {
            return;
        }

        var devices = node.Births.Keys.Where(device => device.Length > 0).Order(StringComparer.Ordinal).ToList();
        Nodes.Reset(node, dead: true, node.Session);

        // A will's time is that of the connection, not of the death.
        MapLifeEvent(sender, "death", milliseconds: null);
        foreach (var device in devices)
        {
            MapLifeEvent(sender with { Kind = "DDEATH", Device = device }, "death", milliseconds: null);
        }
    }

    private void ReadDeviceDeath(Sender sender, Node node, SparkplugMessage message)
    {
        Nodes.Announce(node, sender.Device, birth: null);
        Report(Nodes.TakeChannels(node, sender.Device), isOnline: false);
        MapLifeEvent(sender, "death", message.Milliseconds);
    }

    /// <summary>Remembers which of the model's channels this message has fed, for its sender's death.</summary>
    private void RememberChannels(Sender sender, Node node)
    {
        _fed.Clear();
        foreach (var (asset, sample) in _output.Samples)
        {
            if (context.Channels.For(asset).FindInModel(sample.Channel) is not null)
            {
                _fed.Add(new AssetChannel(asset, sample.Channel));
            }
        }

        Nodes.AddChannels(node, sender.Device, _fed);

        // A birth can repeat a value with its old time, and that sample would not show that the channel is back.
        if (sender.Kind is "NBIRTH" or "DBIRTH")
        {
            Report(_fed, isOnline: true);
        }
    }

    private void Report(IEnumerable<AssetChannel> channels, bool isOnline)
    {
        foreach (var ofAsset in channels.GroupBy(each => each.Asset, each => each.Channel))
        {
            _output.Add(new Presence(ofAsset.Key, [.. ofAsset.Distinct()], isOnline));
        }
    }

    private bool ReadBirth(Sender sender, Node node, SparkplugMessage message)
    {
        if (sender.Kind == "NBIRTH")
        {
            Nodes.Reset(node, dead: false, SessionOf(message));
        }

        var birth = new Birth();
        RecordMetrics(birth, folder: "", message.Metrics);
        Nodes.Announce(node, sender.Device, birth);
        MapLifeEvent(sender, "birth", message.Milliseconds);
        return ReadData(sender, birth, message);
    }

    /// <summary>Adds the metrics' aliases, signed types and units to a birth.</summary>
    /// <param name="folder">The path of the template that holds these metrics, or empty at the top.</param>
    private static void RecordMetrics(Birth birth, string folder, List<Metric> metrics)
    {
        foreach (var metric in metrics.Where(metric => metric.Name is not null))
        {
            var name = FullName(folder, metric.Name!);
            if (metric.Alias is { } alias)
            {
                birth.Aliases[alias] = name;
            }

            if (metric.Type is >= MetricTypes.Int8 and <= MetricTypes.Int64)
            {
                birth.SignedTypes[name] = metric.Type;
            }

            if (metric.Unit is { } unit)
            {
                birth.Units[name] = unit;
            }

            if (metric.Value is List<Metric> members)
            {
                RecordMetrics(birth, name + "/", members);
            }
        }
    }

    /// <summary>Cuts a name one character past the limit, which is enough for it to be rejected.</summary>
    private static string FullName(string folder, string name) =>
        folder + name[..Math.Clamp(Names.MaxLength + 1 - folder.Length, 0, name.Length)];

    /// <returns>Whether the birth was there and explained every metric.</returns>
    private bool ReadData(Sender sender, Birth? birth, SparkplugMessage message)
    {
        var unexplained = MapMetrics(sender, birth, folder: "", message.Metrics, message.Milliseconds);
        if (unexplained > 0)
        {
            var metrics = DisplayText.Count(unexplained, "metric");
            var remedy = sender.Mapping.Source.Rebirth ? "; the node is being asked for it" : "";
            _output.Reject($"{metrics} cannot be read without the Sparkplug birth that announces them{remedy}");
        }

        return birth is not null && unexplained == 0;
    }

    /// <returns>How many metrics could not be read for lack of a birth that announces them.</returns>
    private int MapMetrics(Sender sender, Birth? birth, string folder, List<Metric> metrics, ulong? milliseconds)
    {
        var unexplained = 0;
        foreach (var metric in metrics.Where(metric => metric is { IsNull: false, Value: not null }))
        {
            var name = ResolveName(metric, birth, folder);
            var time = metric.Milliseconds ?? milliseconds;

            // Without a type, nothing shows whether an integer is signed.
            var isUntypedInteger = birth is null && metric is { Type: MetricTypes.Unknown, Value: ulong };
            if (name is null || isUntypedInteger)
            {
                unexplained++;
            }
            else if (metric.Value is List<Metric> members)
            {
                unexplained += MapMetrics(sender, birth, name + "/", members, time);
            }
            else if (metric.Quality is { } quality and not GoodQuality)
            {
                _output.Reject($"{Excerpt.Of(name)}: the node marks the value as bad or stale, with quality {quality}");
            }
            else if (metric is { IsHistorical: true, Milliseconds: null or 0 })
            {
                _output.Reject($"{Excerpt.Of(name)}: a historical value needs its own time");
            }
            else
            {
                var announcedType = birth?.SignedTypes.GetValueOrDefault(name) ?? MetricTypes.Unknown;
                var unit = metric.Unit ?? birth?.Units.GetValueOrDefault(name);
                MapMetric(sender, name, TypedValue(metric, announcedType), unit, time);
            }
        }

        return unexplained;
    }

    private static string? ResolveName(Metric metric, Birth? birth, string folder)
    {
        if (metric.Name is not null)
        {
            return FullName(folder, metric.Name);
        }

        return metric.Alias is { } alias ? birth?.Aliases.GetValueOrDefault(alias) : null;
    }

    /// <summary>Signed integers travel as unsigned bits, which some encoders widen and others do not.</summary>
    private static object TypedValue(Metric metric, uint announcedType)
    {
        var type = metric.Type == MetricTypes.Unknown ? announcedType : metric.Type;
        return (metric.Value, type) switch
        {
            (ulong bits, MetricTypes.Int8) => (sbyte)bits,
            (ulong bits, MetricTypes.Int16) => (short)bits,
            (ulong bits, MetricTypes.Int32) => (int)bits,
            (ulong bits, MetricTypes.Int64) => (long)bits,
            (bool truth, _) => truth ? "true" : "false",
            _ => metric.Value!,
        };
    }

    private void MapMetric(Sender sender, string name, object value, string? unit, ulong? milliseconds)
    {
        // Going through text keeps the float 8.05 as 8.05, where a cast would give 8.050000190734863.
        var text = Convert.ToString(value, CultureInfo.InvariantCulture)!;
        var number = value is string ? double.NaN : NumberOf(value, text);
        BeginRecord(sender);
        _fields.Add("field", name);
        _fields.Add("value", text);
        _fields.Add(RecordFields.ValuePrefix, name, text, number);
        MapAt(sender, milliseconds, onlyModelled: IsBookkeeping(name), unit);
    }

    private static double NumberOf(object value, string text)
    {
        var number = value as double? ?? double.Parse(text, CultureInfo.InvariantCulture);
        return double.IsFinite(number) ? number : RecordFields.NotFinite;
    }

    private static bool IsBookkeeping(string name) =>
        name == "bdSeq"
        || name.StartsWith("Node Control/", StringComparison.Ordinal)
        || name.StartsWith("Device Control/", StringComparison.Ordinal)
        || name.StartsWith("Properties/", StringComparison.Ordinal);

    /// <summary>Offers a birth or a death to the source's event rules.</summary>
    private void MapLifeEvent(Sender sender, string state, ulong? milliseconds)
    {
        if (sender.Mapping.Source.Events.Count > 0)
        {
            BeginRecord(sender);
            _fields.Add("state", state);
            MapAt(sender, milliseconds, onlyModelled: true);
        }
    }

    private void MapAt(Sender sender, ulong? milliseconds, bool onlyModelled, string? unit = null)
    {
        if (milliseconds > MaxEpochMilliseconds)
        {
            _output.Reject($"the Sparkplug time {milliseconds} is out of range; it must count milliseconds");
            return;
        }

        DateTime? time = null;
        if (milliseconds > 0)
        {
            time = DateTime.UnixEpoch.AddTicks((long)milliseconds.Value * TimeSpan.TicksPerMillisecond);
        }

        sender.Mapping.MapAt(time, unit, onlyModelled);
    }

    private void BeginRecord(Sender sender)
    {
        _fields.Clear();
        _fields.Add("group", sender.Group);
        _fields.Add("kind", sender.Kind);
        _fields.Add("node", sender.Node);
        _fields.Add("device", sender.Device.Length > 0 ? sender.Device : sender.Node);
    }

    private void AskForRebirth(Sender sender, Node node)
    {
        var now = _output.Arrival;
        var wasAskedRecently = (now - node.LastRequestTime).Duration() < MinRequestInterval;
        if (!sender.Mapping.Source.Rebirth || wasAskedRecently)
        {
            return;
        }

        var second = now.Ticks / TimeSpan.TicksPerSecond;
        var requestsInSecond = second == _lastRequestSecond ? _requestsInLastSecond : 0;
        if (requestsInSecond >= MaxRequestsPerSecond || _requests.Count >= SparkplugNodes.MaxNodes)
        {
            return;
        }

        node.LastRequestTime = now;
        _lastRequestSecond = second;
        _requestsInLastSecond = requestsInSecond + 1;
        _requests.Add(($"spBv1.0/{sender.Group}/NCMD/{sender.Node}", SparkplugMessage.RebirthRequest(now)));
    }

    /// <summary>The levels of a message's topic, and the source that it matched.</summary>
    /// <param name="Device">Empty in a node's own messages.</param>
    private sealed record Sender(string Group, string Kind, string Node, string Device, SourceMapping Mapping);
}
