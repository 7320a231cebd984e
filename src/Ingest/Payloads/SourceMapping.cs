using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Payloads;

/// <summary>What the sources of one decoder share.</summary>
/// <param name="Asset">The asset of messages that name none.</param>
internal sealed record DecodingContext(ChannelTable Channels, string Asset, TimeZoneInfo Zone)
{
    public Fields Fields { get; } = new();

    public DecodedMessage Output { get; } = new();

    public StringPool Assets { get; } = new();
}

/// <summary>Turns a record of any format into samples and events, as its source says.</summary>
internal sealed class SourceMapping
{
    private const string OwnValuePrefix = "values.";

    private static readonly string[] DefaultTimes =
    [
        "time",
        "timestamp",
        "Time",
        "Timestamp",
        "ts",
        "TIME",
        "TIMESTAMP",
        "datetime",
        "DateTime",
    ];

    private readonly DecodingContext _context;
    private readonly Fields _fields;
    private readonly DecodedMessage _output;
    private readonly RecordNames _names;
    private readonly TimeParser _times;
    private readonly Template? _asset;
    private readonly ValueNaming _naming;
    private readonly EventMapping _events;
    private readonly Dictionary<string, ChannelRule>.AlternateLookup<ReadOnlySpan<char>> _rules;
    private readonly Calibration? _calibration;
    private readonly string _valuePrefix;

    public SourceMapping(Source source, DecodingContext context)
    {
        Source = source;
        _context = context;
        _fields = context.Fields;
        _output = context.Output;
        Pattern = new TopicPattern(source.Topic);
        _names = new RecordNames(Pattern, _fields);
        _times = new TimeParser(
            source.Zone is null ? context.Zone : Zones.Find(source.Zone),
            source.DateOrder,
            source.TimeUnit
        );
        _asset = source.Asset is null ? null : new Template(source.Asset);
        _naming = new ValueNaming(source, Pattern, _names);
        _events = new EventMapping(source.Events, _names);
        _rules = source
            .Channels.ToDictionary(rule => rule.From, StringComparer.Ordinal)
            .GetAlternateLookup<ReadOnlySpan<char>>();
        _calibration = source.Calibration == Calibration.None ? null : source.Calibration;
        _valuePrefix = source.Format switch
        {
            PayloadFormat.Sparewatch => OwnValuePrefix,
            PayloadFormat.Json or PayloadFormat.Value => "",
            _ => Fields.ValuePrefix,
        };
    }

    public Source Source { get; }

    public TopicPattern Pattern { get; }

    /// <summary>Whether the topic is this source's. Records are then mapped as coming from it.</summary>
    public bool Match(string topic) => _names.Match(topic);

    /// <summary>Maps the present record, whose time is one of its fields.</summary>
    /// <param name="inherited">How many of its first fields come from the message around it, and so are no values of its own.</param>
    public void Map(int inherited = 0)
    {
        var field = FindTime(inherited);
        if (
            field < 0
            && Source is { Time: null, Format: PayloadFormat.Sparewatch }
            && NameOfFirst(IsMisspeltTime) is { } misspelt
        )
        {
            _output.Reject($"the message has no 'time', but has '{Excerpt.Of(misspelt)}'; it is not taken as new");
            return;
        }

        if (Source.Time == Source.ArrivalTime || (field < 0 && Source.Time is null))
        {
            Map(_output.NextUntimed(), inherited, field);
            return;
        }

        _times.Near = _output.Arrival;
        var fault = _times.Read(_fields.Text(field), out var time);
        if (fault == TimeFault.None)
        {
            Map(time, inherited, field);
        }
        else
        {
            _output.Reject(
                field < 0
                    ? $"the message has no time at '{Source.Time}'"
                    : TimeParser.Explain(
                        fault,
                        _fields.Text(field),
                        "the source's time_unit",
                        "the source's date_order"
                    )
            );
        }
    }

    /// <summary>Maps the present record, of a format that has rules of its own for time. Null is the time of arrival.</summary>
    /// <param name="onlyModelled">Whether to pass over values that the model does not name, as for a protocol's own bookkeeping.</param>
    public void MapAt(DateTime? time, ReadOnlySpan<char> unit = default, bool onlyModelled = false) =>
        Map(
            time is null || Source.Time == Source.ArrivalTime ? _output.NextUntimed() : time,
            0,
            -1,
            unit,
            onlyModelled
        );

    /// <summary>A scale is the user's own conversion, so a unit after the number must not be applied as well.</summary>
    private static double? Unconverted(ReadOnlySpan<char> text)
    {
        if (
            NumberText.TryRead(text.Trim(), out var number)
            && !number.Ambiguous
            && UnitOfMeasure.IsKnown(text.Trim()[number.Length..].Trim())
        )
        {
            return number.Value;
        }

        return null;
    }

    private string? NameOfFirst(Func<int, bool> holds) =>
        Enumerable
            .Range(0, _fields.Count)
            .Where(holds)
            .Select(field => _fields.Name(field).ToString())
            .FirstOrDefault();

    private bool IsMisspeltTime(int field) =>
        !_fields.Name(field).StartsWith(OwnValuePrefix)
        && _fields.Text(field) is [>= '0' and <= '9', _, _, _, _, _, _, _, ..]
        && Spelling.Nearest(_fields.Name(field).ToString(), DefaultTimes) is not null;

    private int FindTime(int inherited)
    {
        if (Source.Time is not (null or Source.ArrivalTime))
        {
            return _fields.Find(Source.Time) is >= 0 and var field ? field : _fields.Find(Source.Time, _valuePrefix);
        }

        // A record's own time outranks that of the message around it, whatever they are called.
        var outer = -1;
        foreach (var name in DefaultTimes)
        {
            var field = _fields.Find(name);
            if (field >= inherited)
            {
                return field;
            }

            outer = outer < 0 ? field : outer;
        }

        return outer;
    }

    private void Map(
        DateTime? recordTime,
        int inherited,
        int timeField,
        ReadOnlySpan<char> unit = default,
        bool onlyModelled = false
    )
    {
        if (recordTime is not { } time || FindAsset() is not { } asset)
        {
            return;
        }

        var happened = _events.Match()
            ?? (
                Source.Format == PayloadFormat.Sparewatch && _output.Topic.EndsWith("/events", StringComparison.Ordinal)
                    ? EventFields.From(key => _fields.Text(_fields.Find(key)).ToString()) with
                    {
                        StrayType = NameOfFirst(field =>
                            EventFields.IsStrayType(_fields.Name(field), _fields.Text(field))
                        ),
                    }
                    : null
            );
        if (happened is not null)
        {
            _output.Add(asset, happened, time);
        }

        // A source that makes events need not name channels as well.
        if (_naming.Begin() is { } missing)
        {
            if (Source.Events.Count == 0)
            {
                _output.Reject($"the message has no '{missing}', which names the channel");
            }

            return;
        }

        for (var field = inherited; field < _fields.Count; field++)
        {
            if (
                field != timeField
                && _fields.Name(field).StartsWith(_valuePrefix)
                && _naming.Of(_fields.Name(field)[_valuePrefix.Length..], out var name)
            )
            {
                MapValue(asset, time, field, name, unit, onlyModelled || happened is not null);
            }
        }
    }

    private string? FindAsset()
    {
        ReadOnlySpan<char> asset;
        if (_asset is not null)
        {
            // A SenML base name ends in the mark that joins it to what follows.
            asset = _names.Render(_asset, out var missing);
            asset = Source.Format == PayloadFormat.Senml ? asset.TrimEnd("/:.") : asset;
            if (missing is not null)
            {
                _output.Reject($"the message has no '{missing}', which names the asset");
                return null;
            }
        }
        else if (
            !_names.TryFind("asset", out asset)
            && !(Source.Format == PayloadFormat.Sparkplug && _names.TryFind("node", out asset))
        )
        {
            return _context.Asset;
        }

        return _context.Assets.Intern(asset);
    }

    private void MapValue(
        string asset,
        DateTime time,
        int field,
        ReadOnlySpan<char> name,
        ReadOnlySpan<char> unit,
        bool onlyModelled
    )
    {
        var rule = _rules.Dictionary.Count > 0 && _rules.TryGetValue(name, out var found) ? found : null;
        if (
            (onlyModelled ? _context.Channels.InModel(rule?.Channel ?? name) : _context.Channels[rule?.Channel ?? name])
            is not { } channel
        )
        {
            return;
        }

        var calibration = rule is not null
            ? rule.Calibration == Calibration.None
                ? null
                : rule.Calibration
            : channel.IsStatus
                ? null
                : _calibration;
        var fault = (_fields.Number(field) ?? (calibration is null ? null : Unconverted(_fields.Text(field))))
            is { } number
            ? channel.Convert(
                number,
                calibration is null && channel.CanCompare(unit) ? unit : default,
                time,
                out var sample
            )
            : channel.Read(_fields.Text(field), time, out sample);
        if (fault is null && calibration is not null && sample.Text is null)
        {
            sample = new Sample(channel.Name, time, calibration.Apply(sample.Value));
            fault = double.IsFinite(sample.Value)
                ? null
                : $"{Excerpt.Of(channel.Name)}: the value is too large once scaled";
        }

        if (fault is null)
        {
            _output.Add(asset, in sample);
        }
        else
        {
            _output.Reject(fault);
        }
    }
}
